package e1bridge_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/gopacket/gopacket/pcapgo"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/numberfmt"
)

// captured returns the MTP messages of a capture of M3UA in SCTP, IPv4 and Ethernet.
func captured(path string) (messages []mtp.Message) {
	const headers, dataHeader = 14 + 20 + 12, 16
	reader := must(pcapgo.NewReader(bytes.NewReader(must(os.ReadFile(path)))))
	for frame, _, err := reader.ReadPacketData(); err == nil; frame, _, err = reader.ReadPacketData() {
		for chunks := frame[headers:]; len(chunks) > dataHeader; {
			length := int(binary.BigEndian.Uint16(chunks[2:]))
			if chunks[0] == 0 {
				if m, ok, _ := m3ua.DecodeData(chunks[dataHeader:length]); ok {
					messages = append(messages, m)
				}
			}
			chunks = chunks[min(max(length+3, 4)&^3, len(chunks)):]
		}
	}
	return messages
}

// The calling exchange of the capture acknowledges no reset, and ends no number with ST.
func TestCapturedCalls(t *testing.T) {
	messages := captured(testenv.Shared(t, "traffic/m3ua.pcap"))
	for _, plan := range numberfmt.Names() {
		synctest.Test(t, func(t *testing.T) {
			g := newGateway(t, func(g *gateway) {
				trunk := g.trunk()
				trunk.Circuits, trunk.Profile.Plan = must(e1bridge.ParseCircuits("1-127")), must(numberfmt.Lookup(plan))
				trunk.Profile.Lenient = plan != "e164" // the numbers are of no national plan
				trunk.Bearer = staticBearer(trunk.Circuits)
			})
			g.Indicate(theirs, mtp.Resumed)
			for _, m := range messages {
				if m.OPC == theirs {
					g.Receive(m)
				}
			}
			story := strings.Join(g.lines, "\n")
			for _, step := range []string{"sip: Setup 123456", "m=audio 30", "sip: Release", "RLC"} {
				equal(t, "with the plan "+plan+", cases of "+step, strings.Count(story, step), 94)
			}
		})
	}
}
