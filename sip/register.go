package sip

import (
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxLoggedName is how many bytes of a stranger's user name reach the log.
const maxLoggedName = 64

// authenticate returns the user who sent a request. Otherwise it returns nil,
// and the request is answered or waits for another node.
func (s *Server) authenticate(req transport.Request, r *Revision, verdict registrar.Verdict) *user {
	if len(r.users) == 0 {
		s.refuseStranger(req)
		return nil
	}
	given := r.auth.Credentials(req.Message)
	if given == nil {
		s.challenge(req, r.auth, false)
		return nil
	}
	name, source := given.Username, req.Flow.Remote
	registered := slices.ContainsFunc(s.bindings.Of(name), func(b registrar.Binding) bool { return b.Flow.Remote == source })
	if wait := s.throttle.Wait(source, name, registered); wait > 0 {
		s.challenges.answered(source.Addr(), req.CallID)
		retryAfter := wire.Header{Name: "Retry-After", Value: strconv.Itoa(int(wait/time.Second) + 1)}
		s.refuse(req, reasonLoginThrottled, 503, retryAfter, warning("too many failed logins"))
		return nil
	}
	if req.Method == sipgo.INVITE {
		s.challenges.answered(source.Addr(), req.CallID)
	}
	askedIssuer := verdict != registrar.NoVerdict
	if askedIssuer {
		verdict = r.auth.Confirm(given, req.Method, verdict)
	} else {
		verdict = r.auth.Verify(given, req.Method, source.Addr())
	}
	switch {
	case verdict == registrar.Proved:
		req.Flow.Session.LoggedIn()
		return r.users[name]
	case verdict == registrar.Denied:
		s.throttle.Fail(source, name)
		s.log.Warn("authentication failed", "user", strings.ToValidUTF8(name[:min(len(name), maxLoggedName)], ""), "peer", source)
		s.refuse(req, reasonLoginFailed, 403)
	case askedIssuer || !s.node.AskIssuer(req, given):
		s.challenge(req, r.auth, true)
	}
	return nil
}

// challenge answers a request with a 401. stale says that its credentials had a nonce that is no longer valid.
func (s *Server) challenge(req transport.Request, auth *registrar.Authenticator, stale bool) {
	if req.Method == sipgo.INVITE {
		s.challenges.add(req)
	}
	s.reply(req, 401, auth.Challenge(req.Flow.Remote.Addr(), stale))
}

func (s *Server) register(req transport.Request, verdict registrar.Verdict) {
	s.revising.RLock()
	defer s.revising.RUnlock()
	u := s.authenticate(req, s.current.Load(), verdict)
	if u == nil {
		return
	}
	req.Flow.Link = u.trunk.link
	response := wire.Response{Status: 200, ToTag: s.tagFor(req)}
	var err error
	reason := reasonBadRegistration
	if tags := req.List("Require"); len(tags) > 0 {
		response.Status, response.Headers, err = 420, []wire.Header{unsupported(tags)}, errors.New("the REGISTER requires an extension")
		reason = reasonUnsupported
	} else if !u.owns(req.To.URI) {
		response.Status, err = 403, errors.New("a user may register only their own name or number")
	} else if response.Headers, err = s.bindings.Register(u.Name, req.Message, req.Flow); err != nil {
		response.Status = 400
	}
	if err != nil {
		s.log.Warn("registration refused", "user", u.Name, "peer", req.Flow.Remote, "error", err)
		s.refusals.request(req, reason, response.Status, err)
		response.Headers = append(response.Headers, warning(err.Error()))
	} else {
		s.log.Debug("registered", "user", u.Name, "peer", req.Flow.Remote, "contacts", len(response.Headers))
	}
	// The response needs a transaction, since the credentials of a retransmission would count as a replay.
	s.transactions.Accept(req.Message, req.Flow, nil).Respond(response.Status, response.Bytes(req.Message, req.Flow.Remote))
}

// owns reports whether an address of record is the user's (RFC 3261 10.3, step 4).
func (u *user) owns(uri string) bool {
	_, rest, _ := strings.Cut(uri, ":")
	escaped, _, _ := strings.Cut(rest, "@")
	if name, _ := url.PathUnescape(escaped); name == u.Name {
		return true
	}
	number, err := u.profile.Parse(uri)
	return err == nil && u.trunk.called[number.String()] == u
}
