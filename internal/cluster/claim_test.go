package cluster

import (
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/natstest"
)

func replicated(h *host) { h.config.Replicas = 3 }

// A third of the consumers go to the dead server, so that one of 20 scans all but surely meets it.
func TestScanPassesADeadServer(t *testing.T) {
	if testing.Short() {
		t.Skip("three servers take seconds to elect their leaders")
	}
	t.Parallel()
	servers := natstest.StartThree(t)
	a := start(t, servers[0], "a", replicated, func(h *host) { h.config.Lease = 5 * time.Second })
	a.connect(10)
	a.expectCalls(10)
	in, victim := a.epoch.Load(), servers[1]
	if in.stream.CachedInfo().Cluster.Leader == "n1" {
		victim = servers[2]
	}
	victim.Kill()
	scan := func(timeout time.Duration) (calls int, err error) {
		err = in.scan(t.Context(), callPrefix+">", timeout, func(string, entry) error { calls++; return nil })
		return calls, err
	}
	a.until("find the servers with their leaders again", func() bool { _, err := scan(time.Second); return err == nil })
	for range 20 {
		if calls, err := scan(time.Minute); err != nil || calls != 10 {
			t.Fatalf("found %d calls, and %v", calls, err)
		}
	}
}

func TestClaimedCallStaysStaleWhenHandedOver(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a, b := start(t, server, "a"), start(t, server, "b")
	a.connect(1)
	a.expectCalls(1)
	a.kill()
	b.expectCalls(1)
	b.connect(1)
	b.expectCalls(2)
	b.leave()
	c := start(t, server, "c")
	c.expectCalls(2)
	if got := c.stale.Load(); got != 2 {
		t.Errorf("%d legs will check that their dialogs still exist, want those of one call", got)
	}
}

func TestLateCallGetsItsQuietTime(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a", patient)
	a.busy.Store(true)
	a.leaving.Store(new(time.Now().Add(-time.Minute)))
	answered := time.Now()
	a.connect(1)
	a.expectCalls(0)
	if time.Since(answered) < quietTime {
		t.Errorf("a call that waits for its ACK was handed over after %v", time.Since(answered))
	}
}

func TestCallThatWaitsForASilentPeerIsNotLeftBehind(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a", patient)
	a.connect(1)
	a.expectCalls(1)
	a.silent.Store(true)
	a.hangUp()
	if live := slices.Collect(a.ledger.Live()); len(live) != 1 || live[0].Phase != call.Releasing {
		t.Fatalf("the node has %+v", live)
	}
	key := a.ownedCalls()[0].key()
	a.leave()
	if e := must(start(t, server, "b", patient).epoch.Load().get(t.Context(), key)); !e.deleted || a.records.Load() != 1 {
		t.Errorf("%d records were written, and the key has %+v", a.records.Load(), e)
	}
}

// BenchmarkClaim is what it takes to resume a call of a node that has left, with three servers.
func BenchmarkClaim(b *testing.B) {
	servers := natstest.StartThree(b)
	gone := start(b, servers[0], "a", replicated, patient)
	gone.connect(b.N)
	gone.expectCalls(b.N)
	gone.leave()
	b.ResetTimer()
	successor := start(b, servers[1], "b", replicated, patient)
	successor.until("claim the calls", func() bool { return successor.kept() == b.N })
}

func TestNodeLingersForItsDispatcher(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a, b := start(t, server, "a", func(h *host) { h.config.Lease = 5 * time.Second }), start(t, server, "b", patient)
	a.awaitPeer()
	began := time.Now()
	a.HandOver(t.Context())
	if time.Since(began) < lingerTime {
		t.Errorf("a node left after %v, before a dispatcher has noticed", time.Since(began))
	}
	b.expectState("a", Leaving)
}
