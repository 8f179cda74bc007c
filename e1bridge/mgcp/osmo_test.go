package mgcp

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

// osmo is an osmo-mgw. Its VTY and control ports cannot be moved, so it gets a
// loopback address of its own.
type osmo struct {
	t       *testing.T
	address netip.AddrPort
	stop    func()
}

func startOsmo(t *testing.T) *osmo {
	ip := netip.AddrFrom4([4]byte{127, 100 + rand.N[byte](100), rand.N[byte](255), 1 + rand.N[byte](250)})
	o := &osmo{t: t, address: netip.AddrPortFrom(ip, 2427)}
	o.start()
	return o
}

func (o *osmo) start() {
	const config = "line vty\n bind %[1]s\nctrl\n bind %[1]s\nmgcp\n bind ip %[1]s\n bind port 2427\n rtp bind-ip %[1]s\n rtp port-range 4002 4101\n number endpoints 31\n"
	path := filepath.Join(o.t.TempDir(), "osmo-mgw.cfg")
	if err := os.WriteFile(path, fmt.Appendf(nil, config, o.address.Addr()), 0o600); err != nil {
		o.t.Fatal(err)
	}
	cmd := exec.Command(testenv.Tool(o.t, "osmo-mgw"), "-s", "-c", path)
	cmd.Stderr = o.t.Output()
	if err := cmd.Start(); err != nil {
		o.t.Fatal(err)
	}
	o.stop = func() { _, _ = cmd.Process.Kill(), cmd.Wait() }
	o.t.Cleanup(o.stop)
}

// exchange returns one end of the circuits 10 and 26.
func (o *osmo) exchange(timeout time.Duration) (*Gateway, bearer.Bearer) {
	g, err := Open(Config{Gateway: o.address, Bridge: true, Timeout: timeout, Probe: 100 * time.Millisecond})
	if err != nil {
		o.t.Fatal(err)
	}
	o.t.Cleanup(func() { g.Close() })
	names, _ := Name("rtpbridge/{cic:x}@mgw", []isup.CIC{10, 26})
	b, err := g.Bearer(names)
	if err != nil {
		o.t.Fatal(err)
	}
	// Clearing an endpoint deletes the other exchange's connection too.
	for deadline := time.Now().Add(bt.Patience); len(g.staleEndpoints()) > 0 && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	g.settle()
	return g, b
}

// settle waits for the jobs that are under way.
func (g *Gateway) settle() {
	for _, e := range g.endpoints {
		done := make(chan struct{})
		e.locked(func() { e.queue(func() { close(done) }) })
		<-done
	}
}

type handset struct {
	*net.UDPConn
	t       *testing.T
	address netip.AddrPort
	gateway netip.AddrPort
	header  rtp.Header
}

func newHandset(t *testing.T) *handset {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return &handset{UDPConn: socket, t: t, address: socket.LocalAddr().(*net.UDPAddr).AddrPort(), header: rtp.Header{Version: 2, SSRC: rand.Uint32()}}
}

func (h *handset) say(payloadType uint8, payload []byte) {
	h.header.PayloadType, h.header.SequenceNumber, h.header.Timestamp = payloadType, h.header.SequenceNumber+1, h.header.Timestamp+160
	packet, _ := (&rtp.Packet{Header: h.header, Payload: payload}).Marshal()
	if _, err := h.WriteToUDPAddrPort(packet, h.gateway); err != nil {
		h.t.Fatal(err)
	}
}

func (h *handset) hear(payloadType uint8, payload []byte) {
	h.t.Helper()
	_ = h.SetReadDeadline(time.Now().Add(bt.Patience))
	for buffer := make([]byte, 1500); ; {
		n, err := h.Read(buffer)
		if err != nil {
			h.t.Fatal(err)
		}
		var p rtp.Packet
		if p.Unmarshal(buffer[:n]) != nil {
			continue // osmo-mgw's one-octet keep-alive
		}
		if p.PayloadType != payloadType || !bytes.Equal(p.Payload, payload) {
			h.t.Fatalf("heard type %d, % x", p.PayloadType, p.Payload)
		}
		return
	}
}

// tone is 20 ms of 1 kHz in A-law: the digital milliwatt of G.711.
var tone = bytes.Repeat([]byte{0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4}, 20)

func TestToneCrossesOsmoMGW(t *testing.T) {
	o := startOsmo(t)
	_, near := o.exchange(20 * time.Second)
	_, far := o.exchange(20 * time.Second)
	alice, bob := newHandset(t), newHandset(t)
	for range 3 { // an endpoint takes two connections, so a leak would show
		in, out := bt.Connect(t, near, 26, isup.MediumSpeech), bt.Connect(t, far, 26, isup.MediumSpeech)
		alice.gateway = bt.Address(t, in.MustAnswer(bt.SDP(alice.address, "0 8 96", "rtpmap:96 telephone-event/8000")))
		bob.gateway = bt.Address(t, out.MustOffer())
		out.MustAccept(bt.SDP(bob.address, "8 101"))
		alice.say(8, tone)
		bob.hear(8, tone)
		bob.say(8, tone)
		alice.hear(8, tone)
		digit := []byte{5, 10, 0, 160}
		alice.say(96, digit)
		bob.hear(101, digit)

		bt.WantLines(t, out.MustAnswer(bt.SDP(bob.address, "8", "inactive")), "a=inactive")
		alice.say(8, []byte("while on hold"))
		out.MustAnswer(bt.SDP(bob.address, "8", "sendonly")) // by its response, the packet has been dealt with
		out.MustAnswer(bt.SDP(bob.address, "8"))
		alice.say(8, tone)
		bob.hear(8, tone)
		in.Close()
		out.Close()
	}

	in, out := bt.Connect(t, near, 10, isup.Medium64kUnrestricted), bt.Connect(t, far, 10, isup.Medium64kUnrestricted)
	alice.gateway = bt.Address(t, in.MustAnswer(bt.SDP(alice.address, "97")))
	bt.WantLines(t, out.MustOffer(), "a=rtpmap:96 CLEARMODE/8000")
	out.MustAccept(bt.SDP(bob.address, "96", "rtpmap:96 CLEARMODE/8000"))
	alice.say(97, tone)
	bob.hear(96, tone)
}

func TestConnectionsOfAnEarlierRunAreCleared(t *testing.T) {
	o := startOsmo(t)
	for range 2 {
		g, b := o.exchange(20 * time.Second)
		bt.Connect(t, b, 10, isup.MediumSpeech).MustOffer()
		bt.Connect(t, b, 10, isup.MediumSpeech).MustOffer()
		if _, err := bt.Connect(t, b, 26, isup.MediumSpeech).TryOffer(); err != nil {
			t.Fatal(err)
		}
		g.transport.socket.Close() // as in a crash
		g.stop()
	}
}

func TestOsmoMGWDiesAndReturns(t *testing.T) {
	o := startOsmo(t)
	_, b := o.exchange(2 * time.Second)
	reports := bt.Watch(b)
	c := bt.Connect(t, b, 10, isup.MediumSpeech)
	c.MustOffer()
	o.stop()
	bt.WantReport(t, reports, "[10 26] false")
	bt.WantCause(t, bt.Await(t, c.Failed, "the failure"), 38)
	o.start()
	bt.WantReport(t, reports, "[10 26] true")
	bt.Connect(t, b, 10, isup.MediumSpeech).MustOffer()
}
