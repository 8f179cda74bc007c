// Package relay passes the media of a call through the gateway: RTP, RTCP and
// UDPTL, datagram by datagram and unread. Each party sees only the gateway's
// address on its own side.
package relay

import (
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/interwork/sdp"
)

// maxStreams is how many m= lines of a description are relayed. Later ones are disabled.
const maxStreams = 4

// Ports is a range of UDP ports. A stream takes four.
type Ports struct{ First, Last uint16 }

// Relay implements [call.Relay].
type Relay struct {
	ports Ports
	pool  *rtpport.Pool
}

// New returns a relay. It opens no port before a call needs one.
func New(ports Ports) *Relay { return &Relay{ports: ports, pool: rtpport.New(ports.First, ports.Last)} }

// Open implements [call.Relay]. It opens the first stream, so that a call that
// would have no sound is refused before it rings.
func (r *Relay) Open(caller, called call.Side) (call.Anchor, error) {
	a := &anchor{relay: r, sides: [2]call.Side{orFacing(caller, called), orFacing(called, caller)}}
	if !a.sides[0].Local.IsValid() {
		return nil, errors.New("neither leg has an address for the relay")
	}
	var err error
	if a.streams[0], err = r.open(a.sides); err != nil {
		return nil, err
	}
	return a, nil
}

// orFacing gives a circuit's side, which has no address of ours, the address of the other side.
func orFacing(s, other call.Side) call.Side {
	s.Local = cmp.Or(s.Local, other.Local)
	s.Public = cmp.Or(s.Public, s.Local)
	return s
}

// anchor implements [call.Anchor]. In its arrays of two, the caller comes first.
type anchor struct {
	relay   *Relay
	sides   [2]call.Side
	streams [maxStreams]*stream // The index is that of the m= line.
	marks   [2]*[maxStreams][2]latch
}

func indexOf(p call.Party) int {
	if p == call.Caller {
		return 0
	}
	return 1
}

// Carry implements [call.Anchor].
func (a *anchor) Carry(from call.Party, description []byte) []byte {
	own, other := indexOf(from), 1-indexOf(from)
	return sdp.Relayed(description, a.sides[other].Public, func(i int, m sdp.Stream, rtcp netip.AddrPort) uint16 {
		if i >= maxStreams {
			return 0
		}
		wanted := m.Port != 0 && isDatagram(m)
		if wanted && a.streams[i] == nil {
			a.streams[i], _ = a.relay.open(a.sides) // Without ports the stream is disabled, and the call goes on.
		}
		s := a.streams[i]
		switch {
		case s == nil:
			return 0
		case !wanted:
			s.ends[own].disable()
			return 0
		case !m.Address.IsUnspecified(): // The address 0.0.0.0 is the old way to hold a call, and moves nothing.
			for kind, declared := range [...]netip.AddrPort{netip.AddrPortFrom(m.Address, m.Port), rtcp} {
				s.ends[own].sockets[kind].declare(declared, a.reachOf(a.sides[own], declared))
			}
		}
		return s.ends[other].port
	})
}

func isDatagram(m sdp.Stream) bool { return !strings.HasPrefix(strings.ToUpper(m.Protocol), "TCP") }

// reachOf says when a party may have its media sent to an address. Otherwise SDP
// could aim the gateway at the inner network, at a service that trusts the
// gateway's own host, or at the relay itself.
func (a *anchor) reachOf(party call.Side, to netip.AddrPort) reach {
	host, ports := to.Addr(), a.relay.ports
	ours := slices.ContainsFunc(a.sides[:], func(s call.Side) bool { return host == s.Local || host == s.Public })
	switch {
	case !host.IsValid(), ours && a.holds(to.Port()): // A packet would circle for ever.
		return never
	case host == party.Remote:
		return atOnce
	case party.Phone, !host.IsGlobalUnicast() && !host.IsLoopback():
		return never
	case !party.Remote.IsValid(), party.Remote.IsLoopback(): // The party is a bearer of ours, or a program on this host.
		return atOnce
	case ours && ports.First <= to.Port() && to.Port() <= ports.Last: // A peer has sent one of our calls back to us.
		return atOnce
	case ours, host.IsLoopback():
		return never
	case host.IsPrivate() && !party.Remote.IsPrivate(): // The address may be in our network, and not in the peer's.
		return onceHeard
	default:
		return atOnce
	}
}

// holds reports whether a port is one of the call's own.
func (a *anchor) holds(port uint16) bool {
	return slices.ContainsFunc(a.streams[:], func(s *stream) bool {
		return s != nil && (s.ends[0].port == port&^1 || s.ends[1].port == port&^1)
	})
}

// Mark implements [call.Anchor].
func (a *anchor) Mark(p call.Party) {
	own, mark := indexOf(p), new([maxStreams][2]latch)
	a.eachSocket(own, func(stream, kind int, s *socket) { mark[stream][kind] = s.latch })
	a.marks[own] = mark
}

// Revert implements [call.Anchor].
func (a *anchor) Revert(p call.Party) {
	own := indexOf(p)
	if mark := a.marks[own]; mark != nil {
		a.eachSocket(own, func(stream, kind int, s *socket) { s.latch = mark[stream][kind] })
		a.marks[own] = nil
	}
}

// eachSocket visits the sockets of one side, each with its lock held.
func (a *anchor) eachSocket(side int, visit func(stream, kind int, s *socket)) {
	for i, s := range a.streams {
		if s == nil {
			continue
		}
		for kind, socket := range s.ends[side].sockets {
			socket.mu.Lock()
			visit(i, kind, socket)
			socket.mu.Unlock()
		}
	}
}

// Close implements [call.Anchor].
func (a *anchor) Close() {
	for _, s := range a.streams {
		if s != nil {
			a.relay.close(s)
		}
	}
}
