package cluster

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/test/natstest"
)

// stp has one application server in override mode, and notes what its ASPs do.
type stp struct {
	mu     sync.Mutex
	active *asp
	story  []string
}

// asp is a node's [Circuits]. All its calls are on them, and its state is its name.
type asp struct {
	call.Resumer
	*stp
	host                 *host
	name                 string
	recalled             []byte
	detached, overridden bool
	recalling            func() // runs between the write of the leader key and the claims
}

func (s *stp) node(t *testing.T, server *natstest.Server, name string, lease time.Duration) *asp {
	a := &asp{stp: s, name: name}
	start(t, server, name, func(h *host) {
		a.host, a.Resumer, h.config.Lease = h, h, lease
		h.Share(a)
	})
	return a
}

func (s *stp) do(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}

// override makes an ASP the active one.
func (s *stp) override(by *asp) {
	s.do(func() {
		if s.active != nil && s.active != by {
			s.active.overridden = true
		}
		s.active = by
	})
}

// expect waits until the take-overs so far are these.
func (a *asp) expect(story ...string) {
	a.host.t.Helper()
	a.host.until(fmt.Sprintf("see %q", story), func() (same bool) {
		a.do(func() { same = strings.Join(a.story, "|") == strings.Join(story, "|") && a.active == a })
		return same
	})
}

func (a *asp) detach() {
	a.do(func() {
		a.detached = true
		if a.active == a {
			a.active = nil
		}
	})
}

func (*asp) Name() string             { return "2-00001" }
func (*asp) Digest() uint32           { return 0 }
func (*asp) Changes() <-chan struct{} { return nil }
func (*asp) Inquire()                 {}
func (*asp) Confirm(bool)             {}
func (a *asp) Save() []byte           { return []byte(a.name) }
func (a *asp) Activate()              { a.override(a) }

func (a *asp) ASCounts() (s ASCounts) {
	a.do(func() {
		switch s = (ASCounts{Reachable: 1, Overridden: a.overridden}); {
		case a.detached:
			s.Reachable = 0
		case a.active == nil:
			s.Vacant = 1
		case a.active == a:
			s.Active = 1
		}
	})
	return s
}

func (a *asp) Recall(state []byte) error {
	var interlude func()
	a.do(func() { a.recalled, interlude, a.recalling = state, a.recalling, nil })
	if interlude != nil {
		interlude()
	}
	return nil
}

func (a *asp) TakeOver(recent bool) {
	line := fmt.Sprintf("%s from %q with %d calls, recent %t", a.name, a.recalled, a.host.calls.Admitted(), recent)
	a.do(func() { a.story = append(a.story, line) })
}

func (a *asp) StandBy() []byte {
	a.do(func() {
		a.overridden = false
		if a.active == a {
			a.active = nil
		}
	})
	return a.Save()
}

const firstStart = `a from "" with 0 calls, recent false`

// pair returns the active node, with three calls, and a standby that has seen it renew its lease.
func pair(t *testing.T, server *natstest.Server, lease time.Duration) (a, b *asp) {
	s := new(stp)
	a = s.node(t, server, "a", lease)
	a.expect(firstStart)
	a.host.connect(3)
	a.host.expectCalls(3)
	b = s.node(t, server, "b", lease)
	for _, n := range []*asp{a, b} {
		n.host.until("see the other", func() bool {
			a.host.notify("")
			return n.host.hasSuccessor(false)
		})
	}
	a.host.until("store its state", func() bool {
		e, _ := a.host.epoch.Load().get(t.Context(), a.host.election.key)
		return bytes.HasSuffix(e.value, []byte("\x00a"))
	})
	return a, b
}

func TestVacancyHastensTheTakeOver(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), time.Hour)
	a.host.kill()
	a.detach()
	b.expect(firstStart, `b from "a" with 3 calls, recent true`)

	b.detach() // a's lease still says that it is active
	time.Sleep(time.Second)
	b.do(func() { b.detached = false })
	b.expect(firstStart, `b from "a" with 3 calls, recent true`)
}

func TestLeaderThatIsCutOffIsDeposedForGood(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), 2*time.Second)
	a.host.way.Cut()
	a.host.connect(1) // whose write is lost
	a.host.until("lose touch", func() bool { return !a.host.writable() })
	story := []string{firstStart, `b from "a" with 3 calls, recent false`}
	b.expect(story...)
	a.host.expectLog("this node steps down") // or it would store the call, and hand it over
	a.host.way.Mend()
	a.host.expectCalls(0)
	b.host.expectCalls(3)
	b.expect(story...)
	a.host.until("record the call that no other node knows of", func() bool { return a.host.records.Load() == 1 })
}

func TestNodeThatIsCutOffWhileItTakesOverOverridesNobody(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), 2*time.Second)
	stalled, resume := context.WithCancel(t.Context())
	defer resume()
	b.do(func() {
		b.recalling = func() {
			b.host.way.Cut()
			a.do(func() { a.detached = false })
			<-stalled.Done()
		}
	})
	a.detach()
	a.host.until("take the circuits back", func() bool { return a.ASCounts().Active == 1 })
	resume()
	b.host.until("give up", func() bool { return strings.Contains(b.host.output(), "the circuits") })
	a.do(func() {
		if a.active != a || slices.ContainsFunc(a.story, func(line string) bool { return line[0] == 'b' }) {
			t.Errorf("b has taken the circuits: %q", a.story)
		}
	})
	a.host.expectCalls(3)
}

func TestForeignASPIsNotFought(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), time.Hour)
	foreign := &asp{stp: a.stp, host: a.host}
	a.override(foreign)
	a.host.expectCalls(0)
	time.Sleep(time.Second) // in which both look at the released leader key
	foreign.expect(firstStart)

	a.host.leave()
	foreign.detach()
	b.expect(firstStart, `b from "a" with 3 calls, recent false`)
}

func TestNodeWithoutTheCircuitsLeavesTheirCalls(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	a, b := pair(t, server, time.Hour)
	other := start(t, server, "a") // whose name makes it a's successor
	other.until("see both", func() bool { return len(other.Members()) == 3 })
	a.host.leave()
	b.expect(firstStart, `b from "a" with 3 calls, recent true`)

	b.host.leave() // and no node is left to become leader
	other.expectCalls(3)
}

func TestCallThatReachesTheStoreLateIsClaimed(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), 5*time.Second)
	a.detach()
	b.expect(firstStart, `b from "a" with 3 calls, recent true`)
	a.host.connect(1)
	b.host.expectCalls(4)
	a.host.expectCalls(0)
}

func FuzzLeaderKey(f *testing.F) {
	const version1 = "\x01\x03A-1\x05state"
	if h, state := readLeader(entry{value: []byte(version1)}); h != (leaderHeader{owner: "A-1", resigned: true, overridden: true}) || string(state) != "state" {
		f.Errorf("read %+v and %q", h, state)
	}
	f.Add([]byte(version1))
	f.Fuzz(func(t *testing.T, value []byte) {
		h, state := readLeader(entry{value: value})
		c := stored.Writer(nil)
		h.walk(c, &state)
		if again, same := readLeader(entry{value: c.Written()}); again != h || !bytes.Equal(same, state) {
			t.Errorf("%+v came back as %+v", h, again)
		}
	})
}
