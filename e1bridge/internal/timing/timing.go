// Package timing holds what the timers of MTP2 and MTP3 have in common.
package timing

import (
	"errors"
	"fmt"
	"time"
)

// Range is a timer's setting, with its limits and its default.
type Range struct {
	Name              string
	Value             *time.Duration
	Min, Default, Max time.Duration
}

// Resolve gives each zero setting its default, and refuses the ones out of range.
func Resolve(level string, ranges []Range) error {
	var problems []error
	for _, r := range ranges {
		if *r.Value == 0 {
			*r.Value = r.Default
		}
		if *r.Value < r.Min || *r.Value > r.Max {
			problems = append(problems, fmt.Errorf("%s timer %s is %v: want %v to %v", level, r.Name, *r.Value, r.Min, r.Max))
		}
	}
	return errors.Join(problems...)
}

// Timer is a deadline in a machine that is told the time. The zero value is stopped.
type Timer struct{ due time.Time }

// Start starts the timer, or starts it anew.
func (t *Timer) Start(now time.Time, d time.Duration) { t.due = now.Add(d) }

// Stop stops the timer.
func (t *Timer) Stop() { t.due = time.Time{} }

// Running reports whether the timer has been started, and neither stopped nor found expired.
func (t *Timer) Running() bool { return !t.due.IsZero() }

// Expired reports, once, that the timer has run out.
func (t *Timer) Expired(now time.Time) bool {
	if !t.Running() || now.Before(t.due) {
		return false
	}
	t.Stop()
	return true
}

// Sooner returns the earlier of the timer's deadline and another. The zero time means never.
func (t *Timer) Sooner(other time.Time) time.Time {
	if t.Running() && (other.IsZero() || t.due.Before(other)) {
		return t.due
	}
	return other
}
