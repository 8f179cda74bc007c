package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	bucketIDKey     = "isthmus_epoch"
	operationHeader = "KV-Operation"
)

// errConflict says that a key is not at the revision that a write expected.
var errConflict = errors.New("the key has another revision")

// bucket is the cluster's key-value bucket. It is used through its stream, since
// the client's own API can neither write asynchronously nor say who deleted a key.
type bucket struct {
	js       jetstream.JetStream
	stream   jetstream.Stream
	name     string
	prefix   string // the prefix of its keys' subjects
	bucketID string // a random id, which changes if NATS loses the bucket and with it every revision
}

// openBucket creates the bucket if there is none, and leaves one that exists as it is.
func openBucket(ctx context.Context, js jetstream.JetStream, c Config) (*bucket, error) {
	b := &bucket{js: js, name: "isthmus_" + c.Name}
	b.prefix = "$KV." + b.name + "."
	var err error
	if b.stream, err = js.Stream(ctx, "KV_"+b.name); errors.Is(err, jetstream.ErrStreamNotFound) {
		b.stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
			Name: "KV_" + b.name, Subjects: []string{b.prefix + ">"}, Replicas: c.Replicas, Storage: jetstream.FileStorage,
			MaxMsgsPerSubject: 1, Discard: jetstream.DiscardNew, DenyDelete: true, AllowRollup: true,
			// Tombstones and registrations expire.
			AllowMsgTTL: true,
			// A direct read could go to a replica, and return an old revision.
			AllowDirect: false,
			Metadata:    map[string]string{bucketIDKey: rand.Text()},
		})
	}
	if err != nil {
		return nil, err
	}
	config := b.stream.CachedInfo().Config
	b.bucketID = config.Metadata[bucketIDKey]
	if b.bucketID == "" || !config.AllowMsgTTL {
		return nil, fmt.Errorf("the bucket %s is unusable: a NATS server older than 2.11 made it, or another program did", b.name)
	}
	return b, nil
}

// entry is what a key holds. Its revision is 0 if the key does not exist.
type entry struct {
	value    []byte
	revision uint64
	deleted  bool // whether it is a tombstone, whose value names the lease that deleted the key
}

func (b *bucket) get(ctx context.Context, key string) (entry, error) {
	m, err := b.stream.GetLastMsgForSubject(ctx, b.prefix+key)
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		return entry{}, nil
	case err != nil:
		return entry{}, err
	default:
		return entry{m.Data, m.Sequence, m.Header.Get(operationHeader) != ""}, nil
	}
}

// keys returns the keys that match a pattern, including deleted ones.
func (b *bucket) keys(ctx context.Context, pattern string) (keys []string, err error) {
	// Info modifies its receiver, so it needs a handle of its own.
	stream, err := b.js.Stream(ctx, "KV_"+b.name)
	if err != nil {
		return nil, err
	}
	info, err := stream.Info(ctx, jetstream.WithSubjectFilter(b.prefix+pattern))
	if err != nil {
		return nil, err
	}
	for subject := range info.State.Subjects {
		keys = append(keys, strings.TrimPrefix(subject, b.prefix))
	}
	return keys, nil
}

// swap is a compare-and-swap in flight. After any error but errConflict, the write may or may not have happened.
type swap struct {
	future jetstream.PubAckFuture
	err    error
}

// put starts to replace a revision. The value must not change before the result is in.
func (b *bucket) put(key string, revision uint64, value []byte) swap {
	return b.publish(key, revision, value, nats.Header{})
}

// delete leaves a tombstone with the deleter's name, which NATS removes after the given time.
func (b *bucket) delete(key string, revision uint64, by string, ttl time.Duration) swap {
	return b.publish(key, revision, []byte(by), nats.Header{operationHeader: {"DEL"}, jetstream.MsgTTLHeader: {ttl.String()}})
}

func (b *bucket) publish(key string, revision uint64, value []byte, header nats.Header) swap {
	header[jetstream.ExpectedLastSubjSeqHeader] = []string{strconv.FormatUint(revision, 10)}
	future, err := b.js.PublishMsgAsync(&nats.Msg{Subject: b.prefix + key, Header: header, Data: value})
	return swap{future, err}
}

// result waits for the new revision.
func (s swap) result(ctx context.Context) (uint64, error) {
	if s.err != nil {
		return 0, s.err
	}
	select {
	case ack := <-s.future.Ok():
		return ack.Sequence, nil
	case err := <-s.future.Err():
		api, ok := errors.AsType[*jetstream.APIError](err)
		if ok && (api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || api.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequenceConstant) {
			err = errConflict
		}
		return 0, err
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}
