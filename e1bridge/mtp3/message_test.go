package mtp3

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestMessage(t *testing.T) {
	for text, want := range map[string]mtp.Message{
		"85 02400090 0e0010": {OPC: 1, DPC: 2, Service: mtp.ISUP, Network: mtp.National, SLS: 9, Data: []byte{0x0e, 0, 0x10}},
		"0f ff3f0000":        {DPC: 16383, Service: 15, Data: []byte{}},
		"c0 00c0ff0f 17":     {OPC: 16383, Network: mtp.NationalSpare, Data: []byte{0x17}},
	} {
		if got, err := ParseMessage(unhex(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
		if got, err := AppendMessage(nil, want); err != nil || !bytes.Equal(got, unhex(text)) {
			t.Errorf("%s: encoded as %x, %v", text, got, err)
		}
	}
	for _, m := range []mtp.Message{{OPC: 1 << 14}, {Service: 16}, {Network: 4}} {
		if _, err := AppendMessage(nil, m); err == nil {
			t.Errorf("%+v passes", m)
		}
	}
}

func TestDecodingAllocatesNothing(t *testing.T) {
	frame := unhex("1d1f09 85 01800090 0c000900 9a18")
	var m mtp.Message
	allocations := testing.AllocsPerRun(10, func() {
		b, _ := mtp2.CutFCS(frame)
		u, _ := mtp2.ParseUnit(b)
		m, _ = ParseMessage(u.Body)
	})
	if allocations != 0 || m.OPC != 2 {
		t.Errorf("%v allocations for %+v", allocations, m)
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(unhex("b5 02400090 0e0010"))
	f.Fuzz(func(t *testing.T, msu []byte) {
		if m, err := ParseMessage(msu); err == nil {
			msu = bytes.Clone(msu)
			msu[0] &^= 0x30 // spare
			if again, err := AppendMessage(nil, m); err != nil || !bytes.Equal(again, msu) {
				t.Fatalf("%x became %x, %v", msu, again, err)
			}
		}
	})
}

// TestCapture reads a real E1's signalling, whose frames end in their check bits.
func TestCapture(t *testing.T) {
	file, err := os.Open(testenv.Shared(t, "traffic/e1-mtp2.pcapng"))
	must(t, err)
	defer file.Close()
	capture, err := pcapgo.NewNgReader(file, pcapgo.DefaultNgReaderOptions)
	must(t, err)
	frames := 0
	for ; ; frames++ {
		frame, _, err := capture.ReadPacketData()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		b, found := mtp2.CutFCS(frame)
		u, err := mtp2.ParseUnit(b)
		must(t, err)
		m, err := ParseMessage(u.Body)
		must(t, err)
		u.Body, err = AppendMessage(nil, m)
		must(t, err)
		if !found || m.Service != mtp.ISUP || m.OPC+m.DPC != 3 || !bytes.Equal(u.Append(nil), b) {
			t.Fatalf("frame %d, %x: check bits right: %v; %+v", frames+1, frame, found, m)
		}
	}
	if frames != 5265 {
		t.Errorf("%d frames", frames)
	}
}

// TestTshark has the machine send every message that it can, and tshark name each.
func TestTshark(t *testing.T) {
	tshark := testenv.Tool(t, "tshark")
	s := inService(t, 3, 2, 0x1234)
	s.wire = nil
	s.hear(0, inbound(mtp.Testing, 0, 0x11, 0x20, 0xab, 0xcd))
	s.hear(0, inbound(3, 0, 9))
	s.send(9, unhex("0900"+rel)...)
	s.signal(0, cbd, 1, 7)
	s.signal(0, llt, 1)
	s.signal(0, lrt, 1)
	s.fail(2, mtp2.Retrieval{BSNT: 66})
	s.signal(0, coo, 2, 0)
	s.signal(0, lin, 1)
	s.signal(0, lin, 0)
	s.wait(time.Second)
	s.signal(0, lun, 1)
	s.signal(0, cba, 1, s.code)
	s.links[2].hasBSNT = false
	s.signal(0, coo, 2, 0)
	s.signal(0, tfp, 0, 0x34, 0x12)
	s.idle(30 * time.Second)
	s.signal(0, tfr, 0, 0x34, 0x12)
	s.idle(40 * time.Second)
	s.signal(0, tra, 0)

	var units []mtp2.Unit
	for status := range byte(6) {
		units = append(units, mtp2.Unit{Body: []byte{status}})
	}
	units = append(units, mtp2.Unit{BSN: 5, BIB: true, FSN: 100})
	for _, msu := range s.wire {
		units = append(units, mtp2.Unit{Body: msu})
	}
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	must(t, w.WriteFileHeader(mtp2.MaxUnit, layers.LinkTypeMTP2))
	for _, u := range units {
		b := u.Append(nil)
		must(t, w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(b), Length: len(b)}, b))
	}
	path := filepath.Join(t.ArtifactDir(), "mtp.pcap")
	must(t, os.WriteFile(path, file.Bytes(), 0o600))

	cmd := exec.Command(tshark, "-n", "-r", path, "-T", "fields")
	for field := range strings.FieldsSeq(`_ws.col.Info _ws.expert.message mtp3.opc mtp3.dpc mtp3.sls mtp3mg.fsn mtp3mg.cbc mtp3mg.apc
		mtp3mg.user mtp3mg.cause mtp3mg.test.length mtp2.bsn mtp2.bib mtp2.fsn mtp2.fib`) {
		cmd.Args = append(cmd.Args, "-e", field)
	}
	cmd.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	out, err := cmd.Output()
	must(t, err)
	got := map[string]bool{}
	for line := range strings.Lines(string(out)) {
		got[strings.TrimSuffix(strings.Join(strings.Fields(line), " "), " 0 0 0 0")] = true
	}
	// The name, OPC, DPC and SLS, and then the fields. A complaint would follow the name.
	want := []string{
		"CBA 1 2 1 7", "CBD 1 2 1 5", "COA 1 2 2 66", "COO 1 2 2 66", "ECA 1 2 2", "FISU 5 1 100 0", "LFU 1 2 1", "LIA 1 2 1",
		"LID 1 2 0", "LUA 1 2 1", "LUN 1 2 1", "REL (CIC 9) 1 2 9", "RSR 1 2 0 4660", "RST 1 2 0 4660", "SIB", "SIE", "SIN", "SIO",
		"SIOS", "SIPO", "SLTA 1 2 0 2", "SLTM 1 2 0 6", "SLTM 1 2 1 6", "TRA 1 2 0", "UPU 1 2 0 1 0x03 0x01",
	}
	if got := slices.Sorted(maps.Keys(got)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
