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
	// maxUsers bounds those that are learnt of. They need not be in this node's
	// configuration, which may be a reload behind.
	maxUsers = 1_000_000
)

// Sharing makes Bindings those of one node among several.
type Sharing struct {
	Node string
	// Secret is the same at all nodes, and unknown to whoever reads their records.
	Secret string
	// Password returns a user's present one, or "" if there is no such user.
	Password func(user string) string
	// Changed says that a user's record has changed. It must not block.
	Changed func(user string)
}

// Share precedes all other use.
func (b *Bindings) Share(s Sharing) { b.sharing = s }

func (s Sharing) isOn() bool { return s.Node != "" }

func (s Sharing) changed(user string) {
	if s.isOn() {
		s.Changed(user)
	}
}

// seal ties a binding to the password that it was made with. It is keyed, since
// even a few bits of a plain hash would let a reader sift a dictionary.
type seal uint64

func (s Sharing) sign(text string) seal {
	mac := hmac.New(sha256.New, []byte(s.Secret))
	mac.Write([]byte(text))
	return seal(binary.BigEndian.Uint64(mac.Sum(nil)))
}

// sealOf returns one that is on no binding if there is no such user.
func (s Sharing) sealOf(user string) seal {
	if !s.isOn() {
		return 0
	}
	return s.sign(user + "\n" + s.Password(user))
}

// record is what one node has to say of one user.
type record struct {
	node, user string
	secret     seal // of no text, so that a node can tell why all other seals differ
	words      []Binding
}

func (r *record) walk(c *stored.Coder) {
	c.Version(1)
	c.String(&r.node, &r.user)
	stored.Int(c, &r.secret)
	count := len(r.words)
	stored.Int(c, &count)
	if count > maxHistory {
		c.Fail(stored.ErrDamaged)
	} else if c.Reading() {
		r.words = make([]Binding, count)
	}
	for i := range r.words {
		b := &r.words[i]
		c.String(&b.Contact)
		c.Time(&b.stamp, &b.Expires)
		if !b.Expires.IsZero() {
			c.String(&b.callID)
			stored.Int(c, &b.cseq)
			stored.Int(c, &b.seal)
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
	for _, word := range b.byUser[user] {
		if word.Node == r.node && word.fits() && word.matters(now) {
			r.words = append(r.words, word)
		}
	}
	b.mu.Unlock()
	if r.words == nil {
		return nil, 0
	}
	for i, word := range r.words {
		if f := word.Flow; f.Detour == nil && !word.Expires.IsZero() {
			r.words[i].Flow = f.Through(transport.Detour{Node: r.node, Self: f.Advertised()})
		}
	}
	c := stored.Writer(nil)
	r.walk(c)
	return c.Written(), maxExpiry
}

// Learn takes in a record, which may be an old one, or of this node's former run.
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
	for _, word := range r.words {
		if latest := now.Add(maxExpiry); word.Expires.After(latest) {
			word.Expires = latest
		}
		h = h.with(word)
	}
	b.store(r.user, h, now)
	return r.user, nil
}
