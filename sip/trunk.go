package sip

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

type trunk struct {
	Trunk
	server   *Server
	link     *transport.Link // for users, and for peers at no configured address
	services []*service
	shares   *call.Shares
	called   map[string]*user // by name and by number

	passed   []string // the headers that any trunk passes on
	trust    *trust
	shedding shedding
	fallback fallback

	// These are its predecessor's, if it has one.
	dialling  *dialling
	registrar *atomic.Pointer[target] // where the Login is registered
	peering   int                     // counts the changes of services
}

type user struct {
	User
	trunk    *trunk
	profile  interwork.Profile
	fallback fallback
}

// addTrunk takes over from old, the trunk that has had the name or nil, all that
// the new configuration leaves as it was.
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
		trust: &trust{config.TLS.CAs, config.TLS.Names}, dialling: new(dialling), registrar: new(atomic.Pointer[target]),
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
		t.succeed(old)
	}
	for _, u := range t.Users {
		if err := r.addUser(t, u); err != nil {
			return fmt.Errorf("user %s: %w", u.Name, err)
		}
	}
	return nil
}

func (r *Revision) addPeer(ctx context.Context, t *trunk, e Endpoint, old *trunk) error {
	before := old.serviceFor(t, e)
	if before != nil && t.linksAs(old) {
		t.services = append(t.services, before)
		return nil
	}
	v := &service{Endpoint: e, link: &transport.Link{Public: t.Advertise, MaxUDP: t.MaxUDP, TLS: r.clientTLS(t, e.Host)}}
	v.ranks.Store(new([]rank))
	t.services = append(t.services, v)
	_, err := r.lookUp(ctx, v, cmp.Or(before, v))
	return err
}

// linkTo returns the link for a call that a host has made.
func (t *trunk) linkTo(host netip.Addr, u *user) *transport.Link {
	if v := t.serviceAt(host); v != nil && u == nil {
		return v.link
	}
	return t.link
}

// patience is how long a peer may stay silent.
func (t *trunk) patience() time.Duration { return cmp.Or(t.NoResponse, transaction.Timeout) }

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
	if len(t.services) == 0 {
		return nil, errNoSuchUser
	}
	for _, v := range call.Order(t.shares, t.services) {
		for _, r := range *v.ranks.Load() {
			for _, to := range call.Order(r.shares, r.targets) {
				var leg call.Leg = t.newOutgoing(to.peer, nil, "")
				if to.finding().health == Down {
					leg = call.LastResort{Leg: leg}
				}
				legs = append(legs, leg)
			}
		}
	}
	return legs, nil
}
