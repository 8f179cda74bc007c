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
	source := req.Flow.Remote.Addr()
	if wait := s.loginWait(req, r.auth); wait > 0 {
		s.challenges.answered(source, req.CallID)
		s.refuse(req, reasonLoginThrottled, 503, wire.Header{Name: "Retry-After", Value: strconv.Itoa(int(wait/time.Second) + 1)}, warning("too many failed logins"))
		return nil
	}
	var name string
	var err error
	if verdict == registrar.NoVerdict {
		name, err = r.auth.Verify(req.Message, source)
	} else {
		name, err = r.auth.Confirm(req.Message, verdict)
	}
	if req.Method == sipgo.INVITE && !errors.Is(err, registrar.ErrNoCredentials) {
		s.challenges.answered(source, req.CallID)
	}
	switch {
	case err == nil:
		req.Flow.Session.LoggedIn()
		return r.users[name]
	case errors.Is(err, registrar.ErrStale) && verdict == registrar.NoVerdict && s.node.AskIssuer(req, r.auth):
	case errors.Is(err, registrar.ErrDenied):
		s.throttle.Fail(req.Flow.Remote, name)
		s.log.Warn("authentication failed", "user", strings.ToValidUTF8(name[:min(len(name), maxLoggedName)], ""), "peer", req.Flow.Remote)
		s.refuse(req, reasonLoginFailed, 403)
	default:
		if req.Method == sipgo.INVITE {
			s.challenges.add(req)
		}
		s.reply(req, 401, r.auth.Challenge(source, errors.Is(err, registrar.ErrStale)))
	}
	return nil
}

// loginWait returns how long a request's sender must wait after its failures.
func (s *Server) loginWait(req transport.Request, auth *registrar.Authenticator) time.Duration {
	name, claimed := auth.Claimed(req.Message)
	if !claimed {
		return 0
	}
	registered := slices.ContainsFunc(s.bindings.Of(name), func(b registrar.Binding) bool { return b.Flow.Remote == req.Flow.Remote })
	return s.throttle.Wait(req.Flow.Remote, name, registered)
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
