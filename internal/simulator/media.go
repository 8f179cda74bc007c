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
)

// media is one call's RTP socket, and what offer and answer have agreed for it.
type media struct {
	rtp        *net.UDPConn
	rtcp       *net.UDPConn // never read; it keeps the peer's reports from a stranger's port
	bound      netip.Addr
	advertised netip.AddrPort
	pool       *rtpport.Pool // that the port goes back to, if any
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
			if err == nil && remote != nil && packet.Unmarshal(buffer[:n]) == nil && packet.Version == 2 &&
				slices.Contains(remote.payloads, packet.PayloadType) && m.admits(remote, source) {
				m.heard.Store(true)
				receive(&packet)
			}
		}
	})
}

// admits reports whether a source is the peer. Off loopback there may be a NAT
// between, so the first to send after each SDP is taken for it (RFC 4961).
func (m *media) admits(remote *stream, source netip.AddrPort) bool {
	if remote.latched || m.bound.IsLoopback() {
		return source == remote.address
	}
	latched := *remote
	latched.address, latched.latched = source, true
	return m.remote.CompareAndSwap(remote, &latched)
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
