package sip

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash/maphash"
	"net/netip"
	"strconv"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

var (
	allow      = wire.Header{Name: "Allow", Value: "INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, PRACK, UPDATE"}
	acceptSDP  = wire.Header{Name: "Accept", Value: "application/sdp, multipart/mixed"}
	acceptISUP = wire.Header{Name: "Accept", Value: "application/sdp, application/isup, multipart/mixed"}
)

func (t *trunk) accept() wire.Header {
	if t.Profile.ISUP {
		return acceptISUP
	}
	return acceptSDP
}

func (s *Server) newRequest(m *wire.Message, from transport.Flow) transport.Request {
	// Responses go to the Via's port if the connection closes (RFC 3261 18.2.2).
	if from.Network != transport.UDP {
		from.Redial = netip.AddrPortFrom(from.Remote.Addr(), m.Via.Port)
	} else if !m.Via.RPort {
		m.Via.RPort = s.isBehindNAT(m.Via, from)
	}
	return transport.Request{Message: m, Flow: from}
}

// receive handles one message. It runs on the socket's reader, so messages reach a call in wire order.
func (s *Server) receive(data []byte, from transport.Flow, behind bool) {
	if behind && acknowledgesShed(data) {
		return
	}
	m, err := wire.Parse(data)
	switch {
	case err == nil && m.Status != 0:
		s.node.ForwardResponse(m, from)
		s.transactions.Receive(m)
	case err == nil:
		req := s.newRequest(m, from)
		req.Behind = behind
		s.dispatch(req, registrar.NoVerdict)
	case len(bytes.TrimLeft(data, wire.Padding)) > 0: // Padding alone is a keep-alive.
		s.refuseMalformed(data, m, from, behind, err)
	}
}

// refuseMalformed reports a malformed message. It also answers if m, the part of data that could be read, is enough for a
// response.
func (s *Server) refuseMalformed(data []byte, m *wire.Message, from transport.Flow, behind bool, err error) {
	status, reason := 400, reasonMalformed
	if head := wire.Oversized(data); head != nil && from.Network != transport.UDP {
		m, _ = wire.Parse(head)
		status, err = 513, wire.ErrTooLarge
	} else if errors.Is(err, wire.ErrVersion) {
		status, reason = 505, reasonUnsupported
	}
	s.log.Debug("malformed SIP message", "peer", from.Remote, "error", err)
	if m == nil || m.Status != 0 || m.Method == sipgo.ACK {
		s.refusals.flow(from, reason, err)
		return
	}
	req := s.newRequest(m, from)
	req.Behind = behind
	s.refusals.request(req, reason, status, err)
	s.reply(req, status, warning(err.Error()))
}

// dispatch handles the requests of one call one at a time. Otherwise two readers that hold copies of an INVITE would both
// find no transaction, and each would start a call. verdict is set if another node has checked the request's credentials.
func (s *Server) dispatch(req transport.Request, verdict registrar.Verdict) {
	lock := &s.callLocks[maphash.String(s.seed, req.CallID)%uint64(len(s.callLocks))]
	lock.Lock()
	defer lock.Unlock()

	if req.Method == sipgo.CANCEL {
		s.cancel(req)
		return
	}
	switch s.transactions.Match(req.Message, req.Flow) {
	case transaction.Absorbed:
	case transaction.Merged:
		s.refuse(req, reasonMerged, 482)
	case transaction.Fresh:
		if req.InDialog() {
			s.dispatchInDialog(req)
		} else if req.Method != sipgo.ACK {
			s.dispatchInitial(req, verdict)
		}
	}
}

func (s *Server) dispatchInitial(req transport.Request, verdict registrar.Verdict) {
	if s.transactions.Full() {
		s.refuse(req, reasonOverload, 503)
		return
	}
	if req.Method == sipgo.REGISTER {
		s.register(req, verdict)
		return
	}
	r := s.current.Load()
	t := r.trunkAt(req.Flow)
	switch {
	case req.Method == sipgo.INVITE && t != nil:
		s.invite(req, r.routing, t, nil)
	case req.Method == sipgo.INVITE:
		if u := s.authenticate(req, r, verdict); u != nil {
			s.invite(req, r.routing, u.trunk, u)
		}
	case t == nil && !s.bindings.At(req.Flow.Remote):
		s.refuseStranger(req)
	case req.Method == sipgo.OPTIONS && (s.calls.Draining() || t != nil && s.calls.TrunkDraining(t.Name)):
		// OPTIONS gets the response that an INVITE would get (RFC 3261 11.2).
		s.refuse(req, reasonDraining, 503)
	case req.Method == sipgo.OPTIONS && t != nil:
		s.reply(req, 200, allow, t.accept(), t.supported())
	case req.Method == sipgo.OPTIONS:
		s.reply(req, 200, allow, acceptSDP)
	case req.Method == sipgo.BYE, req.Method == sipgo.INFO, req.Method == sipgo.PRACK, req.Method == sipgo.UPDATE:
		s.refuse(req, reasonUnknownDialog, 481)
	default:
		s.refuse(req, reasonUnsupported, 405, allow)
	}
}

func (s *Server) refuseStranger(req transport.Request) {
	s.log.Debug("request from an unknown source", "peer", req.Flow.Remote, "method", req.Method)
	s.refuse(req, reasonUnknownSource, 403)
}

func (s *Server) invite(req transport.Request, routing *call.Routing, t *trunk, u *user) {
	if s.shed(req, t, t.profileFor(u)) {
		s.refusals.request(req, reasonOverload, 503, nil)
		return
	}
	req.Flow.Link, req.Flow.Fallback = t.linkTo(req.Flow.Remote.Addr(), u), t.fallbackFor(u)
	l := t.newIncoming(req, u)
	if s.findDialog(l.dialog.LocalTag) != nil { // This copy of the INVITE came late, or from another host.
		s.refuse(req, reasonMerged, 482)
	} else if err := routing.Accept(t.Name, l); err != nil {
		s.log.Error("cannot start a call", "error", err)
		s.refuse(req, reasonInternal, 500)
	}
}

func (s *Server) dispatchInDialog(req transport.Request) {
	l := s.findDialog(dialog.LegTag(req.To.Tag))
	known := l != nil && l.dialog.CallID == req.CallID && l.acceptsFlow(req.Flow)
	switch {
	case req.Method == sipgo.ACK:
		if known {
			l.port.Post(func() { l.onACK(req) }) // If the queue drops the ACK, the 2xx is retransmitted.
		} else if l == nil && s.node.InCluster() && req.To.Tag != s.tagFor(req) { // The ACK of a stateless refusal is for no node.
			s.node.ForwardACK(req)
		}
	case l == nil && s.node.Hold(req):
	case !known:
		s.refuse(req, reasonUnknownDialog, 481)
	case req.Method != sipgo.BYE && s.transactions.Full():
		s.refuse(req, reasonOverload, 503)
	default:
		r := l.accept(req)
		if !l.port.Post(func() { l.onRequest(r) }) {
			s.refusals.request(req, reasonOverload, 503, nil)
			r.tx.Respond(503, wire.Response{Status: 503}.Bytes(req.Message, req.Flow.Remote))
		}
	}
}

// cancel answers a CANCEL at once, and lets the INVITE's leg do the rest.
func (s *Server) cancel(req transport.Request) {
	watch, found := s.transactions.Cancel(req.Message, req.Flow.Remote.Addr())
	if !found {
		if req.To.Tag == "" || s.findDialog(dialog.LegTag(req.To.Tag)) != nil || !s.node.Hold(req) {
			s.refuse(req, reasonUnknownDialog, 481)
		}
		return
	}
	s.reply(req, 200)
	if watch != nil {
		watch.Cancelled(req.Message)
	}
}

// reply answers without keeping state, so strangers cost no memory.
func (s *Server) reply(req transport.Request, status int, headers ...wire.Header) {
	s.transactions.Reply(req.Message, req.Flow, s.stateless(req, status, headers...))
}

// stateless returns the response that reply would send.
func (s *Server) stateless(req transport.Request, status int, headers ...wire.Header) []byte {
	return wire.Response{Status: status, ToTag: s.tagFor(req), Headers: headers}.Bytes(req.Message, req.Flow.Remote)
}

// tagFor returns our To tag for a request. It cannot be guessed, yet is the same for a retransmission and for a CANCEL (RFC
// 3261 8.2.7, 9.2).
func (s *Server) tagFor(req transport.Request) string {
	sum := sha256.Sum256([]byte(req.CallID + "\n" + req.From.Tag + "\n" + req.Via.Branch + "\n" + strconv.Itoa(int(req.CSeq)) + "\n" + s.tagSecret))
	return hex.EncodeToString(sum[:10])
}

// warning explains a refusal to whoever reads the peer's log (RFC 3261 20.43).
func warning(text string) wire.Header {
	return wire.Header{Name: "Warning", Value: "399 isthmus " + strconv.QuoteToASCII(text)}
}

// isBehindNAT reports whether a phone's Via names another address than its
// request came from. The Via's port is then as wrong as its address.
func (s *Server) isBehindNAT(via wire.Via, from transport.Flow) bool {
	claimed, err := netip.ParseAddr(via.Host)
	return err == nil && claimed != from.Remote.Addr() && !s.isPeerHost(from.Remote.Addr())
}
