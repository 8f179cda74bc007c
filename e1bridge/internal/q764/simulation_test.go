package q764

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

var seeds = flag.Int("seeds", 1, "how many seeds the simulation runs")

// Two exchanges make 100,000 calls over a network that loses messages and
// keeps order only within a link selection. Operators block and reset, spans
// fail, the route goes down, and an exchange restarts or is taken over
// from state that lags. After every thousand calls they are left to come to rest, and must
// agree on every circuit without an audit or a reset.
func TestSimulation(t *testing.T) {
	testenv.SkipUnderRace(t)
	for seed := range *seeds {
		s := newSimulation(t, uint64(seed))
		for range 100 {
			s.run(1000)
			s.agree()
		}
		t.Logf("seed %d, %s: %v", seed, s.now.Round(time.Minute), s.count)
		equal(t, "most calls are answered", s.count["answered"] > 60_000, true)
		for _, what := range []string{"lost", "dual seizure", "repeat attempt", "restart", "take-over", "adopted", "not adopted", "RSC", "GRS", "BLO", "CGB", "CQM", "CCR", "SAM", "SGM", "SUS"} {
			equal(t, "cases of "+what, s.count[what] > 10, true)
		}
	}
}

type simulation struct {
	t       *testing.T
	random  *rand.Rand
	now     Instant
	agenda  []appointment // latest first
	sides   [2]*exchange
	circuit []isup.CIC
	cut     bool
	count   map[string]int
}

type appointment struct {
	at Instant
	do func()
}

type exchange struct {
	*simulation
	*Relation
	config   Config
	far      *exchange
	arrivals [16]Instant // of the last message sent, by SLS
	attempts map[Call]int
}

func newSimulation(t *testing.T, seed uint64) *simulation {
	s := &simulation{t: t, random: rand.New(rand.NewPCG(seed, 764)), circuit: append(span(1, 15), span(17, 63)...), count: map[string]int{}}
	for i := range s.sides {
		// Both hunt upward, which makes dual seizures as frequent as they can be.
		pool := plainPool(s.circuit)
		pool.CheckEvery, pool.RequestCaller = 20, i == 0
		x := &exchange{simulation: s, config: Config{Pools: []Pool{pool}, ControlsEven: i == 0}}
		s.sides[i] = x
	}
	s.sides[0].far, s.sides[1].far = s.sides[1], s.sides[0]
	for _, x := range s.sides {
		x.restart()
	}
	return s
}

func (s *simulation) within(d time.Duration) time.Duration {
	return time.Duration(s.random.Int64N(int64(d)))
}
func (s *simulation) oneIn(n int) bool { return s.random.IntN(n) == 0 }

func (s *simulation) at(when Instant, do func()) {
	i, _ := slices.BinarySearchFunc(s.agenda, when, func(a appointment, when Instant) int { return cmp.Compare(when, a.at) })
	s.agenda = slices.Insert(s.agenda, i, appointment{when, do})
}

func (s *simulation) soon(limit time.Duration, do func()) { s.at(s.now+s.within(limit), do) }

// run goes on until nothing is left to happen, or for a day after the last call.
func (s *simulation) run(calls int) {
	var arrive func()
	last := s.now
	arrive = func() {
		x := s.sides[s.random.IntN(2)]
		x.dial(Call{}, 1)
		if s.oneIn(200) {
			x.disturb()
		}
		s.count["calls"]++
		calls--
		if calls > 0 {
			s.soon(200*time.Millisecond, arrive)
		}
		last = s.now
	}
	s.soon(time.Second, arrive)
	for s.now < last+24*time.Hour {
		var next *exchange
		when := Instant(1 << 62)
		for _, x := range s.sides {
			if due, ok := x.Deadline(); ok && due < when {
				next, when = x, due
			}
		}
		switch n := len(s.agenda) - 1; {
		case n >= 0 && s.agenda[n].at < when:
			a := s.agenda[n]
			s.now, s.agenda = a.at, s.agenda[:n]
			a.do()
		case next != nil:
			s.now = when
			next.act(next.Advance(when))
		default:
			return
		}
	}
	s.t.Fatal("the exchanges never come to rest")
}

func (s *simulation) agree() {
	a, b := s.sides[0], s.sides[1]
	for i, ours := range a.Circuits {
		if theirs := b.Circuits[i]; ours.State != Idle || theirs.State != Idle || ours.Local != theirs.Remote || ours.Remote != theirs.Local {
			s.t.Errorf("circuit %d is %s, blocked %d/%d, and at the other end %s, blocked %d/%d",
				ours.CIC, ours.State, ours.Local, ours.Remote, theirs.State, theirs.Local, theirs.Remote)
		}
	}
	equal(s.t, "calls never freed", len(a.attempts)+len(b.attempts), 0)
	equal(s.t, "faults", a.fault()+b.fault(), "")
}

func (x *exchange) time() Instant { return x.simulation.now }

// restart loses every call and all blocking.
func (x *exchange) restart() {
	var serial uint64
	if x.Relation != nil {
		serial = x.Serial // so that the old calls' appointments match no new call
	}
	x.Relation, x.attempts = New(x.config), map[Call]int{}
	x.Serial = serial
	if !x.cut {
		x.act(x.Resume(x.time()))
	}
}

func (x *exchange) disturb() {
	first := x.random.IntN(len(x.circuit))
	cics := x.circuit[first:min(first+1+x.random.IntN(2)*x.random.IntN(40), len(x.circuit))]
	switch n := x.random.IntN(20); {
	case n < 10:
		reason := [...]Blocking{Maintenance, Hardware}[n%2]
		x.act(x.Block(x.time(), cics, reason, true))
		if len(cics) > 1 || x.oneIn(2) { // the others stay blocked
			x.soon(20*time.Second, func() { x.act(x.Block(x.time(), cics, reason, false)) })
		}
	case n < 14:
		x.act(x.Reset(x.time(), cics))
	case n < 16:
		x.failSoon()
	case n < 18:
		x.count["restart"]++
		x.restart()
	case !x.cut:
		x.cut = true
		for _, side := range x.sides {
			side.act(side.Pause(x.time()))
		}
		x.soon([...]time.Duration{5 * time.Second, 5 * time.Second, 5 * time.Second, 90 * time.Second}[x.random.IntN(4)], func() {
			x.cut = false
			for _, side := range x.sides {
				side.act(side.Resume(x.time()))
			}
		})
	}
}

// failSoon has a standby take over, from a summary and from calls that were each
// stored at a moment of their own. Only blocking does not lag.
func (x *exchange) failSoon() {
	const lag = time.Second
	var (
		failing  = x.Relation
		summary  Summary
		talking  []Circuit
		whenSame = func(do func()) func() {
			return func() {
				if x.Relation == failing {
					do()
				}
			}
		}
	)
	x.soon(lag, whenSame(func() { summary = x.Summarize(Summary{}) }))
	for range 2 { // so that a circuit may have two
		x.soon(lag, whenSame(func() {
			talking = append(talking, slices.DeleteFunc(slices.Clone(x.Circuits), func(c Circuit) bool { return !c.State.in(answered) })...)
		}))
	}
	x.at(x.time()+lag, whenSame(func() {
		x.count["take-over"]++
		for i, n := range x.Summarize(Summary{}).Circuits {
			old := summary.Circuits[i]
			if !x.Circuits[i].ResetPending() {
				n.Use, n.Call = old.Use, old.Call
			}
			summary.Circuits[i] = n
		}
		x.Relation, x.attempts = New(x.config), map[Call]int{}
		x.StandBy(x.time())
		x.Recall(summary, failing.Serial)
		x.random.Shuffle(len(talking), func(i, j int) { talking[i], talking[j] = talking[j], talking[i] })
		for _, c := range talking {
			x.act(x.Displace(x.time(), c.call()))
			if !x.Adopt(x.time(), c.call(), c.Incoming, nil) {
				x.count["not adopted"]++
				continue
			}
			x.count["adopted"]++
			x.attempts[c.call()] = 0
			x.soon(time.Minute, func() { x.act(x.Release(x.time(), c.call(), rel)) })
		}
		x.act(x.TakeOver(x.time(), x.oneIn(2)))
		if !x.cut {
			x.act(x.Resume(x.time()))
		}
	}))
}

func (x *exchange) dial(failed Call, attempt int) {
	if call, outputs, err := x.Reserve(x.time(), 0, failed); err == nil {
		x.act(outputs)
		x.attempts[call] = attempt
	}
}

// act plays the users, the bearer and the network.
func (x *exchange) act(outputs []Output) {
	for _, o := range outputs {
		call := o.Call
		send := func(limit time.Duration, m *isup.Message) {
			x.soon(limit, func() {
				if m.Type == isup.REL {
					x.act(x.Release(x.time(), call, m))
				} else {
					x.act(x.Send(x.time(), call, m))
				}
			})
		}
		_, known := x.attempts[call]
		if o.Kind >= Picked && o.Kind <= Freed && known == (o.Kind <= Seized) || strings.HasPrefix(o.Why, "internal error") {
			x.t.Fatalf("%s is out of order: %+v", kindNames[o.Kind], o)
		}
		switch o.Kind {
		case Send:
			x.transfer(o)
		case Picked:
			x.attempts[call] = 0
			x.soon(20*time.Millisecond, func() { x.seize(call) })
			if x.oneIn(20) {
				send(200*time.Millisecond, rel)
			}
		case Seized:
			x.attempts[call] = 0
		case Setup:
			if x.oneIn(20) {
				send(50*time.Millisecond, rel)
				break
			}
			send(100*time.Millisecond, acm)
			send(time.Second, anm)
			x.soon(time.Second, func() { send(time.Minute, rel) })
		case Answer:
			x.count["answered"]++
			send(2*time.Second, rel)
			if x.oneIn(50) {
				send(time.Second, sus)
			}
		case Check:
			x.soon(100*time.Millisecond, func() { x.act(x.Checked(x.time(), call, !x.oneIn(30))) })
		case Cleared:
			if strings.HasPrefix(o.Why, "dual seizure") {
				x.count["dual seizure"]++
			}
			if attempt := x.attempts[call]; o.Recourse == Repeat && attempt < 3 {
				x.count["repeat attempt"]++
				x.at(x.time(), func() { x.dial(call, attempt+1) })
			}
		case Freed:
			delete(x.attempts, call)
		default:
		}
	}
}

var (
	wholeIAM, partIAM, longIAM = newIAM("846500412", aCaller), newIAM("846"), newIAM("846500412", bulky...)
	restOfNumber               = newSAM("500412")
)

func (x *exchange) seize(call Call) {
	switch x.random.IntN(50) {
	case 0:
		x.act(x.Seize(x.time(), call, longIAM))
	case 1: // the machine itself sends only whole numbers
		outputs := x.Seize(x.time(), call, partIAM)
		x.act(outputs)
		if len(outputs) > 0 {
			x.transfer(Output{Call: call, Message: restOfNumber, Data: must(encode(call.CIC, restOfNumber))})
		}
	default:
		x.act(x.Seize(x.time(), call, wholeIAM))
	}
}

func (x *exchange) transfer(o Output) {
	x.count[o.Message.Type.String()]++
	// Supervision is rare, and would hardly meet a loss at the rate that calls can bear.
	if x.cut || x.oneIn(500) || o.Call.Serial == 0 && x.oneIn(10) {
		x.count["lost"]++
		return
	}
	arrival := &x.arrivals[o.Call.CIC%16]
	*arrival = max(*arrival+1, x.time()+time.Millisecond+x.within(30*time.Millisecond))
	x.at(*arrival, func() {
		cic, message, _ := Split(o.Data)
		x.far.act(x.far.Receive(x.time(), cic, message))
	})
}

func BenchmarkHunt(b *testing.B) {
	for _, circuits := range []isup.CIC{30, 4095} {
		b.Run(fmt.Sprint(circuits), func(b *testing.B) {
			r := newBench(b, func(p *Pool) { p.Circuits, p.Hunt = span(1, circuits), Controlled }).Relation
			for b.Loop() {
				call, _, _ := r.Reserve(0, 0, Call{})
				r.Release(0, call, rel)
			}
		})
	}
}
