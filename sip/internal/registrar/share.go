package registrar

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

const (
	// maxShared is the most that a binding's Contact and Call-ID may take in a record.
	maxShared = 2048
	// maxUsers limits the users that are learnt from other nodes. They need not be in this node's configuration, which may
	// not have been reloaded yet.
	maxUsers = 1_000_000
)

// Sharing holds what Bindings need to be replicated among the nodes of a cluster.
type Sharing struct {
	Node string
	// Secret is the same at all nodes, and unknown to whoever reads their records.
	Secret string
	// Password returns a user's current password, or "" if there is no such user.
	Password func(user string) string
	// Changed is called when a user's record has changed. It must not block.
	Changed func(user string)
}

// Share turns replication on. It must be called before any other method.
func (b *Bindings) Share(s Sharing) { b.sharing = s }

func (s Sharing) isOn() bool { return s.Node != "" }

func (s Sharing) changed(user string) {
	if s.isOn() {
		s.Changed(user)
	}
}

// fingerprint ties a binding to the password that it was made with. It is a keyed hash, since even a few bits of a plain
// hash would allow a dictionary attack by anyone who reads the store.
type fingerprint uint64

func (s Sharing) sign(text string) fingerprint {
	mac := hmac.New(sha256.New, []byte(s.Secret))
	mac.Write([]byte(text))
	return fingerprint(binary.BigEndian.Uint64(mac.Sum(nil)))
}

// fingerprintOf returns the fingerprint of a user's current password. For an unknown user, it matches no binding.
func (s Sharing) fingerprintOf(user string) fingerprint {
	if !s.isOn() {
		return 0
	}
	return s.sign(user + "\n" + s.Password(user))
}

// record holds the updates that one node has made to one user's bindings.
type record struct {
	node, user string
	// secret is the fingerprint of the empty text, by which a node notices that the writer has another secret.
	secret  fingerprint
	updates []Binding
}

func (r *record) walk(c *stored.Coder) {
	c.Version(1)
	c.String(&r.node, &r.user)
	stored.Int(c, &r.secret)
	count := len(r.updates)
	stored.Int(c, &count)
	if count > maxHistory {
		c.Fail(stored.ErrDamaged)
	} else if c.Reading() {
		r.updates = make([]Binding, count)
	}
	for i := range r.updates {
		b := &r.updates[i]
		c.String(&b.Contact)
		c.Time(&b.stamp, &b.Expires)
		if !b.Expires.IsZero() {
			c.String(&b.callID)
			stored.Int(c, &b.cseq)
			stored.Int(c, &b.fingerprint)
			b.Flow.Walk(c)
		}
		b.Node = r.node
		if b.Contact == "" || !b.fits() {
			c.Fail(stored.ErrDamaged)
		}
	}
}

func (b Binding) fits() bool { return len(b.Contact)+len(b.callID) <= maxShared }

// Record returns what the other nodes must learn of a user from this one, or nil,
// and for how long that matters.
func (b *Bindings) Record(user string) (value []byte, lasts time.Duration) {
	r, now := record{node: b.sharing.Node, user: user, secret: b.sharing.sign("")}, time.Now()
	b.mu.Lock()
	for _, update := range b.byUser[user] {
		if update.Node == r.node && update.fits() && update.matters(now) {
			r.updates = append(r.updates, update)
		}
	}
	b.mu.Unlock()
	if r.updates == nil {
		return nil, 0
	}
	for i, update := range r.updates {
		if f := update.Flow; f.Edge == nil && !update.Expires.IsZero() {
			r.updates[i].Flow = f.ViaEdge(transport.Edge{Node: r.node, Self: f.Advertised()})
		}
	}
	c := stored.Writer(nil)
	r.walk(c)
	return c.Written(), maxExpiry
}

// Learn merges a record into the bindings. The record may be out of date, or from an earlier run of this node.
func (b *Bindings) Learn(value []byte) (user string, err error) {
	var r record
	c := stored.Reader(value)
	r.walk(c)
	if c.End() != nil {
		return "", c.Err()
	}
	if r.secret != b.sharing.sign("") {
		return "", fmt.Errorf("node %q has stored it under another secret", r.node)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	now, h := time.Now(), slices.Clone(b.byUser[r.user])
	if h == nil && len(b.byUser) >= maxUsers {
		return "", errors.New("a million users have registrations already")
	}
	for _, update := range r.updates {
		if latest := now.Add(maxExpiry); update.Expires.After(latest) {
			update.Expires = latest
		}
		h = h.with(update)
	}
	b.store(r.user, h, now)
	return r.user, nil
}
