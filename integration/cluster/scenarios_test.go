package cluster

import (
	"os"
	"strings"
	"testing"
	"time"
)

func TestCluster(t *testing.T) {
	if os.Getenv("ISTHMUS_TEST_CLUSTER") == "" {
		t.Skip("it takes minutes: make test-cluster")
	}
	image := makeImage(t)
	for _, scenario := range []struct {
		name string
		play func(*testing.T, *site)
	}{
		{"node loss", nodeLoss},
		{"cut off from NATS", cutOffFromNATS},
		{"cut off from everything", cutOffFromEverything},
		{"loss of the leader", lossOfTheLeader},
		{"rolling restart", rollingRestart},
		{"restart alone", restartAlone},
		{"floating address", floatingAddress},
	} {
		t.Run(scenario.name, func(t *testing.T) {
			t.Parallel()
			scenario.play(t, newSite(t, image))
		})
	}
}

// twoNodes returns one that has all the calls, and one that has none.
func (s *site) twoNodes(t traffic) (a, b *node) {
	s.startDispatcher(2)
	a = s.addNode()
	s.call(t)
	return a, s.addNode()
}

func nodeLoss(t *testing.T, s *site) {
	a, b := s.twoNodes(traffic{Held: 1000})
	a.kill()
	s.cue("END", 1, 500) // before anyone knows of the loss
	b.expectResumed(1000)
	s.cue("END", 501, 1000)
	s.expectOffice("ended", 1000)
	equal(t, "who wrote the records", s.finish(), strings.Repeat("b", 1000))
}

// The dispatcher still reaches a, which serves its calls although b has claimed them.
func cutOffFromNATS(t *testing.T, s *site) {
	a, b := s.twoNodes(traffic{Held: 200})
	a.cut(firstStore, firstStore+2)
	s.cue("END", 1, 50)
	b.expectResumed(200)
	s.cue("END", 51, 100)
	s.cue("REFRESH", 101, 200)
	s.expectOffice("ended", 100)
	s.expectOffice("waits", 300)
	equal(t, "the records that a has written without the store", s.read("a.jsonl"), "")

	a.mend()
	s.until("a has dropped its calls", a.isIdle)
	s.cue("END", 101, 200)
	s.expectOffice("ended", 200)
	equal(t, "who wrote the records", s.finish(), strings.Repeat("a", 100)+strings.Repeat("b", 100))
}

// The sessions expire at a while it is away. Any BYE of its own would still be repeated when it is back.
func cutOffFromEverything(t *testing.T, s *site) {
	const session, expiry = 90 * time.Second, 60 * time.Second
	a, b := s.twoNodes(traffic{Held: 200, session: session})
	a.cut(firstStore, carrierHost)
	expired := time.After(expiry)
	b.expectResumed(200)
	s.cue("END", 1, 100)
	s.expectOffice("ended", 100)
	<-time.After(expiry / 3)
	s.cue("REFRESH", 101, 200)
	s.expectOffice("waits", 300)
	<-expired

	equal(t, "a holds its calls", a.isIdle(), false)
	a.mend()
	a.expectInService()
	s.until("a has dropped its calls", a.isIdle)
	s.cue("REFRESH", 101, 200)
	s.expectOffice("waits", 400)
	s.cue("END", 101, 200)
	s.expectOffice("ended", 200)
	equal(t, "who wrote the records", s.finish(), strings.Repeat("b", 200))
}

// threeNodes share 300 calls that are held, and a load of short ones.
func (s *site) threeNodes() {
	s.startDispatcher(3)
	for range 3 {
		s.addNode()
	}
	s.call(traffic{Held: 300, load: true})
	s.expectLoad()
}

// expectLoad waits until two more seconds' calls have ended.
func (s *site) expectLoad() {
	s.t.Helper()
	s.expectOffice("ended", s.logged("ended")+2*callsPerSecond)
}

func lossOfTheLeader(t *testing.T, s *site) {
	s.threeNodes()
	leader := s.storeLeader()
	s.signal(s.stores[leader], "KILL")
	s.until("another server leads", func() bool { next := s.storeLeader(); return next >= 0 && next != leader })
	s.expectStored()
	s.expectLoad()
	for _, n := range s.nodes {
		equal(t, "the calls that the loss has moved to "+n.name, n.metric("resumed_calls_total"), 0)
	}

	// What is being set up or ended at the instant of a kill may fail, so the load ends first.
	s.office.quit()
	s.until("the load has ended", func() bool { return s.office.counter("CurrentCall") == 300 })
	s.expectStored()
	held := strings.Count(s.nodes[0].get("/api/calls"), `"id"`)
	equal(t, "a has calls", held > 0, true)
	s.nodes[0].kill()
	s.cue("END", 1, 300)
	s.until("b and c have resumed a's calls", func() bool {
		return s.nodes[1].metric("resumed_calls_total")+s.nodes[2].metric("resumed_calls_total") == held
	})
	s.expectOffice("ended", s.office.counter("TotalCallCreated"))
	s.finish()
}

func rollingRestart(_ *testing.T, s *site) {
	s.threeNodes()
	for _, n := range s.nodes {
		n.stop()
		n.start()
		s.expectLoad()
	}
	s.cue("END", 1, 300)
	s.office.quit()
	s.finish()
}

func restartAlone(_ *testing.T, s *site) {
	s.startDispatcher(1)
	a := s.addNode()
	s.call(traffic{Held: 100})
	a.stop()
	s.cue("END", 1, 50)
	s.until("the dispatcher has no node", func() bool { return !a.isDispatchedTo() })
	s.cue("END", 51, 100)
	a.start()
	s.expectOffice("ended", 100)
	s.finish()
}

// keepalived moves the address, and there is no dispatcher.
func floatingAddress(t *testing.T, s *site) {
	a, b := s.addNode(), s.addNode()
	hasAddress := func(n *node) bool { return strings.Contains(n.Exec("ip", "address"), s.addr(floating)+"/") }
	s.until("a alone has the address", func() bool { return hasAddress(a) && !hasAddress(b) })
	s.call(traffic{Held: 200})
	a.kill()
	s.cue("END", 1, 50) // before the address has moved
	s.cue("REFRESH", 51, 200)
	s.until("b has the address", func() bool { return hasAddress(b) })
	s.expectOffice("waits", 350)
	s.cue("END", 51, 200)
	s.expectOffice("ended", 200)
	equal(t, "who wrote the records", s.finish(), strings.Repeat("b", 200))
}
