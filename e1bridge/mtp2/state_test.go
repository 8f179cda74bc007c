package mtp2

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// reach returns a machine in a state, by way of the far end's units.
func reach(t *testing.T, want State) *end {
	t.Helper()
	e := newEnd()
	for _, step := range []func(){
		e.start,
		func() { e.tell(sio) },
		func() { e.tell(sin) },
		func() { e.wait(e.timers.T4n) },
		func() { e.tell(fisu) },
		func() { e.tell(sipo) },
	} {
		if e.state != want {
			step()
		}
	}
	e.is(t, want)
	return e
}

func TestEveryUnitInEveryState(t *testing.T) {
	const (
		oos, nal, ald, prv, rdy = OutOfService, NotAligned, Aligned, Proving, AlignedReady
		ins, rpo                = InService, RemoteOutage
	)
	units := [...]input{sio, sin, sie, sios, sipo, sib, 7, fisu}
	for from, row := range map[State]struct {
		sends input
		to    [len(units)]State
	}{
		oos: {sios, [...]State{oos, oos, oos, oos, oos, oos, oos, oos}},
		nal: {sio, [...]State{ald, prv, prv, nal, nal, nal, nal, nal}},
		ald: {sin, [...]State{ald, prv, prv, oos, ald, ald, ald, ald}},
		prv: {sin, [...]State{ald, prv, prv, oos, prv, prv, prv, prv}},
		rdy: {fisu, [...]State{oos, rdy, rdy, oos, rpo, rdy, rdy, ins}},
		ins: {fisu, [...]State{oos, oos, oos, oos, rpo, ins, ins, ins}},
		rpo: {fisu, [...]State{oos, oos, oos, oos, rpo, rpo, rpo, ins}},
	} {
		if got := reach(t, from).sends(); got != row.sends {
			t.Errorf("%v sends %d, want %d", from, got, row.sends)
		}
		for i, unit := range units {
			e := reach(t, from)
			e.tell(unit)
			if e.state != row.to[i] {
				t.Errorf("%v and %d: got %v, want %v", from, unit, e.state, row.to[i])
			}
		}
		if from != oos {
			e := reach(t, from)
			e.setAlarm(true)
			e.failed(t, alarm)
			if !e.deadline().IsZero() {
				t.Errorf("a timer of %v outlives it", from)
			}
		}
	}
}

func TestAlignmentTimers(t *testing.T) {
	for state, c := range map[State]struct {
		after time.Duration
		why   input
	}{
		NotAligned:   {5 * time.Second, t2Expired},
		Aligned:      {1500 * ms, t3Expired},
		AlignedReady: {45 * time.Second, t1Expired},
	} {
		e := reach(t, state)
		if due := e.deadline().Sub(e.now); due != c.after {
			t.Errorf("%v: the deadline is in %v", state, due)
		}
		e.wait(c.after - ms)
		e.is(t, state)
		e.wait(ms)
		e.failed(t, c.why)
	}
}

func TestProvingPeriod(t *testing.T) {
	for _, c := range []struct {
		a, b   bool // in an emergency
		period time.Duration
	}{{false, false, 8200 * ms}, {true, false, 500 * ms}, {false, true, 500 * ms}} {
		a, b := newEnd(), newEnd()
		a.setEmergency(c.a)
		b.setEmergency(c.b)
		a.start()
		run(a, b, 300*ms)
		b.start()
		run(a, b, c.period-10*ms)
		a.is(t, Proving)
		if got := a.fill().signal; (got == sie) != c.a {
			t.Errorf("%+v: it sends %d", c, got)
		}
		run(a, b, 30*ms)
		if want := []Kind{Established}; !slices.Equal(a.kinds, want) || !slices.Equal(b.kinds, want) {
			t.Errorf("%+v: level 3 heard %v and %v", c, a.kinds, b.kinds)
		}
	}
}

func TestEmergencyWhileProving(t *testing.T) {
	e := reach(t, Proving)
	e.wait(time.Second)
	e.setEmergency(true)
	e.setEmergency(false)
	e.wait(499 * ms)
	if e.sends() != sie {
		t.Error("SIE is not kept up")
	}
	e.wait(ms)
	e.is(t, AlignedReady)
}

func TestAlignmentErrorRateMonitor(t *testing.T) {
	for emergency, limit := range map[bool]int{false: 4, true: 1} {
		abort := func(e *end, errors int) {
			for range errors {
				e.damaged()
			}
			e.tell(sin)
		}
		e := reach(t, Proving)
		e.setEmergency(emergency)
		period := e.deadline().Sub(e.now)
		for range 4 {
			e.wait(period - ms)
			abort(e, limit+3)
		}
		e.wait(period - ms)
		abort(e, limit-1)
		e.is(t, Proving)
		e.wait(ms)
		e.is(t, AlignedReady)

		e = reach(t, Proving)
		e.setEmergency(emergency)
		for range 5 {
			e.is(t, Proving)
			for range limit {
				e.unframed()
			}
			e.wait(period) // with no good unit, the period runs out before the next begins
		}
		e.failed(t, provingFailed)
	}
}

// TestFarEndThatSendsOnlyChanges has each unit arrive once, and too early.
func TestFarEndThatSendsOnlyChanges(t *testing.T) {
	e := newEnd()
	e.tell(sie)
	e.start()
	e.is(t, Proving)
	e.tell(fisu)
	e.wait(e.timers.T4e)
	e.is(t, InService)

	e.setAlarm(true)
	e.tell(sie)
	e.setAlarm(true) // what was heard before an alarm is forgotten
	e.start()
	e.is(t, OutOfService)
	e.setAlarm(false)
	e.is(t, NotAligned)
}

func TestTimerRanges(t *testing.T) {
	if err := (Timers{T2: 150 * time.Second, T7: 500 * ms}).Validate(); err != nil {
		t.Error(err)
	}
	err := Timers{T1: time.Second, T7: -1}.Validate()
	if err == nil || !strings.Contains(err.Error(), "MTP2 timer T1 is 1s: want 40s to 50s") || !strings.Contains(err.Error(), "T7") {
		t.Error(err)
	}
}
