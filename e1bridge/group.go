package e1bridge

import (
	"slices"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
)

// Group is a set of exchanges whose circuits one process at a time serves, while the same exchanges in other processes stand
// by. The program decides which process that is, and stores the state. The legs of trunks with a [bearer.Shared] are
// [call.Durable], and the group is their [call.Resumer].
//
// To take the circuits, call Recall, resume the stored calls, call TakeOver, and
// only then let the providers carry traffic. To give them up, call Yield, stop
// the traffic, call StandBy, and only then abandon the calls. These methods, Save
// and Confirm are for one goroutine.
type Group struct {
	changed   func()
	relations []*relation
	trunks    map[string]*trunk
	yielding  atomic.Bool
	summaries []summary // memory that Save reuses
}

// NewGroup puts exchanges on standby, before they serve or their providers start. changed is called when Save may have
// something new to write, and must not block.
func NewGroup(changed func(), exchanges ...*Exchange) *Group {
	g := &Group{changed: changed, trunks: map[string]*trunk{}}
	for _, x := range exchanges {
		x.group.Store(g)
		for _, r := range x.relations {
			g.relations = append(g.relations, r)
		}
		for name, t := range x.trunks {
			g.trunks[name] = t
			t.durable, _ = t.Bearer.(bearer.Shared)
		}
	}
	g.summaries = make([]summary, len(g.relations))
	g.StandBy()
	return g
}

// Save returns the circuits' states, without their calls.
func (g *Group) Save() []byte {
	for i, r := range g.relations {
		r.mu.Lock()
		g.summaries[i] = summary{r.route, r.machine.Summarize(g.summaries[i].Summary)}
		r.mu.Unlock()
	}
	return g.saved()
}

func (g *Group) saved() []byte {
	c := stored.Writer(nil)
	walkSummaries(c, &g.summaries)
	return c.Written()
}

// Recall begins to take the circuits with what Save or StandBy returned, or with
// nil. Its errors are those of package stored, and it then goes on as with nil.
func (g *Group) Recall(state []byte) (err error) {
	var all []summary
	if state != nil {
		c := stored.Reader(state)
		walkSummaries(c, &all)
		if c.End() != nil {
			all, err = nil, c.Err()
		}
	}
	// Without stored state, only the clock makes our calls' serials higher than those of earlier calls.
	floor := uint64(time.Now().UnixMicro())
	for _, r := range g.relations {
		var own q764.Summary
		if i := slices.IndexFunc(all, r.matches); i >= 0 {
			own = all[i].Summary
		}
		r.mu.Lock()
		r.machine.Recall(own, floor)
		r.mu.Unlock()
	}
	return err
}

func (r *relation) matches(s summary) bool {
	return s.route == r.route && slices.ContainsFunc(s.Circuits, func(n q764.CircuitSummary) bool { return r.circuits[n.CIC] != nil })
}

// TakeOver resets the circuits that were in use and have not got their call back, and queries the far exchange about the
// others. recent says that the state was at most moments old, so that those circuits need no reset if no answer comes.
func (g *Group) TakeOver(recent bool) {
	g.yielding.Store(false)
	for _, r := range g.relations {
		r.do(func(now q764.Instant) []q764.Output { return r.machine.TakeOver(now, recent) })
	}
}

// Confirm says, after TakeOver, whether the circuits are known to be still ours.
// Only then do the bearers delete what other processes have left.
func (g *Group) Confirm(sure bool) {
	if sure {
		g.entrust(bearer.Here)
	} else {
		g.entrust(bearer.Unsure)
	}
}

func (g *Group) entrust(custody bearer.Custody) {
	for _, t := range g.trunks {
		if t.durable != nil {
			t.durable.Entrust(custody)
		}
	}
}

// Yield releases the calls that no other process can resume.
func (g *Group) Yield() {
	g.yielding.Store(true)
	for _, r := range g.relations {
		r.do(r.machine.Yield)
	}
}

// isYielding reports whether the group is giving its circuits up. g may be nil.
func (g *Group) isYielding() bool { return g != nil && g.yielding.Load() }

// StandBy gives the circuits up without any message to the far exchange, and returns their last states. Calls that have a
// keeper stay up, for it to abandon.
func (g *Group) StandBy() []byte {
	g.entrust(bearer.Elsewhere)
	for i, r := range g.relations {
		r.do(func(now q764.Instant) []q764.Output {
			g.summaries[i] = summary{r.route, r.machine.Summarize(g.summaries[i].Summary)}
			return r.machine.StandBy(now)
		})
	}
	return g.saved()
}

func (r *relation) onStandby() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.machine.Standby
}
