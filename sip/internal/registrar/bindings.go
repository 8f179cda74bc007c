package registrar

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	maxExpiry   = time.Hour
	maxBindings = 8 // of one user; a further one replaces the oldest
)

// Binding is one place where a user can be called.
type Binding struct {
	Contact string
	// Flow is the one that the REGISTER came on. Calls go there and never to
	// the Contact's host, so a user cannot aim the gateway at somebody else.
	Flow    transport.Flow
	Expires time.Time
	// Node took the REGISTER. It is empty outside a cluster.
	Node string

	callID string
	cseq   uint32
	stamp  time.Time // orders a user's REGISTERs among the nodes
	seal   seal
}

// Bindings is the location service. Its zero value is empty.
type Bindings struct {
	sharing Sharing

	mu     sync.Mutex
	byUser map[string]history
	// byRemote holds the user of each binding: a phone may have several accounts.
	byRemote map[netip.AddrPort][]string
	swept    time.Time
}

// Register applies an authenticated REGISTER (RFC 3261 10.3), wholly or not at
// all, and returns the Contact headers for its response.
func (b *Bindings) Register(user string, req *wire.Message, from transport.Flow) ([]wire.Header, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now, seal := time.Now(), b.sharing.sealOf(user)
	h := slices.Clone(b.byUser[user])
	defaultExpiry := Expiry(req.Get("Expires"), maxExpiry, maxExpiry)

	contacts := req.List("Contact")
	for _, element := range contacts {
		next := Binding{Contact: everyContact, Node: b.sharing.Node, stamp: h.nextStamp(now)}
		if element == everyContact {
			if defaultExpiry != 0 || len(contacts) > 1 {
				return nil, errors.New("the Contact * must stand alone, with Expires: 0")
			}
			h = h.with(next)
			continue
		}
		contact, err := wire.ParseAddress(element)
		if err != nil {
			return nil, fmt.Errorf("header Contact: %w", err)
		}
		overtakes := func(o Binding) bool { return o.Contact == contact.URI && o.callID == req.CallID && o.cseq > req.CSeq }
		if slices.ContainsFunc(h.live(now, seal), overtakes) {
			return nil, errors.New("a later REGISTER has overtaken this one")
		}
		next.Contact = contact.URI
		asked, _ := contact.Params.Lookup("expires")
		if d := Expiry(asked, defaultExpiry, maxExpiry); d > 0 {
			next.Flow, next.Expires, next.callID, next.cseq, next.seal = from, now.Add(d), req.CallID, req.CSeq, seal
		}
		h = h.with(next)
		live := h.live(now, seal)
		for _, oldest := range live[min(len(live), maxBindings):] {
			h = h.with(oldest.endedBy(b.sharing.Node))
		}
		h = h.trimmed(now)
	}
	if len(contacts) > 0 {
		b.store(user, h, now)
		b.sharing.changed(user)
	}

	var headers []wire.Header
	for _, binding := range b.live(user, now) {
		left := (binding.Expires.Sub(now) + time.Second - 1) / time.Second
		headers = append(headers, wire.Header{Name: "Contact", Value: fmt.Sprintf("<%s>;expires=%d", binding.Contact, left)})
	}
	return headers, nil
}

// Forget ends the bindings that these users have made at this node. Their seals
// hide those at others.
func (b *Bindings) Forget(users []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	for _, user := range users {
		h := slices.Clone(b.byUser[user])
		for _, binding := range b.byUser[user] {
			if binding.Node == b.sharing.Node && binding.Expires.After(now) {
				h = h.with(binding.endedBy(binding.Node))
				b.sharing.changed(user)
			}
		}
		b.store(user, h, now)
	}
}

func (b *Bindings) store(user string, h history, now time.Time) {
	if b.byUser == nil {
		b.byUser, b.byRemote, b.swept = map[string]history{}, map[netip.AddrPort][]string{}, now
	}
	for _, old := range b.byUser[user] {
		remote := old.Flow.Remote
		b.byRemote[remote] = slices.DeleteFunc(b.byRemote[remote], func(name string) bool { return name == user })
		if len(b.byRemote[remote]) == 0 {
			delete(b.byRemote, remote)
		}
	}
	if b.byUser[user] = h.trimmed(now); len(b.byUser[user]) == 0 {
		delete(b.byUser, user)
	}
	for _, binding := range b.byUser[user] {
		if binding.Expires.After(now) {
			b.byRemote[binding.Flow.Remote] = append(b.byRemote[binding.Flow.Remote], user)
		}
	}
	if now.Sub(b.swept) > maxExpiry {
		b.sweep(now)
	}
}

// sweep forgets the users of whom nothing is left.
func (b *Bindings) sweep(now time.Time) {
	b.swept = now
	for user, h := range b.byUser {
		if !h[0].matters(now) {
			b.store(user, slices.Clone(h), now)
		}
	}
}

// Expiry reads a number of seconds, and grants no more than most.
func Expiry(seconds string, fallback, most time.Duration) time.Duration {
	n, err := strconv.ParseUint(seconds, 10, 32)
	if err != nil {
		return fallback
	}
	return min(time.Duration(n)*time.Second, most)
}

// Of returns a user's bindings, the latest first.
func (b *Bindings) Of(user string) []Binding {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.live(user, time.Now())
}

// At reports whether a user is registered from exactly that address and port.
func (b *Bindings) At(remote netip.AddrPort) bool {
	return b.any(remote, func(transport.Flow) bool { return true })
}

// On reports whether a user is registered on exactly that flow.
func (b *Bindings) On(f transport.Flow) bool {
	return b.any(f.Remote, func(o transport.Flow) bool {
		return o.Network == f.Network && o.Local == f.Local && o.Redial == f.Redial
	})
}

func (b *Bindings) any(remote netip.AddrPort, fits func(transport.Flow) bool) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.ContainsFunc(b.byRemote[remote], func(user string) bool {
		return slices.ContainsFunc(b.live(user, time.Now()), func(o Binding) bool { return o.Flow.Remote == remote && fits(o.Flow) })
	})
}

// live keeps to the limit even where two nodes have each filled the last place.
func (b *Bindings) live(user string, now time.Time) []Binding {
	if len(b.byUser[user]) == 0 {
		return nil
	}
	live := b.byUser[user].live(now, b.sharing.sealOf(user))
	return live[:min(len(live), maxBindings)]
}
