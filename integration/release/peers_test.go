package release

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const patience = 30 * time.Second

// These ISUP messages are written out from Q.763. The IAMs are from 070-174 06 05 to 08-465 004 01.
const (
	iam           = "01 00 20 01 0a 03 02 09  07 83 10 48 56 00 04 01  0a 07 83 13 07 71 04 06 05  00"
	iamRestricted = "01 00 20 01 0a 03 02 09  07 83 10 48 56 00 04 01  0a 07 83 17 07 71 04 06 05  00"
	acm           = "06 16 14 00"
	anm           = "09 00"
	rel           = "0c 02 00 02 80 90"
	rlc           = "10 00"
	blo           = "13"
	bla           = "15"
)

var (
	audio     = siptest.SDP(siptest.Audio(4000))
	fromAlice = siptest.Header("From", "<sip:alice@127.0.0.1>;tag=alice")
)

// peers are all that the node of the stored calls talks to, on free ports.
type peers struct {
	t   *testing.T
	sip map[string]*siptest.Peer // The key is the name of the peer's trunk.
	sgp *rig.SGP
	mgw *mediaGateway
}

func newPeers(t *testing.T, node netip.AddrPort) *peers {
	p := &peers{t: t, sip: map[string]*siptest.Peer{}, sgp: rig.ListenSGP(t, 2, 1), mgw: listenMediaGateway(t)}
	for _, trunk := range []string{"office", "carrier", "untrusted", "relayed", "timed"} {
		p.sip[trunk] = siptest.Listen(t, "udp", "127.0.0.1")
	}
	p.sip["phones"], p.sip["tcp"] = siptest.Listen(t, "udp", "127.0.0.2"), siptest.Listen(t, "tcp", "127.0.0.3")
	for _, peer := range p.sip {
		peer.Target, peer.Patience = node, patience
	}
	return p
}

// addresses returns those that a stored value can hold: each SIP peer's, and the node's.
func (p *peers) addresses() map[string]netip.AddrPort {
	all := map[string]netip.AddrPort{"node": p.sip["office"].Target}
	for trunk, peer := range p.sip {
		all[trunk] = peer.Addr
	}
	return all
}

// vars fill the node's configuration.
func (p *peers) vars(nats, records string) rig.Vars {
	const relayPorts = 8
	relay := rig.FreeRange(p.t, relayPorts)
	vars := rig.Vars{"nats": nats, "records": records, "sgp": p.sgp.URL, "mgw": p.mgw.addr, "relay": fmt.Sprint(relay, "-", relay+relayPorts-1)}
	for trunk, peer := range p.sip {
		vars[trunk] = peer.URL()
	}
	return vars
}

// nextISUP returns the next message that is not a circuit group query, which a node may send at any take-over.
func (p *peers) nextISUP() (cic int, message string) {
	p.t.Helper()
	const cqm = "2a"
	for {
		if cic, message = p.sgp.Expect(""); !strings.HasPrefix(message, cqm) {
			return cic, message
		}
	}
}

// mediaGateway accepts every MGCP command, and passes on those that name a connection.
type mediaGateway struct {
	addr     string
	commands chan string
}

func listenMediaGateway(t *testing.T) *mediaGateway {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { socket.Close() })
	m := &mediaGateway{addr: socket.LocalAddr().String(), commands: make(chan string, 100)}
	go func() {
		buffer := make([]byte, 1<<16)
		for {
			n, from, err := socket.ReadFrom(buffer)
			if err != nil {
				return
			}
			command := string(buffer[:n])
			words := strings.Fields(command)
			response := "200 " + words[1] + " OK\r\n"
			if words[0] == "CRCX" {
				response += "I: C0FFEE\r\n\r\n" + siptest.Audio(6000)
			}
			if strings.Contains(command, "\nI:") {
				m.commands <- strings.Replace(command, " "+words[1], "", 1) // The transaction's number is random.
			}
			_, _ = socket.WriteTo([]byte(response), from) // After a failure the node repeats its command.
		}
	}()
	return m
}

// expect returns the next command with a verb, and skips any others.
func (m *mediaGateway) expect(t *testing.T, verb string) string {
	t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case command := <-m.commands:
			if strings.HasPrefix(command, verb) {
				return command
			}
		case <-timeout:
			t.Fatalf("the media gateway gets no %s", verb)
		}
	}
}

// party is one end of an answered call, with what it needs to go on after a restart.
type party struct {
	Trunk string `json:"trunk"`
	// CIC is set for a party on a circuit, and the other fields for one in a dialog.
	CIC    int    `json:"cic,omitempty"`
	Target string `json:"target,omitempty"`
	From   string `json:"from,omitempty"`
	To     string `json:"to,omitempty"`
	CallID string `json:"call_id,omitempty"`
	CSeq   int    `json:"cseq,omitempty"`
}

func partyOf(trunk string, d *siptest.Dialog) party {
	next := d.NewRequest("OPTIONS")
	return party{Trunk: trunk, Target: next.URI(), From: next.Get("From"), To: next.Get("To"), CallID: next.Get("Call-ID"), CSeq: next.CSeq()}
}

// dialog returns nil for a party on a circuit.
func (p *peers) dialog(of party) *siptest.Dialog {
	peer := p.sip[of.Trunk]
	if peer == nil {
		return nil
	}
	return peer.Dialog(peer.NewRequest("INVITE", of.Target, siptest.Header("From", of.From), siptest.Header("To", of.To),
		siptest.Header("Call-ID", of.CallID), siptest.Header("CSeq", strconv.Itoa(of.CSeq)+" INVITE")))
}
