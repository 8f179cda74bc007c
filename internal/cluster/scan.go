package cluster

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// firstWait is how long the first try at a consumer may take. NATS puts one on any
// server of the stream, for a while even on one that is dead, and then gives no answer.
const firstWait = 250 * time.Millisecond

var (
	errNoConsumer = errors.New("the store did not begin to send keys")
	errStalled    = errors.New("the store stopped sending keys")
)

// scan visits the keys that match a pattern, and gives up if the next takes too long.
func (b *bucket) scan(ctx context.Context, pattern string, timeout time.Duration, visit func(key string, e entry) error) error {
	// The consumer's server may lag behind the stream's leader, so the scan is not complete before it has seen this
	// revision.
	bounded, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	last, err := b.get(bounded, pattern)
	if err != nil || last.revision == 0 {
		return err
	}
	kv, err := b.js.KeyValue(bounded, b.name)
	if err != nil {
		return err
	}
	for wait := firstWait; ; wait += wait / 2 {
		s := scanner{last: last.revision, wait: wait, timeout: timeout, visit: visit}
		if err := s.run(ctx, kv, pattern); !errors.Is(err, errNoConsumer) || wait > timeout {
			return err
		}
	}
}

// scanner is one consumer's part of a scan.
type scanner struct {
	last          uint64
	wait, timeout time.Duration // the timeouts for creating the consumer, and for each key
	visit         func(key string, e entry) error
}

func (s scanner) run(ctx context.Context, kv jetstream.KeyValue, pattern string) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stalled := time.AfterFunc(s.wait, func() { cancel(errNoConsumer) })
	defer func() { stalled.Stop() }()
	watcher, err := kv.Watch(ctx, pattern)
	if err != nil {
		return errors.Join(context.Cause(ctx), err)
	}
	defer func() {
		cancel(nil)
		for range watcher.Updates() { // The watcher's goroutine blocks until the channel is read.
		}
	}()
	stalled.Stop()
	stalled = time.AfterFunc(s.timeout, func() { cancel(errStalled) })
	// begun is set once the consumer's server has sent all that it had, and reached once s.last has come.
	var begun, reached bool
	for e := range watcher.Updates() {
		stalled.Stop()
		begun = begun || e == nil
		if e != nil {
			reached = reached || e.Revision() >= s.last
			if e.Operation() == jetstream.KeyValuePut {
				err = s.visit(e.Key(), entry{value: e.Value(), revision: e.Revision()})
			}
		}
		if err != nil || begun && reached {
			return err
		}
		stalled.Reset(s.timeout)
	}
	return errStalled
}
