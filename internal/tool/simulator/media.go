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
	rtcp       *net.UDPConn // never read; it keeps the peer's reports from a stranger's port
	bound      netip.Addr
	advertised netip.AddrPort
	pool       *rtpport.Pool // that the port goes back to, if any
	eitherLaw  bool
	reading    sync.WaitGroup

	session *bearer.Session        // nil until the first offer
	remote  atomic.Pointer[stream] // nil until the peer has described its side
	heard   atomic.Bool            // a packet has come from the peer
}

// listen hands the peer's packets to receive, until close. A packet is valid
// only during the call.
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

// admits reports whether a packet is the peer's, and learns from it. Off loopback there
// may be a NAT between, so the first to send after each SDP is taken for the peer.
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
		m.remote.CompareAndSwap(remote, &learnt) // unless a new SDP has come meanwhile
	}
	return true
}

// send does nothing while the peer does not want to receive, as on hold.
func (m *media) send(packet *rtp.Packet) {
	if remote := m.remote.Load(); remote != nil && remote.receives {
		if data, err := packet.Marshal(); err == nil {
			_, _ = m.rtp.WriteToUDPAddrPort(data, remote.address) // RTP may be lost
		}
	}
}

// echo sends a packet back under another source: a phone would take its own
// for a loop (RFC 3550 8.2).
func (m *media) echo(packet *rtp.Packet) {
	packet.SSRC = ^packet.SSRC
	m.send(packet)
}

// close does nothing if m is nil.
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
