package sip

import (
	"hash/maphash"
	"net/netip"
	"sync/atomic"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// ends are the addresses of a dialog. They never change, so the dialogs with
// one peer share them.
type ends struct {
	flow transport.Flow // on which the first INVITE came or went
	self netip.AddrPort // our address, as the peer knows it

	selfText string
	sentBy   string // our Via, without parameters
}

func newEnds(flow transport.Flow, self netip.AddrPort) *ends {
	return &ends{flow, self, self.String(), "SIP/2.0/" + string(flow.Network) + " " + self.String()}
}

// recentEnds finds the ends that another dialog has, mostly.
type recentEnds [256]atomic.Pointer[ends]

func (s *Server) endsOf(flow transport.Flow) *ends {
	self := flow.Advertised()
	slot := &s.ends[maphash.Comparable(s.seed, flow.Remote)%uint64(len(s.ends))]
	e := slot.Load()
	if e == nil || e.flow != flow || e.self != self {
		e = newEnds(flow, self)
		slot.Store(e)
	}
	return e
}
