package release

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// bucket is a copy of all that a cluster has in NATS.
type bucket struct {
	Stream  jetstream.StreamConfig `json:"stream"`
	Entries []entry                `json:"entries"`
}

// entry is one key of a bucket. The entries are in the order of their revisions.
type entry struct {
	Key    string      `json:"key"`
	Header nats.Header `json:"header,omitempty"`
	Value  []byte      `json:"value"`
}

func (e entry) callID() string { return e.Key[strings.LastIndexByte(e.Key, '.')+1:] }

func (b bucket) subjectPrefix() string { return strings.TrimSuffix(b.Stream.Subjects[0], ">") }

// withPrefix returns the entries whose keys begin with it.
func (b bucket) withPrefix(prefix string) []entry {
	return slices.DeleteFunc(slices.Clone(b.Entries), func(e entry) bool { return !strings.HasPrefix(e.Key, prefix) })
}

func connectNATS(t *testing.T, url string) jetstream.JetStream {
	conn, err := nats.Connect(url, nats.Timeout(patience))
	check(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(patience))
	check(t, err)
	return js
}

func readBucket(t *testing.T, url string) (b bucket) {
	stream, err := connectNATS(t, url).Stream(t.Context(), "KV_isthmus_default")
	check(t, err)
	info, err := stream.Info(t.Context(), jetstream.WithSubjectFilter(">"))
	check(t, err)
	b.Stream = info.Config
	byRevision := map[uint64]entry{}
	for subject := range info.State.Subjects {
		m, err := stream.GetLastMsgForSubject(t.Context(), subject)
		check(t, err)
		delete(m.Header, jetstream.ExpectedLastSubjSeqHeader) // It was a condition of the write, and would fail in a new stream.
		byRevision[m.Sequence] = entry{strings.TrimPrefix(subject, b.subjectPrefix()), m.Header, m.Data}
	}
	for _, revision := range slices.Sorted(maps.Keys(byRevision)) {
		b.Entries = append(b.Entries, byRevision[revision])
	}
	return b
}

// restore makes the bucket on a server that has none.
func (b bucket) restore(t *testing.T, url string) {
	js := connectNATS(t, url)
	_, err := js.CreateStream(t.Context(), b.Stream)
	check(t, err)
	for _, e := range b.Entries {
		_, err := js.PublishMsg(t.Context(), &nats.Msg{Subject: b.subjectPrefix() + e.Key, Header: e.Header, Data: e.Value})
		check(t, err)
	}
}
