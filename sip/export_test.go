package sip

import (
	"net/netip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// Datagrams takes one datagram and the address of the peer.
type Datagrams func(data []byte, peer netip.AddrPort)

func (d Datagrams) Send(to transport.Flow, data []byte, _ func(error)) { d(data, to.Remote) }

// ServeInMemory is Serve without sockets, which would keep the clock of
// testing/synctest from running.
func (s *Server) ServeInMemory(calls *call.Switch, send Datagrams) (receive Datagrams) {
	s.node.Sockets = send
	s.calls, s.current.Load().routing = calls, calls.Routing()
	s.setTasks(s.current.Load().tasks())
	local := netip.MustParseAddrPort(s.listeners[0].authority())
	return func(data []byte, from netip.AddrPort) {
		s.receive(data, transport.Flow{Network: transport.UDP, Local: local, Remote: from}, false)
	}
}

// ReceiveBehind takes a datagram as from a reader that cannot keep up.
func (s *Server) ReceiveBehind(data []byte, from netip.AddrPort) {
	s.receive(data, transport.Flow{Network: transport.UDP, Local: netip.MustParseAddrPort(s.listeners[0].authority()), Remote: from}, true)
}

// Float closes the sockets, so that another server in memory can have their
// address, and asks here whether the host has that.
func (s *Server) Float(here func() bool) error {
	s.node.Lacks = func(netip.Addr) bool { return !here() }
	return s.transport.Close()
}

func (s *Server) Transactions() int { return s.transactions.Len() }

func (s *Server) Dialogs() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.dialogs.Len()
}

// Unclaimed counts the dialogs for which requests wait.
func (s *Server) Unclaimed() int { return s.node.Held() }
