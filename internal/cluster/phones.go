package cluster

import (
	"context"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const phonePrefix = "phone."

// phones are the users of whose registrations the node has something to say. Each
// node has a key of its own for a user, so no write needs a compare-and-swap.
type phones struct {
	due signal

	mu    sync.Mutex
	dirty map[string]bool // their keys wait to be written

	// These are sharePhones's alone.
	own   map[string]bool // they have keys
	epoch string          // of the bucket that those are in
}

// Changed implements sip.Cluster.
func (l *Link) Changed(user string) {
	l.phones.mu.Lock()
	defer l.phones.mu.Unlock()
	l.phones.dirty[user] = true
	l.phones.due.raise()
}

// ownPhones begins the node's keys. They bear its name, so that its next run finds them.
func (l *Link) ownPhones() string { return phonePrefix + token(l.Name()) + "." }

// sharePhones follows the bucket whenever that can be reached.
func (l *Link) sharePhones(ctx context.Context) {
	failures := 0
	for n := l.node; sleep(ctx, n.beat()/10); {
		if !n.writable() {
			continue
		}
		began := time.Now()
		err := l.followPhones(ctx, n.term.Load().bucket)
		failures++
		if err == nil || time.Since(began) > 2*n.config.Lease {
			failures = 0
		}
		if failures > 3 && ctx.Err() == nil { // a few in a row come with any loss of a NATS server
			l.warn("registrations are not shared for now", err)
			sleep(ctx, n.beat())
		}
	}
}

// followPhones reads every registration and then each change, and writes the node's
// own. It ends when changes may have been missed.
func (l *Link) followPhones(ctx context.Context, b *bucket) error {
	n, p := l.node, &l.phones
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	reconnects := n.conn.Stats().Reconnects
	wanted, err := l.lastPhone(ctx, b)
	if err != nil {
		return err
	}
	updates, err := b.watch(ctx, phonePrefix+">", 2*n.beat())
	if err != nil {
		return err
	}
	defer func() {
		cancel()
		for range updates { // its goroutine blocks until the channel is read
		}
	}()
	if p.epoch != b.epoch {
		for user := range p.own {
			l.Changed(user)
		}
		p.epoch = b.epoch
	}
	n.tell("") // a node that learns of our phones should know of us

	var (
		due          signal // nil until all is read, or a write would replace what the former run knew
		seen         uint64
		begun, moved bool
	)
	for checks := time.Tick(2 * n.beat()); ; {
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
				due.raise()
			}
		case <-due:
			err = l.writePhones(ctx, b)
		case <-checks: // the consumer's server may have died, or lag behind the leader
			if !n.writable() || n.conn.Stats().Reconnects != reconnects || n.term.Load().epoch != b.epoch {
				return nil
			}
			if (!begun || seen < wanted) && !moved && len(updates) == 0 {
				return errStalled
			}
			moved = false
			if due != nil {
				wanted, err = l.lastPhone(ctx, b)
			}
		case <-ctx.Done():
			err = ctx.Err()
		}
		if err != nil {
			return err
		}
	}
}

// lastPhone asks the leader for the latest revision of any registration.
func (l *Link) lastPhone(ctx context.Context, b *bucket) (uint64, error) {
	ctx, cancel := l.node.bounded(ctx)
	defer cancel()
	last, err := b.get(ctx, phonePrefix+">")
	return last.revision, err
}

// watch yields the keys that match a pattern, then nil, and then each change until ctx ends.
func (b *bucket) watch(ctx context.Context, pattern string, patience time.Duration) (<-chan jetstream.KeyValueEntry, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer time.AfterFunc(patience, func() { cancel(errNoConsumer) }).Stop()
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
	} else if strings.HasPrefix(e.Key(), l.ownPhones()) {
		l.phones.own[user] = true
	}
}

// writePhones writes one batch. What fails stays dirty.
func (l *Link) writePhones(ctx context.Context, b *bucket) (failure error) {
	p, swaps := &l.phones, map[string]swap{}
	for _, user := range p.take() {
		if record, lasts := l.sip.Bindings(user); record == nil {
			delete(p.own, user)
		} else {
			p.own[user], swaps[user] = true, b.set(l.ownPhones()+token(user), record, lasts)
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

func (p *phones) take() (users []string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for user := range p.dirty {
		if len(users) == maxBatch {
			p.due.raise()
			break
		}
		users = append(users, user)
		delete(p.dirty, user)
	}
	return users
}

// set starts to write a key, whatever it holds. NATS removes it after a time.
func (b *bucket) set(key string, value []byte, lasts time.Duration) swap {
	future, err := b.js.PublishMsgAsync(&nats.Msg{Subject: b.prefix + key, Header: nats.Header{jetstream.MsgTTLHeader: {lasts.String()}}, Data: value})
	return swap{future, err}
}
