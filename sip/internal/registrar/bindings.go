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
	maxExpiry = time.Hour
	// maxBindings limits the bindings of one user. A further binding replaces the oldest.
	maxBindings = 8
)

// Binding is one place where a user can be called.
type Binding struct {
	Contact string
	// Flow is the flow that the REGISTER came on. Calls go there and never to the Contact's host, so a user cannot aim the
	// gateway at somebody else.
	Flow    transport.Flow
	Expires time.Time
	// Node is the node that accepted the REGISTER. It is empty outside a cluster.
	Node string

	callID      string
	cseq        uint32
	stamp       time.Time // the timestamp that orders a user's REGISTERs across nodes
	fingerprint fingerprint
}

// Bindings is the location service. Its zero value is empty.
type Bindings struct {
	sharing Sharing

	mu     sync.Mutex
	byUser map[string]history
	// byRemote holds the users who are registered from each address. Behind a load balancer, one address has them all.
	byRemote map[netip.AddrPort]map[string]struct{}
	swept    time.Time
}

// Register applies an authenticated REGISTER (RFC 3261 10.3), wholly or not at
// all, and returns the Contact headers for its response.
func (b *Bindings) Register(user string, req *wire.Message, from transport.Flow) ([]wire.Header, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now, fingerprint := time.Now(), b.sharing.fingerprintOf(user)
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
		if slices.ContainsFunc(h.live(now, fingerprint), overtakes) {
			return nil, errors.New("a later REGISTER has overtaken this one")
		}
		next.Contact = contact.URI
		asked, _ := contact.Params.Lookup("expires")
		if d := Expiry(asked, defaultExpiry, maxExpiry); d > 0 {
			next.Flow, next.Expires, next.callID, next.cseq, next.fingerprint = from, now.Add(d), req.CallID, req.CSeq, fingerprint
		}
		h = h.with(next)
		live := h.live(now, fingerprint)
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

// Forget ends the bindings that these users have made at this node. Their bindings at other nodes no longer count either,
// because the fingerprint of the password has changed.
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
		b.byUser, b.byRemote, b.swept = map[string]history{}, map[netip.AddrPort]map[string]struct{}{}, now
	}
	// Outside a cluster no node could bring back an ended binding, so none is kept.
	if !b.sharing.isOn() {
		h = h.live(now, 0)
	}
	for _, old := range b.byUser[user] {
		delete(b.byRemote[old.Flow.Remote], user)
		if len(b.byRemote[old.Flow.Remote]) == 0 {
			delete(b.byRemote, old.Flow.Remote)
		}
	}
	b.byUser[user] = h.trimmed(now)
	if len(b.byUser[user]) == 0 {
		delete(b.byUser, user)
	}
	for _, binding := range b.byUser[user] {
		remote := binding.Flow.Remote
		if binding.Expires.After(now) {
			if b.byRemote[remote] == nil {
				b.byRemote[remote] = map[string]struct{}{}
			}
			b.byRemote[remote][user] = struct{}{}
		}
	}
	if now.Sub(b.swept) > maxExpiry {
		b.sweep(now)
	}
}

// sweep forgets the users whose bindings have all expired.
func (b *Bindings) sweep(now time.Time) {
	b.swept = now
	for user, h := range b.byUser {
		if !h[0].matters(now) {
			b.store(user, slices.Clone(h), now)
		}
	}
}

// Expiry reads a number of seconds and limits it to most. It returns fallback if the text is no number.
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
	users := b.byRemote[remote]
	if len(users) == 0 {
		return false
	}
	now := time.Now()
	there := func(o Binding) bool { return o.Flow.Remote == remote && fits(o.Flow) && o.Expires.After(now) }
	for user := range users {
		// The first test only avoids computing a fingerprint.
		if slices.ContainsFunc(b.byUser[user], there) && slices.ContainsFunc(b.live(user, now), there) {
			return true
		}
	}
	return false
}

// live returns a user's current bindings. It applies maxBindings again, since two nodes may each have added the last one.
func (b *Bindings) live(user string, now time.Time) []Binding {
	if len(b.byUser[user]) == 0 {
		return nil
	}
	live := b.byUser[user].live(now, b.sharing.fingerprintOf(user))
	return live[:min(len(live), maxBindings)]
}
