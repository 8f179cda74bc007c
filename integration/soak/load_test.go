package soak

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/isup"
)

const (
	talk = 200 * time.Millisecond
	// callTime ends a call whose messages a cut has taken.
	callTime = 10 * time.Second
	// leastPlanned is the share of each kind of call, on each way, that must go as
	// planned. The cuts take some of the rest.
	leastPlanned = 0.5
)

// kind is a kind of call. A number of two digits is one of the called station's.
type kind struct {
	name     string
	call     simulator.Call
	patience time.Duration
	planned  func(simulator.Result) bool
}

func answered(r simulator.Result) bool { return r.Answered }

// refused takes several causes, since plain SIP may bring only a status.
func refused(causes ...isup.Cause) func(simulator.Result) bool {
	return func(r simulator.Result) bool { return !r.Answered && slices.Contains(causes, r.Cause) }
}

var kinds = []kind{
	{"answered", simulator.Call{To: answers, Hold: talk}, callTime, answered},
	{"restricted", simulator.Call{To: answers, Hold: talk, Withheld: true}, callTime, answered},
	{"emergency", simulator.Call{To: "112", Hold: talk}, callTime, answered},
	{"re-INVITE", simulator.Call{To: answers, Hold: callTime, Reoffer: true}, callTime, func(r simulator.Result) bool {
		return r.Reoffered && r.Cause == isup.CauseNormalClearing
	}},
	{"busy", simulator.Call{To: busy}, callTime, refused(isup.CauseUserBusy)},
	{"cancelled", simulator.Call{To: absent}, 2 * talk, func(r simulator.Result) bool { return r == simulator.Result{Rang: true} }},
	{"unanswered", simulator.Call{To: absent}, callTime, refused(19)},
	{"no route", simulator.Call{To: "+442079460000"}, callTime, refused(3)},
}

// tally counts the calls of one kind on one way.
type tally struct {
	placed, planned int
	others          map[isup.Cause]int
}

// load places calls of each kind between any two stations.
type load struct {
	*network
	random *rand.Rand

	mu                        sync.Mutex
	tallies                   map[string]*tally
	placed, planned, answered int
}

func newLoad(n *network) *load {
	return &load{network: n, random: rand.New(rand.NewPCG(1, 1)), tallies: map[string]*tally{}}
}

// start places calls until stop, which waits for the last to end.
func (l *load) start() (stop func()) {
	var calls sync.WaitGroup
	running, cancel := context.WithCancel(l.t.Context())
	calls.Go(func() {
		tick := time.NewTicker(time.Second / time.Duration(*rate))
		defer tick.Stop()
		for ; running.Err() == nil; <-tick.C {
			order, k := l.random.Perm(len(l.stations)), kinds[l.random.IntN(len(kinds))]
			calls.Go(func() { l.place(k, l.stations[order[0]], l.stations[order[1]]) })
		}
	})
	return func() {
		cancel()
		calls.Wait()
	}
}

func (l *load) place(k kind, from, to station) {
	c, way := k.call, k.name+" from "+from.trunk
	c.From = from.prefix + answers
	if len(c.To) == len(answers) {
		c.To, way = to.prefix+c.To, way+" to "+to.trunk
	}
	ctx, cancel := context.WithTimeout(l.t.Context(), k.patience)
	defer cancel()
	result, err := from.phone.Call(ctx, c)
	if err != nil && ctx.Err() == nil {
		l.t.Errorf("%s: %v", way, err)
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	if l.tallies[way] == nil {
		l.tallies[way] = &tally{others: map[isup.Cause]int{}}
	}
	t := l.tallies[way]
	t.placed++
	l.placed++
	if result.Answered {
		l.answered++
	}
	if k.planned(result) {
		t.planned++
		l.planned++
	} else {
		t.others[result.Cause]++
	}
}

// judge keeps a gateway that refuses its calls from passing for one that leaks nothing.
func (l *load) judge(t *testing.T) {
	others := map[uint8]int{}
	for _, way := range slices.Sorted(maps.Keys(l.tallies)) {
		c := l.tallies[way]
		if float64(c.planned) < leastPlanned*float64(c.placed) {
			t.Errorf("%s: %d of %d went as planned; the others' causes: %v", way, c.planned, c.placed, c.others)
		}
		for cause, count := range c.others {
			others[uint8(cause)] += count
		}
	}
	fmt.Printf("%d calls placed, %d as planned; the others by cause: %v\n", l.placed, l.planned, others)
}
