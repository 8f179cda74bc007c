package q764

import (
	"cmp"
	"fmt"
	"strings"
	"time"
)

// Instant is the time since an epoch of the caller's choice. It is never negative.
type Instant = time.Duration

// Timer names a timer.
type Timer uint8

// These are the timers of Q.764, and two that it leaves to the implementation. Each comment says what the expiry means.
const (
	noTimer Timer = iota
	T1            // REL is repeated.
	T2            // A call suspended by its user is released.
	T4            // UPT is repeated.
	T5            // RSC replaces the REL.
	T6            // A call suspended by the network is released.
	T7            // No ACM or CON has come.
	T8            // No COT has come.
	T9            // No ANM has come.
	T10           // No further digit has come, and the number may be complete.
	T11           // The called side is silent, so an ACM is sent before the far end's T7 expires.
	T12           // BLO is repeated.
	T13           // An unacknowledged BLO raises an alert.
	T14           // UBL is repeated.
	T15           // An unacknowledged UBL raises an alert.
	T16           // RSC is repeated.
	T17           // An unacknowledged RSC raises an alert.
	T18           // CGB is repeated.
	T19           // An unacknowledged CGB raises an alert.
	T20           // CGU is repeated.
	T21           // An unacknowledged CGU raises an alert.
	T22           // GRS is repeated.
	T23           // An unacknowledged GRS raises an alert.
	T24           // The check tone has not returned.
	T25           // The first recheck starts.
	T26           // A later recheck starts.
	T27           // No CCR has followed a failed check.
	T29           // Further congestion indications count again.
	T30           // Traffic is raised by a step.
	T33           // No INF has come.
	T34           // No SGM has come.
	T35           // No further digit has come, and the number is too short.
	T36           // Neither COT nor REL has followed a CCR.
	StartUp       // Circuits whose first reset is not acknowledged are used all the same.
	Outage        // Answered calls are released, because the far end cannot be reached.
	timerCount
)

type timerRange struct {
	name             string
	usual, low, high time.Duration
}

func repeats(name string) timerRange {
	return timerRange{name, 15 * time.Second, 15 * time.Second, time.Minute}
}

func alerts(name string) timerRange {
	return timerRange{name, 5 * time.Minute, 5 * time.Minute, 15 * time.Minute}
}

func seconds(name string, usual, low, high time.Duration) timerRange {
	return timerRange{name, usual * time.Second, low * time.Second, high * time.Second}
}

const day = 24 * 60 * 60

var timerRanges = [timerCount]timerRange{
	T1: repeats("T1"), T5: alerts("T5"),
	T12: repeats("T12"), T13: alerts("T13"),
	T14: repeats("T14"), T15: alerts("T15"),
	T16: repeats("T16"), T17: alerts("T17"),
	T18: repeats("T18"), T19: alerts("T19"),
	T20: repeats("T20"), T21: alerts("T21"),
	T22: repeats("T22"), T23: alerts("T23"),

	T2:      seconds("T2", 180, 180, 180),
	T4:      alerts("T4"),
	T6:      seconds("T6", 120, 10, 120),
	T7:      seconds("T7", 25, 20, 30),
	T8:      seconds("T8", 15, 10, 15),
	T9:      seconds("T9", 180, 90, 180),
	T10:     seconds("T10", 4, 4, 6),
	T11:     seconds("T11", 15, 15, 20),
	T24:     seconds("T24", 2, 1, 2),
	T25:     seconds("T25", 5, 1, 10),
	T26:     seconds("T26", 60, 60, 180),
	T27:     seconds("T27", 240, 240, 900),
	T29:     {"T29", 500 * time.Millisecond, 300 * time.Millisecond, 600 * time.Millisecond},
	T30:     seconds("T30", 5, 5, 10),
	T33:     seconds("T33", 12, 12, 15),
	T34:     seconds("T34", 2, 2, 4),
	T35:     seconds("T35", 15, 15, 20),
	T36:     seconds("T36", 15, 10, 15),
	StartUp: seconds("start_up", 2, 1, day),
	Outage:  seconds("outage", 60, 1, day),
}

// Timers holds a duration for each timer. Its zero value holds the defaults.
type Timers struct{ set [timerCount]time.Duration }

// Set changes the timer of that name, in either case, within its range.
func (t *Timers) Set(name string, d time.Duration) error {
	for timer := noTimer + 1; timer < timerCount; timer++ {
		r := timerRanges[timer]
		switch {
		case !strings.EqualFold(name, r.name):
		case d < r.low || d > r.high:
			return fmt.Errorf("%s is %s: want %s to %s", r.name, d, r.low, r.high)
		default:
			t.set[timer] = d
			return nil
		}
	}
	return fmt.Errorf("%q is no timer: want one of %s", name, strings.Join(TimerNames(), ", "))
}

// TimerNames returns the names that Set takes.
func TimerNames() (names []string) {
	for _, r := range timerRanges[noTimer+1:] {
		names = append(names, r.name)
	}
	return names
}

func (t *Timers) of(timer Timer) time.Duration { return cmp.Or(t.set[timer], timerRanges[timer].usual) }
