package cluster

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const registrationPrefix = "phone."

// registrations tracks the users whose registrations this node stores. Each node has a key of its own for a user, so no
// write needs a compare-and-swap.
type registrations struct {
	due chan struct{}

	mu    sync.Mutex
	dirty map[string]bool // the users whose keys wait to be written

	// Only the goroutine of shareRegistrations uses these fields.
	own      map[string]bool // the users who have a key of this node's
	bucketID string          // the id of the bucket that has those keys
}

// Changed implements sip.Cluster.
func (l *Link) Changed(user string) {
	l.registrations.mu.Lock()
	defer l.registrations.mu.Unlock()
	l.registrations.dirty[user] = true
	wake.Signal(l.registrations.due)
}

// ownPrefix begins the node's keys. They bear the node's name, so that its next run finds them.
func (l *Link) ownPrefix() string { return registrationPrefix + token(l.Name()) + "." }

// shareRegistrations follows the bucket whenever it can be reached.
func (l *Link) shareRegistrations(ctx context.Context) {
	failures := 0
	for n := l.node; wake.Sleep(ctx, n.renewInterval()/10); {
		if !n.writable() {
			continue
		}
		began := time.Now()
		err := l.followRegistrations(ctx, n.epoch.Load().bucket)
		failures++
		if err == nil || time.Since(began) > 2*n.config.Lease {
			failures = 0
		}
		// The loss of one NATS server causes a few failures in a row, which need no warning.
		if failures > 3 && ctx.Err() == nil {
			l.warn("registrations are not shared for now", err)
			wake.Sleep(ctx, n.renewInterval())
		}
	}
}

// followRegistrations reads every registration and then each change, and writes the node's
// own. It ends when changes may have been missed.
func (l *Link) followRegistrations(ctx context.Context, b *bucket) error {
	n, p := l.node, &l.registrations
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	reconnects := n.conn.Stats().Reconnects
	wanted, err := l.lastRegistration(ctx, b)
	if err != nil {
		return err
	}
	updates, err := b.watch(ctx, registrationPrefix+">", 2*n.renewInterval())
	if err != nil {
		return err
	}
	defer func() {
		cancel()
		for range updates { // The watcher's goroutine blocks until the channel is read.
		}
	}()
	if p.bucketID != b.bucketID {
		for user := range p.own {
			l.Changed(user)
		}
		p.bucketID = b.bucketID
	}
	n.notify("") // A node that learns of our registrations must also know our lease.

	var (
		// due is nil until every key is read, or a write would replace what the former run stored.
		due          chan struct{}
		seen         uint64
		begun, moved bool
	)
	for checks := time.Tick(2 * n.renewInterval()); ; {
		select {
		case e, open := <-updates:
			if !open {
				return errStalled
			}
			moved, begun = true, begun || e == nil
			if e != nil {
				seen = e.Revision()
				l.learn(e)
			}
			if due == nil && begun && seen >= wanted {
				due = p.due
				wake.Signal(due)
			}
		case <-due:
			err = l.writeRegistrations(ctx, b)
		case <-checks: // The consumer's server may have died, or may lag behind the stream's leader.
			if !n.writable() || n.conn.Stats().Reconnects != reconnects || n.epoch.Load().bucketID != b.bucketID {
				return nil
			}
			if (!begun || seen < wanted) && !moved && len(updates) == 0 {
				return errStalled
			}
			moved = false
			if due != nil {
				wanted, err = l.lastRegistration(ctx, b)
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// lastRegistration asks the stream's leader for the latest revision of any registration.
func (l *Link) lastRegistration(ctx context.Context, b *bucket) (uint64, error) {
	last, err := l.node.read(ctx, b, registrationPrefix+">")
	return last.revision, err
}

// watch yields the keys that match a pattern, then nil, and then each change until ctx ends.
func (b *bucket) watch(ctx context.Context, pattern string, timeout time.Duration) (<-chan jetstream.KeyValueEntry, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer time.AfterFunc(timeout, func() { cancel(errNoConsumer) }).Stop()
	kv, err := b.js.KeyValue(ctx, b.name)
	if err != nil {
		return nil, err
	}
	watcher, err := kv.Watch(ctx, pattern)
	if err != nil {
		return nil, errors.Join(context.Cause(ctx), err)
	}
	return watcher.Updates(), nil
}

func (l *Link) learn(e jetstream.KeyValueEntry) {
	if e.Operation() != jetstream.KeyValuePut {
		return
	}
	if user, err := l.sip.Learn(e.Value()); err != nil {
		l.warn("a stored registration is passed over", err)
	} else if strings.HasPrefix(e.Key(), l.ownPrefix()) {
		l.registrations.own[user] = true
	}
}

// writeRegistrations writes one batch. A user whose write fails stays dirty.
func (l *Link) writeRegistrations(ctx context.Context, b *bucket) (failure error) {
	p, swaps := &l.registrations, map[string]swap{}
	for _, user := range p.take() {
		if record, ttl := l.sip.Bindings(user); record == nil {
			delete(p.own, user)
		} else {
			p.own[user], swaps[user] = true, b.set(l.ownPrefix()+token(user), record, ttl)
		}
	}
	for user, s := range swaps {
		if _, err := s.result(ctx); err != nil {
			failure = err
			l.Changed(user)
		}
	}
	return failure
}

func (p *registrations) take() (users []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for user := range p.dirty {
		if len(users) == maxBatch {
			wake.Signal(p.due)
			break
		}
		users = append(users, user)
		delete(p.dirty, user)
	}
	return users
}

// set starts to write a key, whatever it holds. NATS removes it after a time.
func (b *bucket) set(key string, value []byte, ttl time.Duration) swap {
	future, err := b.js.PublishMsgAsync(&nats.Msg{Subject: b.prefix + key, Header: nats.Header{jetstream.MsgTTLHeader: {ttl.String()}}, Data: value})
	return swap{future, err}
}
