package admin

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/telemetry/mask"
	"github.com/isthmus/isthmus/isup"
)

// masked stands for a number that may not be presented.
const masked = "restricted"

// callStatus is an element of /api/calls.
type callStatus struct {
	ID         string     `json:"id"`
	From       string     `json:"from_trunk"`
	To         string     `json:"to_trunk"`
	FromCIC    *isup.CIC  `json:"from_cic,omitempty"`
	ToCIC      *isup.CIC  `json:"to_cic,omitempty"`
	Calling    string     `json:"calling"`
	Restricted bool       `json:"calling_restricted"`
	Called     string     `json:"called"`
	Emergency  bool       `json:"emergency"`
	Phase      string     `json:"phase"`
	Started    time.Time  `json:"started_at"`
	Answered   *time.Time `json:"answered_at"`
}

// Calls keeps the calls in progress. Its zero value is ready, and it is safe
// for concurrent use.
type Calls struct {
	mu   sync.Mutex
	live map[*tracked]struct{}
}

// tracked has a lock of its own, so that calls share one only to start and end.
type tracked struct {
	mu       sync.Mutex
	status   callStatus
	answered time.Time // written once, and then pointed to by status

	mask mask.Mask // only the call's queue touches it
}

// Observe is a [call.Observer].
func (c *Calls) Observe(id string) func(call.Record) {
	t := &tracked{status: callStatus{ID: id, Phase: call.SettingUp.String(), Started: time.Now().UTC()}}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.live == nil {
		c.live = map[*tracked]struct{}{}
	}
	c.live[t] = struct{}{}
	return func(record call.Record) {
		if !t.mask.Settled() {
			t.mask.Learn(record)
		}
		switch r := record.(type) {
		case call.LegOpened, call.Identified, call.Changed, call.Entered:
			t.note(record)
		case call.Message:
			if r.Circuit != nil && r.ISUP.Type == isup.IAM {
				t.note(record)
			}
		case call.Ended:
			c.mu.Lock()
			defer c.mu.Unlock()
			delete(c.live, t)
		}
	}
}

func (t *tracked) note(record call.Record) {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := &t.status
	switch r := record.(type) {
	case call.LegOpened:
		if r.Leg == call.Incoming {
			s.From = r.Trunk
		} else {
			s.To, s.ToCIC = r.Trunk, nil
		}
	case call.Message: // an IAM: a repeat attempt has another circuit
		if r.Leg == call.Incoming {
			s.FromCIC = &r.Circuit.CIC
		} else if r.Sent {
			s.ToCIC = &r.Circuit.CIC
		}
	case call.Identified:
		s.Called, s.Calling, s.Restricted, s.Emergency = t.show(r.Called), t.show(r.Calling), r.Restricted, r.Emergency
		if r.Restricted {
			s.Calling = masked
		}
	case call.Changed: // it may name another number of a withheld caller
		if r.Restricted {
			s.Called = t.show(s.Called)
		}
	case call.Entered:
		s.Phase = r.Phase.String()
		if r.Phase == call.Answered {
			t.answered = time.Now().UTC()
			s.Answered = &t.answered
		}
	}
}

// show hides a restricted number in any field: a withheld caller may dial their own.
func (t *tracked) show(number string) string {
	if number = t.mask.Number(number); number == mask.Hidden {
		return masked
	}
	return number
}

// each visits the calls in no order. No call waits for visit.
func (c *Calls) each(visit func(callStatus)) {
	c.mu.Lock()
	live := slices.AppendSeq(make([]*tracked, 0, len(c.live)), maps.Keys(c.live))
	c.mu.Unlock()
	for _, t := range live {
		t.mu.Lock()
		status := t.status
		t.mu.Unlock()
		visit(status)
	}
}

// list returns the calls, the oldest first.
func (c *Calls) list() []callStatus {
	list := []callStatus{}
	c.each(func(s callStatus) { list = append(list, s) })
	slices.SortFunc(list, func(a, b callStatus) int { return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID)) })
	return list
}

// byTrunk counts the calls that use each trunk.
func (c *Calls) byTrunk() map[string]int {
	counts := map[string]int{}
	c.each(func(s callStatus) {
		counts[s.From]++
		if s.To != s.From {
			counts[s.To]++
		}
	})
	return counts
}

// byCircuit returns the id of the call on each of a trunk's circuits. A call
// that is being released may have left its circuit to another already.
func (c *Calls) byCircuit(trunk string) map[isup.CIC]string {
	ids := map[isup.CIC]string{}
	c.each(func(s callStatus) {
		if s.Phase == call.Releasing.String() {
			return
		}
		if s.From == trunk && s.FromCIC != nil {
			ids[*s.FromCIC] = s.ID
		}
		if s.To == trunk && s.ToCIC != nil {
			ids[*s.ToCIC] = s.ID
		}
	})
	return ids
}

func (c *Calls) count() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.live)
}
