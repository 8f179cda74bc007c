package cluster

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/test/natstest"
)

// recording has a host write its records to a file. A host that is killed never closes that.
func recording(path string) func(*host) {
	return func(h *host) {
		h.writer = must(cdr.Open(cdr.Config{Path: path, Mode: 0o600, Clustered: true}, nil))
		h.Settle(h.writer.Pending())
	}
}

func (h *host) closeRecords() {
	h.t.Helper()
	if err := h.writer.Close(h.t.Context()); err != nil {
		h.t.Fatal(err)
	}
}

func TestRecordsThatARunLeavesPendingAreWrittenOnce(t *testing.T) {
	t.Parallel()
	const calls = 40
	for name, c := range map[string]struct {
		// run ends the calls at a, whose way to the store is mended once it has stopped.
		run      func(a, b *host)
		recorded int // by a's next run, and the others by b
	}{
		"the deletes have no answer": {func(a, b *host) {
			a.way.Deafen()
			a.hangUp()
			key := a.ownedCalls()[0].key()
			b.until("see the deletes", func() bool { e, _ := b.epoch.Load().get(b.t.Context(), key); return e.deleted || !a.writable() })
		}, calls},
		"another node has claimed the calls": {func(a, b *host) {
			a.way.Cut()
			a.hangUp()
			b.expectCalls(calls)
		}, calls},
		"another node has ended some": {func(a, b *host) {
			a.way.Cut()
			a.hangUp()
			b.expectCalls(calls)
			b.hangUpFirst(10)
			b.expectCalls(calls - 10)
		}, calls - 10},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server, path := natstest.Start(t), filepath.Join(t.TempDir(), "calls.jsonl")
			a, b := start(t, server, "a", recording(path)), start(t, server, "b")
			a.connect(calls)
			a.expectCalls(calls)
			c.run(a, b)
			a.leave()
			a.closeRecords()

			again := start(t, server, "a", recording(path))
			again.expectLog("left pending\" records=40")
			expectRecords(t, calls-c.recorded, again, b)
			again.closeRecords()
			if got := bytes.Count(must(os.ReadFile(path)), []byte(`"outcome":"answered"`)); got != c.recorded {
				t.Errorf("the file has %d records, want %d", got, c.recorded)
			}
			if files := must(filepath.Glob(path + "?*")); len(files) > 0 {
				t.Errorf("%v are left", files)
			}
		})
	}
}
