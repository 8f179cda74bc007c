package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"reflect"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

var (
	ten  = ListOf[uint32](10)
	two  = ListOf[Range](2)
	user = mtp.Message{OPC: 1, DPC: 0x3fff, Service: mtp.ISUP, Network: mtp.National, SLS: 7, Data: []byte{0x17, 0, 0x12}}
)

const protocolData = "02100013 00000001 00003fff 05020007 170012"

var vectors = []struct {
	hex     string
	message Message
}{
	{"01000101 0000001c" + protocolData + "00", Message{Kind: DATA, Data: user}},
	{"01000101 0000002c 02000008 00000005 00060008 0000000a" + protocolData + "00", Message{Kind: DATA, Appearance: Some[uint32](5), Contexts: ten, Data: user}},
	{"01000000 00000028 000c0008 00000015 00060008 0000000a 02000008 00000005 00070005 ff000000", Message{Kind: ERR, Code: Some(InvalidAppearance), Contexts: ten, Appearance: Some[uint32](5), Diagnostic: []byte{0xff}}},
	{"01000001 00000020 000d0008 00020002 00110008 00000009 00060008 0000000a", Message{Kind: NTFY, Status: Some(AlternateASPActive), ASP: Some[uint32](9), Contexts: ten}},
	{"01000201 00000014 0012000c 00000002 03000008", Message{Kind: DUNA, Affected: ListOf[Range](2, 3<<24|8)}},
	{"01000202 00000018 00060008 0000000a 00120008 00000002", Message{Kind: DAVA, Contexts: ten, Affected: two}},
	{"01000203 00000010 00120008 00000002", Message{Kind: DAUD, Affected: two}},
	{"01000204 00000018 00120008 00000002 02050008 00000003", Message{Kind: SCON, Affected: two, Congestion: Some[uint32](3)}},
	{"01000205 00000018 00120008 00000002 02040008 00010005", Message{Kind: DUPU, Affected: two, UserCause: Some[uint32](1<<16 | 5)}},
	{"01000206 00000010 00120008 00000002", Message{Kind: DRST, Affected: two}},
	{"01000301 00000010 00110008 00000000", Message{Kind: ASPUP, ASP: Some[uint32](0)}},
	{"01000302 00000008", Message{Kind: ASPDN}},
	{"01000303 00000010 00090006 cafe0000", Message{Kind: BEAT, Heartbeat: []byte{0xca, 0xfe}}},
	{"01000304 00000008", Message{Kind: ASPUPAck}},
	{"01000305 00000008", Message{Kind: ASPDNAck}},
	{"01000306 0000000c 00090004", Message{Kind: BEATAck, Heartbeat: []byte{}}},
	{"01000401 00000018 000b0008 00000002 00060008 0000000a", Message{Kind: ASPAC, Mode: Some(Loadshare), Contexts: ten}},
	{"01000402 00000014 0006000c 00000001 00000002", Message{Kind: ASPIA, Contexts: ListOf[uint32](1, 2)}},
	{"01000403 00000010 000b0008 00000001", Message{Kind: ASPACAck, Mode: Some(Override)}},
	{"01000404 00000008", Message{Kind: ASPIAAck}},
}

func TestBothWays(t *testing.T) {
	covered := map[Kind]bool{}
	for _, v := range vectors {
		raw := unhex(v.hex)
		if got, err := Parse(raw); err != nil || !reflect.DeepEqual(got, v.message) {
			t.Errorf("%s: got %+v, %v", v.hex, got, err)
		}
		if got := v.message.Append([]byte{0xee}); !bytes.Equal(got[1:], raw) {
			t.Errorf("%v: got %x, want %x", v.message.Kind, got[1:], raw)
		}
		covered[v.message.Kind] = true
	}
	if len(covered) != len(kinds) {
		t.Errorf("%d of %d kinds have a vector", len(covered), len(kinds))
	}
}

func TestEveryTruncation(t *testing.T) {
	for _, v := range vectors {
		raw := unhex(v.hex)
		for n := range raw {
			cut := bytes.Clone(raw[:n])
			if _, err := Parse(cut); err == nil {
				t.Errorf("%x passes", cut)
			}
			if n < HeaderLength {
				continue
			}
			// With the header made to agree, it passes only if just whole parameters or padding are gone.
			binary.BigEndian.PutUint32(cut[4:], uint32(n))
			if m, err := Parse(cut); err == nil && !bytes.Equal(m.Append(nil)[HeaderLength:], raw[HeaderLength:padded(n)]) {
				t.Errorf("%x passes as %+v", cut, m)
			}
		}
	}
}

func TestForgiven(t *testing.T) {
	for name, text := range map[string]string{
		"context last":          "01000101 00000024" + protocolData + "00 00060008 0000000a",
		"padding not counted":   "01000101 00000023 00060008 0000000a" + protocolData + "00",
		"padding not sent":      "01000101 00000023 00060008 0000000a" + protocolData,
		"padding not zero":      "01000101 00000024 00060008 0000000a" + protocolData + "ff",
		"reserved octet in use": "01ff0101 00000024 00060008 0000000a" + protocolData + "00",
		"unknown parameters":    "01000101 00000030 77770005 01000000 00040004 00060008 0000000a" + protocolData + "00",
	} {
		if got, err := Parse(unhex(text)); err != nil || !reflect.DeepEqual(got, Message{Kind: DATA, Contexts: ten, Data: user}) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestRefused(t *testing.T) {
	for text, want := range map[string]string{
		"010003":                              "protocol error: 3 octets are too few for a header",
		"02000301 00000008":                   "invalid version: want 1, found 2",
		"01000901 00000008":                   "unsupported message class: class 9, type 1",
		"01000307 00000008":                   "unsupported message type: class 3, type 7",
		"01000301 00000004":                   "protocol error: ASPUP claims 4 octets and has 8",
		"01000301 00000008 00000000":          "protocol error: ASPUP claims 8 octets and has 12",
		"01000301 ffffffff":                   "protocol error: ASPUP has 4294967295 octets, and the limit is 8192",
		"01000301 0000000a 0000":              "parameter field error: ASPUP ends in 2 stray octets",
		"01000301 0000000c 00110000":          "parameter field error: ASPUP: parameter 0x0011 claims 0 octets of 4",
		"01000301 0000000c 00110004":          "parameter field error: ASPUP: ASP Identifier has 0 octets, want 4",
		"01000401 00000010 00060007 00000000": "parameter field error: ASPAC: Routing Context has 3 octets, want a multiple of 4",
		"01000101 00000010 02100008 00000001": "parameter field error: DATA: Protocol Data has 4 octets, want at least 12",
		"01000101 00000008":                   "missing parameter: DATA lacks Protocol Data",
		"01000205 00000010 00120008 00000002": "missing parameter: DUPU lacks User/Cause",
	} {
		if _, err := Parse(unhex(text)); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestRangeCovers(t *testing.T) {
	for _, c := range []struct {
		r         Range
		low, high mtp.PointCode
	}{{9, 9, 9}, {3<<24 | 9, 8, 15}, {14<<24 | 9, 0, 16383}} {
		if c.r.Covers(c.low-1) || !c.r.Covers(c.low) || !c.r.Covers(c.high) || c.r.Covers(c.high+1) {
			t.Errorf("%#x does not span %d to %d", c.r, c.low, c.high)
		}
	}
	if !Range(0xff << 24).Covers(1<<24 - 1) {
		t.Error("the widest mask leaves something out")
	}
}

func TestNoAllocations(t *testing.T) {
	raw, out := unhex(vectors[1].hex), make([]byte, 0, 64)
	if n := testing.AllocsPerRun(100, func() {
		m, _ := Parse(raw)
		out = m.Append(out[:0])
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzParse(f *testing.F) {
	for _, v := range vectors {
		f.Add(unhex(v.hex))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		m, err := Parse(raw)
		if value, usual := UsualData(raw); usual && (err != nil || m.Kind != DATA || !reflect.DeepEqual(ProtocolData(value), m.Data)) {
			t.Errorf("the short way finds %x in what is %+v, %v", value, m, err)
		}
		if err != nil {
			return
		}
		if again, err := Parse(m.Append(nil)); err != nil || !reflect.DeepEqual(again, m) {
			t.Errorf("%+v came back as %+v, %v", m, again, err)
		}
	})
}
