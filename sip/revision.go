package sip

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip/internal/peer"
	"github.com/isthmus/isthmus/sip/internal/registrar"
)

// Revision is one configuration of a server. Once in force it never changes: a
// request is read by one revision, and a call keeps the trunks that it began with.
type Revision struct {
	server       *Server
	routing      *call.Routing
	listen       []Endpoint
	certificate  *tls.Certificate
	resolver     peer.Resolver
	refreshEvery time.Duration

	trunks  map[string]*trunk
	ordered []*trunk // the trunks, in the Config's order
	passed  []string // the headers that any trunk passes on
	directory

	users   map[string]*user
	auth    *registrar.Authenticator
	revoked []string // the last revision's users who are gone, or have another password
}

// Prepare checks a configuration that is to replace the one in force, and looks
// up the peers that are new. It changes nothing, and a revision that is never
// committed needs no closing. Listen must be as it was, and the Logger stays.
//
// Prepare must be called after Serve. Prepare, Commit and Close must not run at the same time, and
// only the revision that was prepared last may be committed.
func (s *Server) Prepare(ctx context.Context, c Config) (*Revision, error) {
	return s.revise(ctx, c, s.current.Load())
}

func (s *Server) revise(ctx context.Context, c Config, old *Revision) (*Revision, error) {
	if !slices.Equal(c.Listen, old.listen) {
		return nil, errors.New("the listeners cannot change")
	}
	r := &Revision{
		server: s, listen: slices.Clone(c.Listen), certificate: c.Certificate,
		resolver: peer.NewResolver(c.DNS.Server), refreshEvery: cmp.Or(c.DNS.Refresh, DefaultRefresh),
		trunks: map[string]*trunk{}, users: map[string]*user{},
	}
	for _, t := range c.Trunks {
		r.passed = append(r.passed, t.Headers.Pass...)
	}
	for _, t := range c.Trunks {
		if err := r.addTrunk(ctx, t, old.trunks[t.Name]); err != nil {
			return nil, fmt.Errorf("trunk %s: %w", t.Name, err)
		}
	}
	if slices.ContainsFunc(c.Listen, func(e Endpoint) bool { return e.Transport == TLS }) && len(r.certificates(netip.Addr{})) == 0 {
		return nil, errors.New("a TLS listener needs a certificate")
	}
	passwords := make(map[string]string, len(r.users))
	for name, u := range r.users {
		passwords[name] = u.Password
	}
	r.auth = old.auth.With(cmp.Or(c.Realm, DefaultRealm), passwords)
	for name, u := range old.users {
		if passwords[name] != u.Password {
			r.revoked = append(r.revoked, name)
		}
	}
	return r, nil
}

// Dialer returns what makes a trunk's outgoing legs, or nil if there is no
// such trunk.
func (r *Revision) Dialer(trunk string) call.Dialer {
	if t := r.trunks[trunk]; t != nil {
		return t
	}
	return nil
}

// Commit puts the revision in force for new calls, which routing accepts. routing must have the revision's dialers.
// Connections, nonces, the health of peers, and the registrations of users with the same name and password all stay. A TLS
// connection is closed only if its client was not asked for a certificate and now would be.
func (r *Revision) Commit(routing *call.Routing) {
	s := r.server
	s.revising.Lock()
	s.bindings.Forget(r.revoked)
	r.routing, r.revoked = routing, nil
	s.current.Store(r.indexed())
	s.revising.Unlock()
	s.transport.CloseUnasked(s.isTrunk)
	s.setTasks(r.tasks())
}

// inherit takes over what a trunk shares with its predecessor.
func (t *trunk) inherit(old *trunk) {
	t.overlapCalls, t.peersVersion, t.shedding.count = old.overlapCalls, old.peersVersion, old.shedding.count
	if !slices.Equal(t.peers, old.peers) {
		t.peersVersion++
	}
	if t.Login == old.Login {
		t.registrar = old.registrar
	}
	if t.sameTrust(old) {
		t.trust = old.trust
	}
	if t.sameLinks(old) {
		t.link = old.link
	}
}

func (t *trunk) sameTrust(old *trunk) bool {
	return t.TLS.CAs.Equal(old.TLS.CAs) && slices.Equal(t.TLS.Names, old.TLS.Names)
}

// sameLinks reports whether the trunk can use its predecessor's links, and so the
// TLS connections that were opened for them.
func (t *trunk) sameLinks(old *trunk) bool {
	return t.Advertise == old.Advertise && t.MaxUDP == old.MaxUDP && t.sameTrust(old)
}

// peerFor returns the trunk's peer at an endpoint, for its successor next to reuse, or nil. The trunk may be nil. Nothing is
// reused if next sends no probes, since an address that was down would then stay down for ever.
func (t *trunk) peerFor(next *trunk, e Endpoint) *peer.Peer {
	if t == nil || t.Probe.Interval > 0 && next.Probe.Interval <= 0 {
		return nil
	}
	if i := slices.Index(t.Peers, e); i >= 0 {
		return t.peers[i]
	}
	return nil
}
