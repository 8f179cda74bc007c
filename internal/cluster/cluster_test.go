package cluster

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nkeys"

	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/internal/test/natstest"
)

// patient gives a node a lease that no busy machine lets expire.
func patient(h *host) { h.config.Lease = 20 * time.Second }

func (h *host) keys(pattern string) []string {
	return must(h.epoch.Load().keys(h.t.Context(), pattern))
}

func (h *host) expectState(name string, state State) {
	h.t.Helper()
	h.until("see "+name+" "+string(state), func() bool {
		return slices.ContainsFunc(h.Members(), func(m Member) bool { return m.Name == name && m.State == state })
	})
}

func expectRecords(t *testing.T, want int, hosts ...*host) {
	t.Helper()
	got := 0
	for _, h := range hosts {
		h.expectCalls(0)
		got += int(h.records.Load())
	}
	if got != want {
		t.Errorf("got %d records, want %d", got, want)
	}
}

func TestSurvivorsRaceAndEachCallHasOne(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a")
	a.connect(1000)
	a.expectCalls(1000)
	a.kill()
	first, second := start(t, server, "a"), start(t, server, "a") // so that both are successors
	first.expectLog("another node has this node's name")
	first.expectState("a", Duplicate)
	first.until("share the calls", func() bool { return first.kept()+second.kept() >= 1000 })
	if claims := first.Stats().Resumed + second.Stats().Resumed; claims > 1000 {
		t.Errorf("%d calls were claimed", claims)
	}

	first.kill() // the calls stay in the first process's shard
	second.expectCalls(1000)
	second.hangUp()
	expectRecords(t, 1000, second)
}

func TestNothingIsLeftInTheStore(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a")
	a.connect(50)
	a.expectCalls(50)
	a.leave()
	again := start(t, server, "a")
	again.expectCalls(50)
	again.hangUp()
	expectRecords(t, 50, again)
	again.until("leave only its lease", func() bool { return len(again.keys(">")) == 1 })
}

func TestNewerCallsAreLeftAndDamagedOnesDeleted(t *testing.T) {
	t.Parallel()
	server, later := natstest.Start(t), func(h *host) { h.version = 2 }
	a, b := start(t, server, "a", later, patient), start(t, server, "b", patient)
	a.connect(3)
	a.expectCalls(3)
	in := a.epoch.Load()
	must(in.put(callPrefix+a.process+".DAMAGED", 0, []byte{1, 200}).result(t.Context()))
	a.leave()
	b.expectLog("left for a node that can read them\" node=a calls=3")
	b.expectLog("cannot be read, and is deleted")
	b.leave()
	start(t, server, "c", later, patient).expectCalls(3)
}

func TestCallsEndAtBothNodesOfAPartition(t *testing.T) {
	t.Parallel()
	for name, endsAtSurvivor := range map[string]bool{"at both": true, "at the node that is cut off": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := natstest.Start(t)
			a, b := start(t, server, "a"), start(t, server, "b", patient)
			a.connect(20)
			a.expectCalls(20)
			a.way.Cut()
			b.until("claim the calls", func() bool { wake.Signal(b.renewDue); return b.kept() == 20 })
			a.hangUp()
			if endsAtSurvivor {
				b.hangUp()
				b.expectCalls(0)
			}
			a.connect(1) // which nobody else can know of
			a.hangUp()
			if got := a.records.Load(); got != 1 {
				t.Errorf("%d records were written without the store, want 1", got)
			}
			a.way.Mend()
			expectRecords(t, 21, a, b)
		})
	}
}

func TestAnswersOfTheStoreAreLost(t *testing.T) {
	t.Parallel()
	a := start(t, natstest.Start(t), "a")
	a.connect(10)
	a.expectCalls(10)
	a.way.Deafen()
	a.hangUp()
	a.connect(5)
	a.expectState("a", CutOff)
	a.way.Mend()
	a.expectCalls(5)
	a.hangUp()
	expectRecords(t, 15, a)
}

func TestStoreLosesEverything(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a := start(t, server, "a")
	a.connect(10)
	a.expectCalls(10)
	server.Kill()
	server.Wipe()
	server.Restart()
	a.expectLog("has lost the cluster's bucket")
	a.until("store its calls again", func() bool { return len(a.keys("call.>")) == 10 })
	a.leave()
	start(t, server, "b").expectCalls(10)
}

func TestLogin(t *testing.T) {
	t.Parallel()
	key := must(nkeys.CreateUser())
	for name, c := range map[string]struct {
		server string
		login  func(*host)
	}{
		"password": {`user: gw, password: secret`, func(h *host) { h.config.User, h.config.Password = "gw", "secret" }},
		"token":    {`token: secret`, func(h *host) { h.config.Token = "secret" }},
		"nkey":     {`users: [{nkey: ` + must(key.PublicKey()) + `}]`, func(h *host) { h.config.NKey = must(key.Seed()) }},
	} {
		t.Run(name, func(t *testing.T) {
			a := start(t, natstest.Start(t, "authorization: {"+c.server+"}"), "a", c.login)
			a.connect(1)
			a.expectCalls(1)
			if strings.Contains(a.output(), "secret") {
				t.Error("the log holds the secret")
			}
		})
	}
}
