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

	callID string
	cseq   uint32
}

// Bindings is the location service. Its zero value is empty.
type Bindings struct {
	mu     sync.Mutex
	byUser map[string][]Binding // the latest first
	// byRemote holds the user of each binding: a phone may have several accounts.
	byRemote map[netip.AddrPort][]string
}

// Register applies an authenticated REGISTER (RFC 3261 10.3), wholly or not at
// all, and returns the Contact headers for its response.
func (b *Bindings) Register(user string, req *wire.Message, from transport.Flow) ([]wire.Header, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	bindings := b.live(user, now)
	defaultExpiry := Expiry(req.Get("Expires"), maxExpiry, maxExpiry)

	contacts := req.List("Contact")
	for _, element := range contacts {
		if element == "*" {
			if defaultExpiry != 0 || len(contacts) > 1 {
				return nil, errors.New("the Contact * must stand alone, with Expires: 0")
			}
			bindings = nil
			continue
		}
		contact, err := wire.ParseAddress(element)
		if err != nil {
			return nil, fmt.Errorf("header Contact: %w", err)
		}
		if i := slices.IndexFunc(bindings, func(o Binding) bool { return o.Contact == contact.URI }); i >= 0 {
			if bindings[i].callID == req.CallID && bindings[i].cseq > req.CSeq {
				return nil, errors.New("a later REGISTER has overtaken this one")
			}
			bindings = slices.Delete(bindings, i, i+1)
		}
		asked, _ := contact.Params.Lookup("expires")
		if d := Expiry(asked, defaultExpiry, maxExpiry); d > 0 {
			bindings = slices.Insert(bindings, 0, Binding{contact.URI, from, now.Add(d), req.CallID, req.CSeq})
			bindings = bindings[:min(len(bindings), maxBindings)]
		}
	}
	b.store(user, bindings)

	headers := make([]wire.Header, len(bindings))
	for i, binding := range bindings {
		left := (binding.Expires.Sub(now) + time.Second - 1) / time.Second
		headers[i] = wire.Header{Name: "Contact", Value: fmt.Sprintf("<%s>;expires=%d", binding.Contact, left)}
	}
	return headers, nil
}

// Forget removes the bindings of these users.
func (b *Bindings) Forget(users []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, user := range users {
		b.store(user, nil)
		delete(b.byUser, user)
	}
}

func (b *Bindings) store(user string, bindings []Binding) {
	if b.byUser == nil {
		b.byUser, b.byRemote = map[string][]Binding{}, map[netip.AddrPort][]string{}
	}
	for _, old := range b.byUser[user] {
		remote := old.Flow.Remote
		b.byRemote[remote] = slices.DeleteFunc(b.byRemote[remote], func(name string) bool { return name == user })
		if len(b.byRemote[remote]) == 0 {
			delete(b.byRemote, remote)
		}
	}
	b.byUser[user] = bindings
	for _, binding := range bindings {
		b.byRemote[binding.Flow.Remote] = append(b.byRemote[binding.Flow.Remote], user)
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
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.ContainsFunc(b.byRemote[remote], func(user string) bool {
		return slices.ContainsFunc(b.live(user, time.Now()), func(o Binding) bool { return o.Flow.Remote == remote })
	})
}

func (b *Bindings) live(user string, now time.Time) []Binding {
	return slices.DeleteFunc(slices.Clone(b.byUser[user]), func(o Binding) bool { return !o.Expires.After(now) })
}
