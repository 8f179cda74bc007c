package cdr

import (
	"cmp"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// Follow is a [ledger.Follower]. It writes a call's record when the call is released rather than when
// it has ended, because an unresponsive peer may delay the end until after the gateway has exited.
func (w *Writer) Follow(c *ledger.Call) func(call.Record) {
	f := &follower{writer: w, call: c, mask: &c.Mask}
	if reveal := w.config.RevealRestricted; reveal != c.Mask.Reveal {
		f.mask = &mask.Mask{Reveal: reveal}
	}
	f.attach()
	return f.record
}

// follower collects the parts of a call's record that the ledger's summary lacks.
type follower struct {
	writer *Writer // nil once the record is written, or is left to another node
	held   *Record // the finished record, until the cluster decides which node writes it
	call   *ledger.Call
	mask   *mask.Mask // the call's own mask, unless traces and records differ in what they reveal

	settled  bool
	called   string // the called number, masked before a restricted connected number could hide it
	why      string
	in, out  legState
	attempts []Attempt
}

// legState is what the messages of one leg have shown so far.
type legState struct {
	id              call.LegID
	opened          time.Time // zero once the attempt is over
	calling, called Number
	callID          string // set only if records reveal restricted numbers; the summary's copy is masked
	invited         bool
	status          int
}

func (f *follower) record(record call.Record) {
	if f.writer == nil {
		return
	}
	if f.mask != &f.call.Mask {
		f.mask.Learn(record)
	}
	if !f.settled && f.mask.Settled() {
		f.settled, f.called = true, f.mask.Number(f.call.Identified.Called)
		f.hide(&f.in)
	}
	switch r := record.(type) {
	case call.LegOpened:
		if r.Leg != call.Incoming && !f.call.Resumed {
			f.out = legState{id: r.Leg, opened: time.Now()}
		}
	case call.Message:
		if !f.call.Resumed {
			f.message(&r)
		}
	case call.Failed:
		f.failed(r)
	case call.Released:
		f.why = r.Why
		// With overlap dialling, every INVITE but the last gets a 484 (RFC 3578).
		if !f.in.invited || f.in.status != 0 && f.in.status != 484 {
			f.finishEarly()
		}
	case call.Moved:
		if f.held != nil {
			f.writer.pending.drop(f.held.held)
		}
		f.writer = nil
	case call.Ended:
		if f.call.Unsettled && f.writer.pending != nil {
			f.hold()
		} else {
			f.finish()
		}
	}
}

func (f *follower) message(m *call.Message) {
	s, forward := &f.in, !m.Sent
	if m.Leg != call.Incoming {
		s, forward = &f.out, m.Sent
	}
	if f.mask.Reveal && m.Leg == s.id && s.callID == "" {
		s.callID = f.mask.Text(m.CallID)
	}
	switch status := finalStatus(m.Name); {
	case m.Leg != s.id, s.status/100 == 2:
	case forward && s.called == Number{} && (m.Name == "INVITE" || m.Circuit != nil && m.ISUP.Type == isup.IAM):
		s.invited = m.Circuit == nil
		s.calling, s.called = numbersOf(m)
		if f.mask.Settled() {
			f.hide(s)
		}
	case !forward && status != 0:
		s.status = status
		if s == &f.in {
			f.finishEarly()
		}
	}
}

func (f *follower) hide(s *legState) {
	s.called.Number = f.mask.Number(s.called.Number)
	s.calling.Number = showCaller(s.calling.Number, &f.call.Summary, f.mask)
}

func (f *follower) failed(r call.Failed) {
	a := Attempt{Leg: Leg{Trunk: r.Trunk}, Cause: Cause(r.Cause), Reason: f.mask.Text(r.Why)}
	switch {
	case !f.out.opened.IsZero():
		a.Leg, a.Started = f.out.add(legOf(f.call.Out, f.mask)), Time{f.out.opened}
		f.out.opened = time.Time{}
	case r.Why == "": // This is the peer's own release, which follows a redirect that the gateway refused.
		return
	}
	f.attempts = append(f.attempts, a)
}

// finishEarly writes the record before the call has ended. If a cluster stores the call, it
// only holds the record, because the call may still move to another node.
func (f *follower) finishEarly() {
	if f.call.Kept {
		f.hold()
	} else {
		f.finish()
	}
}

// hold adds the record to the pending ones, if the call has been released.
func (f *follower) hold() {
	if f.held == nil && !f.call.Released.IsZero() {
		f.held = f.compose()
		f.writer.pending.hold(f.held, f.call.Receipt)
	}
}

// finish writes the record if the call has been released.
func (f *follower) finish() {
	if f.call.Released.IsZero() {
		return
	}
	if f.held == nil {
		f.held = f.compose()
	}
	f.writer.Write(f.held)
	f.writer, f.held = nil, nil
}

func (f *follower) compose() *Record {
	r := NewRecord(&f.call.Summary, f.mask)
	r.Called, r.Reason, r.In = cmp.Or(f.called, r.Called), f.mask.Text(f.why), f.in.add(r.In)
	if r.Out != nil {
		*r.Out = f.out.add(*r.Out)
	}
	if !f.out.opened.IsZero() || r.Resumed && r.Out != nil {
		f.attempts = append(f.attempts, Attempt{Leg: *r.Out, Started: Time{f.out.opened}, Cause: r.Cause, Reason: r.Reason})
	}
	r.Attempts = append(r.Attempts, f.attempts...)
	return r
}

func (s *legState) add(l Leg) Leg {
	l.Calling, l.Called, l.Status, l.CallID = s.calling, s.called, s.status, cmp.Or(s.callID, l.CallID)
	return l
}
