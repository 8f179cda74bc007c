package simulator

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/interwork/sdp"
)

// media is one call's RTP socket, and what offer and answer have agreed for it.
type media struct {
	rtp        *net.UDPConn
	rtcp       *net.UDPConn // never read, but bound so that the peer's RTCP reaches no other program
	bound      netip.Addr
	advertised netip.AddrPort
	pool       *rtpport.Pool // the pool that the port came from, or nil
	eitherLaw  bool
	reading    sync.WaitGroup

	session *bearer.Session        // nil until the first offer
	remote  atomic.Pointer[stream] // nil until the peer has described its side
	heard   atomic.Bool            // whether a packet has come from the peer
}

// listen passes the peer's packets to receive until the media is closed. A packet is valid only until receive returns.
func (m *media) listen(receive func(*rtp.Packet)) {
	m.reading.Go(func() {
		var packet rtp.Packet
		buffer := make([]byte, 1500)
		for {
			n, source, err := m.rtp.ReadFromUDPAddrPort(buffer)
			if errors.Is(err, net.ErrClosed) {
				return
			}
			remote := m.remote.Load()
			if err == nil && remote != nil && packet.Unmarshal(buffer[:n]) == nil && packet.Version == 2 && m.admits(remote, source, packet.PayloadType) {
				m.heard.Store(true)
				receive(&packet)
			}
		}
	})
}

// laws holds G.711's payload types (RFC 3551 6).
var laws = map[uint8]sdp.Encoding{0: sdp.PCMU, 8: sdp.PCMA}

// admits reports whether a packet comes from the peer, and latches to its source. Outside loopback
// there may be a NAT on the path, so the first sender after each SDP is taken to be the peer.
func (m *media) admits(remote *stream, source netip.AddrPort, payload uint8) bool {
	if source != remote.address && (remote.latched || m.bound.IsLoopback()) {
		return false
	}
	agreed := slices.Contains(remote.payloads, payload)
	if !agreed && (!m.eitherLaw || laws[payload] == "") {
		return false
	}
	if !agreed || !remote.latched {
		learnt := *remote
		learnt.address, learnt.latched = source, true
		if !agreed {
			learnt.codec, learnt.payloads = laws[payload], append([]uint8{payload}, remote.payloads[1:]...)
		}
		m.remote.CompareAndSwap(remote, &learnt) // This does nothing if a new SDP has come meanwhile.
	}
	return true
}

// send sends a packet to the peer, unless the peer does not want to receive, as on hold.
func (m *media) send(packet *rtp.Packet) {
	if remote := m.remote.Load(); remote != nil && remote.receives {
		if data, err := packet.Marshal(); err == nil {
			_, _ = m.rtp.WriteToUDPAddrPort(data, remote.address) // RTP tolerates a lost packet.
		}
	}
}

// echo sends a packet back with another SSRC, because a phone would take its own SSRC for a loop (RFC 3550 8.2).
func (m *media) echo(packet *rtp.Packet) {
	packet.SSRC = ^packet.SSRC
	m.send(packet)
}

// close closes the sockets. It does nothing if m is nil.
func (m *media) close() {
	if m != nil {
		m.rtp.Close()
		m.rtcp.Close()
		m.reading.Wait()
		if m.pool != nil {
			m.pool.Return(m.advertised.Port())
		}
	}
}
