package call

import (
	"context"
	"time"
)

// shortestEmergency is how long a drain must still last to admit an emergency
// call. One that would be cut sooner is better refused, so that its sender tries
// another gateway.
const shortestEmergency = 5 * time.Second

// ending is the state of a switch that takes no more calls. It is zero while the switch takes them.
type ending struct {
	released    chan struct{} // This is closed when no admitted call is left.
	idle        chan struct{} // This is closed when no call at all is left.
	noEmergency chan struct{} // DrainEmergencies makes this, and it is closed when no emergency call is left.
	closes      time.Time     // From this time on emergency calls are refused too, unless it is zero.
}

func (e *ending) refuses(emergency bool) bool {
	return e.idle != nil && (!emergency || !e.closes.IsZero() && !time.Now().Before(e.closes))
}

// Drain refuses new calls. It returns when those in progress have been released
// by their parties, or with the context's error. Emergency calls are admitted
// until five seconds before the context's deadline, or until Shutdown.
func (s *Switch) Drain(ctx context.Context) error {
	closes, bounded := ctx.Deadline()
	if bounded {
		closes = closes.Add(-shortestEmergency)
	}
	return await(ctx, s.stopAdmitting(closes).released)
}

// DrainEmergencies follows Drain, for a stop that must cut no emergency call. While
// there is one, it releases all other calls but those that a [Keeper] has, and waits.
// Emergency calls that Drain would admit are admitted until the last has been
// released. It returns then, or with the context's error.
func (s *Switch) DrainEmergencies(ctx context.Context) error {
	s.stopAdmitting(time.Time{})
	s.mu.Lock()
	if s.ending.noEmergency == nil {
		s.ending.noEmergency = make(chan struct{})
	}
	s.signalEnd()
	noEmergency, calls := s.ending.noEmergency, []*call(nil)
	if s.emergencies > 0 {
		calls = s.calls.Values()
	}
	s.mu.Unlock()
	for _, c := range calls {
		c.queue.post(func() {
			if c.held.admitted && !c.emergency && c.tenure == nil {
				c.release(Refuse(errShutdown))
			}
		}, true)
	}
	return await(ctx, noEmergency)
}

// Draining reports whether Drain or Shutdown has been called.
func (s *Switch) Draining() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ending.idle != nil
}

// Shutdown refuses new calls and releases those in progress. It returns when
// they have ended, or with the context's error.
func (s *Switch) Shutdown(ctx context.Context) error {
	idle := s.stopAdmitting(time.Now()).idle
	s.mu.Lock()
	calls := s.calls.Values()
	s.mu.Unlock()
	for _, c := range calls {
		c.queue.post(func() { c.release(Refuse(errShutdown)) }, true)
	}
	return await(ctx, idle)
}

func (s *Switch) stopAdmitting(closes time.Time) ending {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ending.idle == nil {
		s.ending = ending{released: make(chan struct{}), idle: make(chan struct{})}
	}
	if s.ending.closes.IsZero() || !closes.IsZero() && closes.Before(s.ending.closes) {
		s.ending.closes = closes
	}
	s.signalEnd()
	return s.ending
}

// signalEnd wakes those who wait for the last call. It runs whenever a call goes, with s.mu held.
func (s *Switch) signalEnd() {
	closeIf(s.admitted == 0, s.ending.released)
	closeIf(s.calls.Len() == 0, s.ending.idle)
	if s.ending.noEmergency != nil && s.emergencies == 0 {
		s.ending.closes = time.Now() // The stop goes on now, and would cut the next one.
		closeIf(true, s.ending.noEmergency)
	}
}

func closeIf(due bool, c chan struct{}) {
	if due && c != nil {
		select {
		case <-c:
		default:
			close(c)
		}
	}
}

func await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
