package q764

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/isup"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func span(first, last isup.CIC) (cics []isup.CIC) {
	for cic := first; cic <= last; cic++ {
		cics = append(cics, cic)
	}
	return cics
}

func newIAM(digits isup.Digits, more ...isup.Parameter) *isup.Message {
	m := isup.New(isup.IAM, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary, isup.MediumSpeech,
		isup.CalledPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: digits})
	for _, p := range more {
		m.Set(p)
	}
	return m
}

func newSAM(digits isup.Digits) *isup.Message {
	return isup.New(isup.SAM, isup.SubsequentNumber{Digits: digits})
}

// ranged returns a message about a range, with a character for each status bit.
func ranged(t isup.MessageType, bits string, more ...isup.Parameter) *isup.Message {
	selection := isup.RangeAndStatus{Range: uint8(len(bits) - 1)}
	if !strings.Contains(bits, "-") {
		selection.Status = status(0, selection.Range, func(n isup.CIC) bool { return bits[n] == '1' })
	}
	return isup.New(t, append(more, selection)...)
}

func calledOf(iam *isup.Message) isup.Digits {
	called, _ := isup.Get[isup.CalledPartyNumber](iam)
	return called.Digits
}

// judge takes numbers of four to nine digits.
func judge(iam *isup.Message) Completeness {
	switch n := len(calledOf(iam)); {
	case n < 4:
		return TooShort
	case n < 9:
		return Possible
	default:
		return Complete
	}
}

var (
	forMaintenance = isup.CircuitGroupSupervisionMessageType{Type: isup.MaintenanceOriented}
	forHardware    = isup.CircuitGroupSupervisionMessageType{Type: isup.HardwareFailureOriented}
	withCheck      = isup.NatureOfConnectionIndicators{ContinuityCheck: isup.ContinuityRequired}
	aCaller        = isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "701740605"}

	iam       = newIAM("846500412")
	acm       = isup.New(isup.ACM, isup.BackwardCallIndicators{CalledPartyStatus: isup.StatusSubscriberFree})
	cpg       = isup.New(isup.CPG, isup.EventInformation{Event: isup.EventAlerting})
	anm       = isup.New(isup.ANM)
	rel       = newREL(isup.CauseNormalClearing, "")
	rlc       = isup.New(isup.RLC)
	sus       = isup.New(isup.SUS, isup.SuspendResumeIndicators{NetworkInitiated: true})
	res       = isup.New(isup.RES, isup.SuspendResumeIndicators{NetworkInitiated: true})
	cotPassed = isup.New(isup.COT, isup.ContinuityIndicators{Successful: true})
	cotFailed = isup.New(isup.COT, isup.ContinuityIndicators{})
)

// bench drives one relation, whose far end the test plays. We control the even circuits.
type bench struct {
	*Relation
	t     testing.TB
	clock Instant
	seen  []string
	last  map[string]*isup.Message // by the first word of what was seen
	calls map[isup.CIC]Call
	sent  [][]byte
}

// plainPool knows no emergency number, salvages nothing, and leaves its messages as they are.
func plainPool(circuits []isup.CIC) Pool {
	return Pool{
		Circuits: circuits, Hunt: Ascending, Completeness: judge,
		Emergency: func(*isup.Message) bool { return false },
		Salvage:   func([]byte) *isup.Message { return nil },
		Fit:       func(m *isup.Message) *isup.Message { return m },
	}
}

// coldBench has the circuits 1 to 4, and has not reached the far end yet.
func coldBench(t testing.TB, configure ...func(*Pool)) *bench {
	p := plainPool(span(1, 4))
	for _, change := range configure {
		change(&p)
	}
	r := New(Config{Pools: []Pool{p}, ControlsEven: true})
	return &bench{Relation: r, t: t, last: map[string]*isup.Message{}, calls: map[isup.CIC]Call{}}
}

// newBench has its circuits idle.
func newBench(t testing.TB, configure ...func(*Pool)) *bench {
	b := coldBench(t, configure...)
	b.take(b.Resume(0))
	for _, c := range b.Circuits {
		b.gets(c.CIC, ranged(isup.GRA, "0"))
		b.gets(c.CIC, rlc)
	}
	b.seen = nil
	return b
}

var kindNames = map[Kind]string{
	Picked: "picked", Seized: "seized", Setup: "setup", Progress: "progress", Answer: "answer", Info: "info",
	Cleared: "cleared", Freed: "freed", Yielding: "yielding", HandedOver: "handed over", Loop: "loop", Unloop: "unloop", Check: "check", Notice: "notice", Alert: "alert",
}

// describe gives messages that are sent in upper case, and other outputs in lower.
func describe(o Output) (name, detail string) {
	name = kindNames[o.Kind]
	if o.Kind == Send {
		name = o.Message.Type.String()
	} else if o.Kind != Cleared {
		return name, ""
	}
	if cause, ok := isup.Get[isup.CauseIndicators](o.Message); ok {
		detail = fmt.Sprintf("(%d%s)", cause.Value, [...]string{"", " reroute", " repeat"}[o.Recourse])
	}
	if supervision, _ := isup.Get[isup.CircuitGroupSupervisionMessageType](o.Message); supervision == forHardware {
		detail = "h"
	}
	if selection, ok := isup.Get[isup.RangeAndStatus](o.Message); ok {
		detail += fmt.Sprintf("@%d:", o.Call.CIC)
		for n := range int(selection.Range) + 1 {
			detail += map[bool]string{true: "1", false: "0"}[selection.Bit(n)]
		}
	}
	return name, detail
}

func (b *bench) take(outputs []Output) *bench {
	b.t.Helper()
	for _, o := range outputs {
		if strings.HasPrefix(o.Why, "internal error") || len(o.Data) > maxData {
			b.t.Fatalf("%s; %d octets", o.Why, len(o.Data))
		}
		switch o.Kind {
		case Received:
			continue
		case Picked, Seized, Check:
			b.calls[o.Call.CIC] = o.Call
		case Send:
			b.sent, o.Message = append(b.sent, o.Data), must(isup.Decode(o.Data[cicLength:]))
		default:
		}
		name, detail := describe(o)
		b.seen, b.last[name] = append(b.seen, name+detail), o.Message
	}
	if fault := b.fault(); fault != "" {
		b.t.Fatal(fault)
	}
	return b
}

// fault names a circuit that could stay stuck, or that the heaps have wrong.
func (r *Relation) fault() string {
	for i := range r.Circuits {
		c := &r.Circuits[i]
		_, timed := c.next()
		byUser := c.State.in(setOf(Proceeding, Answered)) && c.Owned
		awaitsResume := (!r.Reachable || r.Standby) && c.Requests[clearTrack].Message != 0
		switch {
		case c.State != Idle && !timed && !byUser && !awaitsResume:
			return fmt.Sprintf("circuit %d is %s, and waits for nothing", c.CIC, c.State)
		case timed != (r.deadlines.place[i] != 0), c.Usable() != (c.pool.free.place[i] != 0):
			return fmt.Sprintf("circuit %d is %s, and misplaced in a heap", c.CIC, c.State)
		case c.State.in(inCall) && !c.Owned, c.Loop && c.State != Collecting && c.State != Looped:
			return fmt.Sprintf("circuit %d is %s: %+v", c.CIC, c.State, *c)
		}
		for t, request := range c.Requests {
			if request.Message != 0 && r.Reachable && !r.Standby && !c.running(alertSlots+slot(t)) {
				return fmt.Sprintf("the %s of circuit %d is not repeated", request.Message, c.CIC)
			}
		}
	}
	return ""
}

func (b *bench) gets(cic isup.CIC, messages ...*isup.Message) *bench {
	b.t.Helper()
	for _, m := range messages {
		b.take(b.Receive(b.clock, cic, must(m.MarshalBinary())))
	}
	return b
}

func (b *bench) reserve() Call {
	call, outputs, err := b.Reserve(b.clock, 0, Call{})
	b.take(must(outputs, err))
	return call
}

func (b *bench) dials(m *isup.Message) *bench { return b.take(b.Seize(b.clock, b.reserve(), m)) }

func (b *bench) sends(cic isup.CIC, m *isup.Message) *bench {
	if m.Type == isup.REL {
		return b.take(b.Release(b.clock, b.calls[cic], m))
	}
	return b.take(b.Send(b.clock, b.calls[cic], m))
}

func (b *bench) checked(cic isup.CIC, passed bool) *bench {
	return b.take(b.Checked(b.clock, b.calls[cic], passed))
}

func (b *bench) blocks(reason Blocking, on bool, cics ...isup.CIC) *bench {
	return b.take(b.Block(b.clock, cics, reason, on))
}

func (b *bench) waits(d time.Duration) *bench {
	b.t.Helper()
	end := b.clock + d
	for due, ok := b.Deadline(); ok && due <= end; due, ok = b.Deadline() {
		b.clock = due
		b.take(b.Advance(due))
	}
	b.clock = end
	return b
}

func (b *bench) forget() *bench {
	b.seen = nil
	return b
}

// saw checks the outputs since the last time.
func (b *bench) saw(want string) *bench {
	b.t.Helper()
	equal(b.t, fmt.Sprint("outputs by ", b.clock), strings.Join(b.seen, " "), want)
	return b.forget()
}

// after checks that nothing happens for just less than d, and then what does.
func (b *bench) after(d time.Duration, want string) *bench {
	b.t.Helper()
	return b.forget().waits(d - 1).saw("").waits(1).saw(want)
}

func (b *bench) usable(want ...isup.CIC) *bench {
	b.t.Helper()
	var got []isup.CIC
	for i := range b.Circuits {
		if b.Circuits[i].Usable() {
			got = append(got, b.Circuits[i].CIC)
		}
	}
	if !slices.Equal(got, want) {
		b.t.Fatalf("usable circuits:\n got %v\nwant %v", got, want)
	}
	return b
}
