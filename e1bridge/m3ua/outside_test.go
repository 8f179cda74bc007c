package m3ua

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestCapturedMessagesParse(t *testing.T) {
	file := must(os.ReadFile(testenv.Shared(t, "traffic/m3ua.pcap")))
	reader := must(pcapgo.NewReader(bytes.NewReader(file)))
	var messages, isup int
	for packet := range gopacket.NewPacketSource(reader, reader.LinkType()).Packets() {
		sctp, _ := packet.Layer(layers.LayerTypeSCTP).(*layers.SCTP)
		for rest := sctp.Payload; len(rest) > 0; {
			length := int(rest[2])<<8 | int(rest[3])
			if rest[0] == byte(layers.SCTPChunkTypeData) {
				m, ok, err := DecodeData(rest[16:length])
				equal(t, "error", err, nil)
				messages++
				if ok && m.Service == mtp.ISUP && m.Network == mtp.National {
					isup++
				}
			}
			rest = rest[min(len(rest), (length+3)&^3):]
		}
	}
	equal(t, "messages, and those with ISUP, as tshark counts them", []int{messages, isup}, []int{481, 470})
}

func TestDecodeData(t *testing.T) {
	for raw, fails := range map[string]bool{"\x01\x00\x09\x01\x00\x00\x00\x08": false, "\x01\x00\x01\x01\x00\x00\x00\x08": true} {
		_, ok, err := DecodeData([]byte(raw))
		equal(t, "DATA, and an error", []bool{ok, err != nil}, []bool{false, fails})
	}
}

// everythingSent draws each kind of message that an endpoint sends out of one.
func everythingSent(t *testing.T) (all []sent) {
	c := Config{RoutingContext: new(uint32(10)), NetworkAppearance: new(uint32(5)), Mode: Override, Own: codes(1)}
	synctest.Test(t, func(t *testing.T) {
		_, listener := inBubble(t, c, 0)
		asp := listener.link(0)
		asp.says(aspUp, activeIn(wire.Override), about(wire.DAUD, 1, 3<<24|8), wire.Message{Kind: wire.BEAT, Heartbeat: []byte{1}},
			wire.Message{Kind: wire.ASPIA, Contexts: wire.ListOf[uint32](11)}, plain(wire.ASPIA), plain(wire.ASPDN))
		all = asp.drain()

		c.ASPIdentifier = new(uint32(9))
		n, w := inBubble(t, c, 1)
		sg := w.link(1)
		sg.says(plain(wire.ASPUPAck), plain(wire.ASPACAck))
		n.sends(rlc(1, 2, 23))
		time.Sleep(5 * time.Second)
		synctest.Wait()
		n.Close()
		all = append(all, sg.drain()...)
	})
	return all
}

func TestTsharkReadsWhatIsSent(t *testing.T) {
	t.Parallel()
	text2pcap, tshark, dir := testenv.Tool(t, "text2pcap"), testenv.Tool(t, "tshark"), t.TempDir()
	var dump strings.Builder
	for _, m := range everythingSent(t) {
		fmt.Fprintf(&dump, "0000 % x\n", m.raw)
	}
	capture := filepath.Join(dir, "m3ua.pcap")
	convert := exec.Command(text2pcap, "-S", "2905,2905,3", "-", capture)
	convert.Stdin = strings.NewReader(dump.String())
	must(convert.Output())

	read := exec.Command(tshark, "-n", "-r", capture, "-T", "fields", "-E", "separator=|")
	read.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+dir)
	fields := strings.Fields(`_ws.col.Info _ws.malformed _ws.expert.message m3ua.error_code m3ua.status_info
		m3ua.traffic_mode_type m3ua.asp_identifier m3ua.network_appearance m3ua.routing_context m3ua.affected_point_code_mask
		m3ua.affected_point_code_pc m3ua.heartbeat_data m3ua.protocol_data_opc m3ua.protocol_data_dpc m3ua.protocol_data_ni m3ua.protocol_data_sls`)
	for _, field := range fields {
		read.Args = append(read.Args, "-e", field)
	}
	var got []string
	for line := range strings.Lines(string(must(read.Output()))) {
		values := strings.Split(strings.TrimSpace(line), "|")
		for i := 1; i < len(values); i++ {
			if values[i] != "" {
				values[i] = fields[i][strings.LastIndexAny(fields[i], "._")+1:] + "=" + values[i]
			}
		}
		got = append(got, strings.Join(strings.Fields(strings.Join(values, " ")), " "))
	}
	want := []string{
		"ASPUP_ACK",
		"NTFY info=2 context=10",
		"ASPAC_ACK type=1",
		"NTFY info=3 context=10",
		"DUNA appearance=5 context=10 mask=3 pc=8",
		"DAVA appearance=5 context=10 mask=0 pc=1",
		"BEAT_ACK data=01",
		"ERR code=25 context=11",
		"ASPIA_ACK",
		"NTFY info=4 context=10",
		"ASPDN_ACK",
		"ASPUP identifier=9",
		"ASPAC type=1 context=10",
		"DAUD appearance=5 context=10 mask=0 pc=2",
		"RLC (CIC 23) appearance=5 context=10 opc=1 dpc=2 ni=2 sls=7",
		"BEAT",
		"ASPDN",
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark reads:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
