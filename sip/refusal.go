package sip

import (
	"hash/maphash"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"unicode"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Refusal is a message or a connection that the server has refused or dropped
// without any call hearing of it. It never names the caller: what a caller
// restricts is known only once a trunk's profile has read the INVITE.
type Refusal struct {
	Reason    RefusalReason
	Transport Transport
	Source    netip.AddrPort
	// Status is the status of the response, or 0 if none was sent.
	Status int
	// Method and Called, the user in an INVITE's Request-URI, are the sender's own
	// text, made printable and cut to 32 bytes. They are empty if unknown.
	Method, Called string
	// Emergency is set for an INVITE that some trunk's plan reads as an emergency call.
	Emergency bool
	// Detail says what was wrong, if Reason does not. It quotes nothing of the message.
	Detail string
}

// RefusalReason is one of [RefusalReasons]. docs/reference/monitoring.md explains each.
type RefusalReason string

const (
	reasonUnknownSource   RefusalReason = "unknown_source"
	reasonUnanswered      RefusalReason = "unanswered_challenge"
	reasonLoginFailed     RefusalReason = "login_failed"
	reasonLoginThrottled  RefusalReason = "login_throttled"
	reasonBadRegistration RefusalReason = "bad_registration"
	reasonMalformed       RefusalReason = "malformed"
	reasonUnsupported     RefusalReason = "unsupported"
	reasonUnknownDialog   RefusalReason = "unknown_dialog"
	reasonMerged          RefusalReason = "merged_request"
	reasonOverload        RefusalReason = "overload"
	reasonDraining        RefusalReason = "draining"
	reasonHandshake       RefusalReason = "tls_handshake"
	reasonInternal        RefusalReason = "internal_error"
)

// RefusalReasons returns every reason that a [Refusal] can have.
func RefusalReasons() []RefusalReason {
	return []RefusalReason{
		reasonUnknownSource, reasonUnanswered, reasonLoginFailed, reasonLoginThrottled, reasonBadRegistration, reasonMalformed,
		reasonUnsupported, reasonUnknownDialog, reasonMerged, reasonOverload, reasonDraining, reasonHandshake, reasonInternal,
	}
}

// refusals reports a server's refusals.
type refusals struct {
	server  *Server
	observe func(Refusal) // Config.Refused, which may be nil
	// seen holds the hashes of the latest requests. A refusal keeps no transaction
	// (RFC 3261 8.2.7), so a retransmission would otherwise count again.
	seen [1 << 15]atomic.Uint64
}

// refuse answers a request that reaches no call, and reports that.
func (s *Server) refuse(req transport.Request, reason RefusalReason, status int, headers ...wire.Header) {
	s.refusals.request(req, reason, status, nil)
	s.reply(req, status, headers...)
}

// request reports a refused request. problem may be nil.
func (r *refusals) request(req transport.Request, reason RefusalReason, status int, problem error) {
	if r.observe == nil || r.isRepeat(req, reason) {
		return
	}
	refusal := newRefusal(req.Flow, reason, problem)
	refusal.Status, refusal.Method = status, printable(string(req.Method))
	if req.Method == sipgo.INVITE && !req.InDialog() {
		refusal.Called = calledIn(req.RequestURI)
		// Reading the number costs too much while the reader is behind.
		refusal.Emergency = !req.Behind && r.server.current.Load().isEmergency(req.Message)
	}
	r.observe(refusal)
}

// flow reports a connection, or a message that is no readable request.
func (r *refusals) flow(from transport.Flow, reason RefusalReason, problem error) {
	if r.observe != nil {
		r.observe(newRefusal(from, reason, problem))
	}
}

var faultReasons = map[transport.Fault]RefusalReason{
	transport.TooManyConnections: reasonOverload,
	transport.HandshakeFailed:    reasonHandshake,
	transport.Unframed:           reasonMalformed,
	transport.Panicked:           reasonInternal,
}

// fault reports what the transport has refused.
func (r *refusals) fault(from transport.Flow, fault transport.Fault, problem error) {
	r.flow(from, faultReasons[fault], problem)
}

func newRefusal(from transport.Flow, reason RefusalReason, problem error) Refusal {
	refusal := Refusal{Reason: reason, Transport: transports[from.Network], Source: from.Remote}
	if problem != nil {
		const maxDetail = 200 // A TLS error may list all that the client has offered.
		refusal.Detail = clip(problem.Error(), maxDetail)
	}
	return refusal
}

func (r *refusals) isRepeat(req transport.Request, reason RefusalReason) bool {
	hash := maphash.Comparable(r.server.seed, struct {
		callID, branch string
		cseq           uint32
		method         wire.Method
		source         netip.AddrPort
		reason         RefusalReason
	}{req.CallID, req.Via.Branch, req.CSeq, req.Method, req.Flow.Remote, reason})
	return r.seen[hash%uint64(len(r.seen))].Swap(hash) == hash
}

// calledIn returns the called party of a Request-URI. It leaves out a password, and the parameters, which may name other
// parties.
func calledIn(uri string) string {
	const maxURI = 256
	uri = clip(uri, maxURI)
	if scheme, _, _ := strings.Cut(uri, ":"); strings.EqualFold(scheme, "urn") {
		return printable(uri)
	}
	user := wire.User(uri)
	if i := strings.IndexAny(user, ":;?"); i >= 0 {
		user = user[:i]
	}
	return printable(user)
}

// printable makes a peer's text fit to be shown.
func printable(text string) string {
	const maxText = 32
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, clip(text, maxText))
}

// clip copies the start of a long text, so that the rest can be freed.
func clip(text string, size int) string {
	if len(text) > size {
		return strings.Clone(text[:size])
	}
	return text
}

// isEmergency reports whether an INVITE, whose trunk may be unknown, would be an
// emergency call by the plan of any trunk.
func (r *Revision) isEmergency(m *wire.Message) bool {
	invite := interwork.ParseInvite(m.RequestURI, m.Lines, m.Body)
	return slices.ContainsFunc(r.byPlan, func(t *trunk) bool {
		setup, _, _ := t.Profile.ReadInvite(invite)
		return setup.Emergency()
	})
}
