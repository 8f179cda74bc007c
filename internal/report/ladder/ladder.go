// Package ladder records the messages of a call, and draws them as a ladder diagram (message sequence chart) in text.
package ladder

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxSteps bounds the steps that are kept of a call. A longer call loses those in the middle.
const maxSteps = 256

// Call is a finished call. Restricted numbers are masked, and all text is printable.
type Call struct {
	TraceID string // empty unless the call was recorded by Follower
	call.Identified
	Steps []Step
}

// Step is one event of a call.
type Step struct {
	At time.Duration // the time since the call began
	// Record is a [call.Message], or a LegOpened, Changed, Failed or Released.
	Record call.Record
	// ISUP is the masked form of a Message's ISUP, which is removed from the Record.
	ISUP *mask.Decoded
	// Omitted counts the steps that were left out before this one.
	Omitted int
}

// Observer returns an observer that hands each call to done when it has ended.
// That happens on the call's queue, so done must not block.
func Observer(done func(Call)) call.Observer {
	return func(string) func(call.Record) {
		r := &recorder{start: time.Now()}
		return func(record call.Record) {
			r.add(record)
			if _, ended := record.(call.Ended); ended {
				done(r.finish())
			}
		}
	}
}

// Follower is like [Observer] for a gateway's calls. It adds the trace id from the ledger, which may be the caller's.
func Follower(done func(Call)) ledger.Follower {
	return func(entry *ledger.Call) func(call.Record) {
		return Observer(func(c Call) {
			c.TraceID = entry.Trace.ID.String()
			done(c)
		})(entry.ID)
	}
}

type recorder struct {
	start time.Time
	mask  mask.Mask
	call  Call // unmasked until finish
}

func (r *recorder) add(record call.Record) {
	r.mask.Learn(record)
	switch record := record.(type) {
	case call.Identified:
		r.call.Identified = record
	case call.Message, call.LegOpened, call.Changed, call.Failed, call.Released:
		if steps, middle := r.call.Steps, maxSteps/2; len(steps) == maxSteps {
			steps[middle+1].Omitted = steps[middle].Omitted + 1
			r.call.Steps = slices.Delete(steps, middle, middle+1)
		}
		r.call.Steps = append(r.call.Steps, Step{At: time.Since(r.start), Record: record})
	}
}

func (r *recorder) finish() Call {
	c, m := r.call, &r.mask
	c.Called, c.Calling = m.Number(c.Called), m.Number(c.Calling)
	for i := range c.Steps {
		step := &c.Steps[i]
		switch record := step.Record.(type) {
		case call.Message:
			step.ISUP, record.ISUP = m.ISUP(record.ISUP), nil
			record.Name, record.CallID, record.Problem = m.Text(record.Name), m.Text(record.CallID), m.Text(record.Problem)
			step.Record = record
		case call.Changed:
			record.Change = m.Change(record.Change)
			step.Record = record
		case call.Failed:
			record.Why = m.Text(record.Why)
			step.Record = record
		case call.Released:
			record.Why = m.Text(record.Why)
			step.Record = record
		}
	}
	return c
}
