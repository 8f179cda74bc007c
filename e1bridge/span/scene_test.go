package span

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

// scene is two gateways whose circuits 1 and 2 a pseudowire joins, in virtual time.
type scene struct {
	*testing.T
	*network
	near, far *Bearer
}

func play(t *testing.T, c BearerConfig, test func(*scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{T: t, network: newNetwork()}
		near, far := s.pair(t)
		s.near, s.far = s.bearer(near, nearEnd.Addr(), c), s.bearer(far, farEnd.Addr(), c)
		test(s)
	})
}

func (s *scene) bearer(span *Span, at netip.Addr, c BearerConfig) *Bearer {
	c.Circuits, c.Address = must(Lay([]isup.CIC{1, 2}, span)), at
	b := must(NewBearer(c))
	b.listen = s.listen
	s.Cleanup(b.Close)
	return b
}

type phone struct {
	*bt.Call
	socket  udp.Socket
	address netip.AddrPort
	gateway netip.AddrPort
	header  rtp.Header
}

func (s *scene) phone(address string, gateway netip.AddrPort) *phone {
	at := netip.MustParseAddrPort(address)
	return &phone{socket: must(s.listen(at, 0)), address: at, gateway: gateway, header: rtp.Header{Version: 2, SSRC: rand.Uint32()}}
}

// call has alice offer at the near end, and bob answer at the far end.
func (s *scene) call(medium isup.TransmissionMediumRequirement, offer, answer string) (alice, bob *phone) {
	alice, bob = s.phone("192.0.2.10:4000", netip.AddrPort{}), s.phone("192.0.2.20:4000", netip.AddrPort{})
	alice.Call, bob.Call = bt.Connect(s, s.near, 1, medium), bt.Connect(s, s.far, 1, medium)
	alice.gateway = bt.Address(s, alice.MustAnswer(bt.SDP(alice.address, offer)))
	bob.gateway = bt.Address(s, bob.MustOffer())
	bob.MustAccept(bt.SDP(bob.address, answer))
	return alice, bob
}

// say sends sound at its own pace, and waits until it has been played.
func (p *phone) say(payloadType uint8, sound []byte) {
	for payload := range slices.Chunk(sound, 160) {
		p.header.PayloadType, p.header.SequenceNumber, p.header.Timestamp = payloadType, p.header.SequenceNumber+1, p.header.Timestamp+160
		p.socket.Write(must((&rtp.Packet{Header: p.header, Payload: payload}).Marshal()), p.gateway)
		time.Sleep(20 * time.Millisecond)
	}
	time.Sleep(300 * time.Millisecond)
}

// heard returns the payloads that have come since it was last asked, by their type.
func (p *phone) heard() map[uint8][]byte {
	all := map[uint8][]byte{}
	for packets := p.socket.Read(nil); len(packets) > 0; packets = p.socket.Read(nil) {
		for _, datagram := range packets {
			var packet rtp.Packet
			if packet.Unmarshal(datagram.Data) == nil {
				all[packet.PayloadType] = append(all[packet.PayloadType], packet.Payload...)
			}
		}
	}
	return all
}

// reaches reports whether a listener hears what a speaker says.
func reaches(speaker, listener *phone) bool {
	speaker.say(8, bytes.Repeat(milliwatt, 200))
	return bytes.Contains(listener.heard()[8], bytes.Repeat(milliwatt, 150))
}

// The digital milliwatt of G.711, in each law.
var (
	milliwatt   = []byte{0x34, 0x21, 0x21, 0x34, 0xb4, 0xa1, 0xa1, 0xb4}
	milliwattMu = []byte{0x1e, 0x0b, 0x0b, 0x1e, 0x9e, 0x8b, 0x8b, 0x9e}
)
