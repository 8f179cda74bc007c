package transaction

import (
	"hash/maphash"
	"net/netip"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Server is a server transaction (RFC 3261 17.2).
type Server struct {
	layer  *Layer
	key    uint64
	branch uint64
	invite bool
	flow   transport.Flow
	resend resend

	status int    // the status of the last response
	last   []byte // the last response, which a retransmitted request gets again
	timer  *backoff
	watch  Watcher
}

// Watcher hears what becomes of an INVITE that we answer.
type Watcher interface {
	// Cancelled reports a CANCEL that came before the final response.
	Cancelled(cancel *wire.Message)
	// Settled reports the ACK of a failure. A nil ack means that a final response was never acknowledged. The ACK of a 2xx
	// belongs to the dialog and is not reported.
	Settled(ack *wire.Message)
}

// serverKey identifies a server transaction. It leaves out the branch, in order to recognise a request that reaches us by
// two paths (RFC 3261 8.2.2.2), and the ACK or CANCEL of a peer that gets the branch wrong. It includes the source, so that
// no other host can cancel a call.
func (l *Layer) serverKey(req *wire.Message, method wire.Method, source netip.Addr) uint64 {
	return maphash.Comparable(l.seed, struct {
		callID, fromTag string
		method          wire.Method
		cseq            uint32
		source          netip.Addr
	}{req.CallID, req.From.Tag, method, req.CSeq, source})
}

// Match says how a received request relates to the existing transactions.
type Match uint8

// These are the results of Layer.Match.
const (
	Fresh    Match = iota // a new request, or the ACK of a 2xx
	Absorbed              // a retransmission or the ACK of a failure, which needs no further action
	Merged                // a request in progress that came again by another path
)

// Match deals with a request that belongs to a transaction. A CANCEL goes to
// Cancel instead.
func (l *Layer) Match(req *wire.Message, from transport.Flow) Match {
	if req.Method == sipgo.ACK {
		return l.matchACK(req, from.Remote.Addr())
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	switch known, found := l.find(l.serverKey(req, req.Method, from.Remote.Addr())); {
	case !found:
		return Fresh
	case known.branch == maphash.String(l.seed, req.Via.Branch):
		if len(known.response) > 0 {
			l.sender.Send(replyFlow(req, from), known.response, nil)
		}
		return Absorbed
	case known.status >= 300 || req.Method != sipgo.INVITE && known.status >= 200:
		return Fresh // A proxy is trying again, perhaps with another Request-URI.
	default:
		return Merged
	}
}

// serverState is how far a server transaction has come.
type serverState struct {
	branch   uint64
	status   int
	response []byte // the response to repeat, which is empty for a finished INVITE
}

// find returns what is known of a transaction, live or finished.
func (l *Layer) find(key uint64) (_ serverState, found bool) {
	if s := l.servers[key]; s != nil {
		return serverState{s.branch, s.status, s.last}, true
	}
	at, found := l.tombstones[key]
	if !found {
		return serverState{}, false
	}
	b, r := l.finished.at(at)
	return serverState{r.match, int(r.status), b.message(r)}, true
}

func (l *Layer) matchACK(ack *wire.Message, source netip.Addr) Match {
	key := l.serverKey(ack, sipgo.INVITE, source)
	l.mu.Lock()
	known, _ := l.find(key)
	var watch Watcher
	if s := l.servers[key]; s != nil && s.status >= 300 {
		watch = s.settle()
	}
	l.mu.Unlock()
	if watch != nil {
		watch.Settled(ack)
	}
	if known.status < 300 {
		return Fresh
	}
	return Absorbed
}

// Cancel finds the INVITE that a CANCEL is meant for. The watcher is nil if the INVITE already has its final response.
func (l *Layer) Cancel(cancel *wire.Message, source netip.Addr) (watch Watcher, found bool) {
	key := l.serverKey(cancel, sipgo.INVITE, source)
	l.mu.Lock()
	defer l.mu.Unlock()
	if s := l.servers[key]; s != nil && s.status < 200 {
		return s.watch, true
	}
	_, found = l.find(key)
	return nil, found
}

// Accept starts the transaction of a fresh request. It lives until it has a
// final response, which the caller owes. Only an INVITE has a watcher.
func (l *Layer) Accept(req *wire.Message, from transport.Flow, watch Watcher) *Server {
	s := &Server{
		layer:  l,
		key:    l.serverKey(req, req.Method, from.Remote.Addr()),
		branch: maphash.String(l.seed, req.Via.Branch),
		invite: req.Method == sipgo.INVITE,
		flow:   replyFlow(req, from),
		watch:  watch,
	}
	if from.Network != transport.UDP && from.Fallback != nil {
		s.resend = resend{request: req, failed: s.onFailure(0)}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if old := l.servers[s.key]; old != nil {
		old.settle() // The old transaction's ACK would no longer find it.
	}
	l.servers[s.key] = s
	return s
}

// Reply sends a response without starting a transaction.
func (l *Layer) Reply(req *wire.Message, from transport.Flow, response []byte) {
	l.sender.Send(replyFlow(req, from), response, nil)
}

// replyFlow returns where responses go (RFC 3261 18.2.2, RFC 3581 4). It is
// always the source's own address, whatever the Via claims.
func replyFlow(req *wire.Message, from transport.Flow) transport.Flow {
	if from.Network == transport.UDP && !req.Via.RPort {
		from.Remote = netip.AddrPortFrom(from.Remote.Addr(), req.Via.Port)
	}
	return from
}

// Respond sends a response. It ignores any response after the first final one.
func (s *Server) Respond(status int, response []byte) {
	l := s.layer
	l.mu.Lock()
	defer l.mu.Unlock()
	if s.status >= 200 {
		return
	}
	s.status, s.last = status, response
	s.repeat()
	if status < 200 {
		return
	}
	left := tombstone{key: s.key, match: s.branch, status: uint16(status)}
	if !s.invite {
		l.tombstones[s.key] = l.retain(left, response)
		s.settle()
		return
	}
	l.tombstones[s.key] = l.retain(left, nil)
	s.awaitACK()
}

// awaitACK repeats the final response to an INVITE until it is acknowledged.
func (s *Server) awaitACK() {
	first := firstRepeat(s.flow)
	if s.status < 300 {
		// A 2xx is retransmitted on any transport, since a later hop may be UDP (RFC 3261 13.3.1.4).
		first = T1
	}
	s.timer.stop()
	s.timer = s.layer.start(first, T2, s.repeat, func() func() {
		watch := s.settle()
		return func() {
			if watch != nil {
				watch.Settled(nil)
			}
		}
	})
}

// Repeat sends the last response again.
func (s *Server) Repeat() {
	s.layer.mu.Lock()
	defer s.layer.mu.Unlock()
	s.repeat()
}

// Acknowledged stops the repetition of a 2xx.
func (s *Server) Acknowledged() {
	s.layer.mu.Lock()
	defer s.layer.mu.Unlock()
	s.settle()
}

func (s *Server) repeat() {
	if s.last != nil {
		s.send(s.last)
	}
}

// settle leaves only the tombstone of a transaction with a final response, and
// returns its watcher.
func (s *Server) settle() Watcher {
	watch := s.watch
	s.timer.stop()
	s.timer, s.last, s.watch = nil, nil, nil
	if s.layer.servers[s.key] == s && s.status >= 200 {
		delete(s.layer.servers, s.key)
	}
	return watch
}
