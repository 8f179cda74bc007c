package sip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync/atomic"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/peer"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

type trunk struct {
	Trunk
	server *Server
	link   *transport.Link // the link to users, and to peers at no configured address
	peers  peer.List       // the state of each of Trunk.Peers
	shares *call.Shares
	called map[string]*user // the users, by name and by number

	passed   []string // the headers that any trunk passes on
	trust    *trust
	shedding shedding
	fallback fallback

	// These fields carry over from the trunk of the same name in the previous revision.
	overlapCalls *overlapCalls
	registrar    *atomic.Pointer[peer.Target] // the address at which the Login is registered
	peersVersion int                          // the number of times that peers has changed
}

type user struct {
	User
	trunk    *trunk
	profile  interwork.Profile
	fallback fallback
}

// addTrunk adds a trunk to the revision. old is the previous revision's trunk of that name, or nil. The new trunk takes over
// from it whatever the configuration leaves unchanged.
func (r *Revision) addTrunk(ctx context.Context, config Trunk, old *trunk) error {
	if r.trunks[config.Name] != nil {
		return errors.New("given twice")
	}
	if len(config.TLS.Names) > 0 && config.TLS.CAs == nil {
		return errors.New("has names for TLS, and no CA that issues them")
	}
	if err := config.Headers.Validate(); err != nil {
		return err
	}
	t := &trunk{
		Trunk: config, server: r.server, link: &transport.Link{Public: config.Advertise},
		shares: call.NewShares(config.Weights), called: map[string]*user{}, passed: r.passed,
		trust: &trust{config.TLS.CAs, config.TLS.Names}, overlapCalls: &overlapCalls{latest: map[caller]attempt{}},
		registrar: new(atomic.Pointer[peer.Target]),
	}
	t.fallback.trunk = t
	if len(t.TLS.Names) > 0 {
		t.link.TLS = r.clientTLS(t, "")
	}
	var err error
	if t.shedding, err = t.newShedding(); err != nil {
		return err
	}
	r.trunks[t.Name], r.ordered = t, append(r.ordered, t)
	for _, e := range t.Peers {
		if err := r.addPeer(ctx, t, e, old); err != nil {
			return fmt.Errorf("peer %s: %w", e, err)
		}
	}
	if old != nil {
		t.inherit(old)
	}
	for _, u := range t.Users {
		if err := r.addUser(t, u); err != nil {
			return fmt.Errorf("user %s: %w", u.Name, err)
		}
	}
	return nil
}

func (r *Revision) addPeer(ctx context.Context, t *trunk, e Endpoint, old *trunk) error {
	before := old.peerFor(t, e)
	if before != nil && t.sameLinks(old) {
		t.peers = append(t.peers, before)
		return nil
	}
	name := peer.Name{Network: e.Transport.network(), Host: e.Host, Port: e.Port, SRV: e.SRV, Authority: e.authority()}
	p := peer.New(name, &transport.Link{Public: t.Advertise, MaxUDP: t.MaxUDP, TLS: r.clientTLS(t, e.Host)})
	t.peers = append(t.peers, p)
	_, err := p.Resolve(ctx, r.resolver, r.server.transport, cmp.Or(before, p))
	return err
}

// linkTo returns the link for a call that a host has made.
func (t *trunk) linkTo(host netip.Addr, u *user) *transport.Link {
	if p := t.peers.At(host); p != nil && u == nil {
		return p.Link
	}
	return t.link
}

func (r *Revision) addUser(t *trunk, config User) error {
	switch {
	case config.Name == "":
		return errors.New("has no name")
	case config.Password == "":
		return errors.New("has no password")
	case r.users[config.Name] != nil:
		return errors.New("given twice")
	}
	u := &user{User: config, trunk: t, profile: t.ProfileOf(config), fallback: fallback{trunk: t, isUser: true, user: config.Name}}
	r.users[u.Name] = u

	for _, key := range t.namesOf(config) {
		if other := t.called[key]; other != nil && other != u {
			return fmt.Errorf("%s is user %s's already", key, other.Name)
		}
		if key != "" {
			t.called[key] = u
		}
	}
	return nil
}

var (
	errNotRegistered = &interwork.Refusal{Cause: isup.CauseSubscriberAbsent, Why: "the user is not registered"}
	errNoSuchUser    = &interwork.Refusal{Cause: isup.CauseUnallocatedNumber, Why: "no user has that name or number"}
)

// Dial implements call.Dialer.
func (t *trunk) Dial(setup interwork.Setup) ([]call.Leg, error) {
	var legs []call.Leg
	if u := t.called[cmp.Or(setup.User, setup.Called.String())]; u != nil {
		if legs = t.legsTo(u); len(legs) == 0 {
			return nil, errNotRegistered
		}
		return legs, nil
	}
	if len(t.peers) == 0 {
		return nil, errNoSuchUser
	}
	for _, p := range call.Order(t.shares, t.peers) {
		for to := range p.InCallOrder() {
			var leg call.Leg = t.newOutgoing(to.Address, nil, "")
			if to.Health().State == peer.Down {
				leg = call.LastResort{Leg: leg}
			}
			legs = append(legs, leg)
		}
	}
	return legs, nil
}

// legsTo returns a leg for each of a user's bindings. Bindings at a node that is out of reach come last. They are called
// directly from this node, which a NAT may not let through.
func (t *trunk) legsTo(u *user) []call.Leg {
	var legs, direct []call.Leg
	for _, b := range t.server.bindings.Of(u.Name) {
		b.Flow.Link = t.link // The trunk's link may have changed since the REGISTER.
		flow, known, err := t.server.node.FlowTo(b.Flow)
		if err != nil {
			continue
		}
		leg := t.newOutgoing(peer.Address{Host: flow.Advertised().String(), Flow: flow}, u, b.Contact)
		if known {
			legs = append(legs, leg)
		} else {
			direct = append(direct, leg)
		}
	}
	return append(legs, direct...)
}

// ProfileOf returns the profile by which the calls of one of the trunk's users are read.
func (t Trunk) ProfileOf(u User) interwork.Profile {
	p := t.Profile
	p.TrunkCaller = p.Caller
	p.Numbers, p.User, p.Caller = u.Numbers.Or(p.Numbers), u.Numbers, cmp.Or(u.Number, p.Caller)
	return p
}

// namesOf returns the names and numbers that a user is called by, of which some may be empty. A name that is a number is
// called in whatever form the plan gives it.
func (t Trunk) namesOf(u User) []string {
	nameAsNumber, _ := t.ProfileOf(u).Parse(u.Name)
	return []string{u.Name, nameAsNumber.String(), u.Number.String()}
}

// Callee returns the user to whom a [Server] would give a call on the trunk, or
// nil if the peers would get it. The error is the refusal of a call for nobody.
func (t Trunk) Callee(setup interwork.Setup) (*User, error) {
	called := cmp.Or(setup.User, setup.Called.String())
	for i, u := range t.Users {
		if called != "" && slices.Contains(t.namesOf(u), called) {
			return &t.Users[i], nil
		}
	}
	if len(t.Peers) == 0 {
		return nil, errNoSuchUser
	}
	return nil, nil
}
