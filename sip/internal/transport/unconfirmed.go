package transport

import (
	"errors"
	"fmt"
	"time"
)

var (
	// ErrConnectionLost says that a connection was open, and ended before a message
	// was known to have arrived. A new connection may therefore succeed.
	ErrConnectionLost = errors.New("the connection has ended")
	// ErrUnconfirmed is the ErrConnectionLost of a message that was written, and
	// so may have arrived.
	ErrUnconfirmed = fmt.Errorf("%w since the message was written", ErrConnectionLost)
)

// A message is remembered for at least unconfirmedTime, unless maxUnconfirmed
// later ones are written first.
const (
	unconfirmedTime = 16 * time.Second
	maxUnconfirmed  = 256
)

// unconfirmed holds the failure callbacks of the latest messages on a connection.
// A write succeeds even if the peer has just gone, and nothing is retransmitted
// on a reliable transport (RFC 3261 17.1.1.2), so their senders must be told when
// the connection ends. Only the connection's writer uses it.
type unconfirmed struct {
	young, old []func(error)
	aging      *time.Timer // a timer that runs while any callback is held
}

func (u *unconfirmed) add(failed func(error)) {
	switch {
	case failed == nil:
		return
	case u.aging == nil:
		u.aging = time.NewTimer(unconfirmedTime)
	case len(u.young) == maxUnconfirmed, len(u.young)+len(u.old) == 0:
		u.age()
		u.aging.Reset(unconfirmedTime)
	}
	u.young = append(u.young, failed)
}

// due delivers a time when age should be called.
func (u *unconfirmed) due() <-chan time.Time {
	if u.aging == nil {
		return nil
	}
	return u.aging.C
}

// age forgets the older generation.
func (u *unconfirmed) age() {
	clear(u.old)
	u.young, u.old = u.old[:0], u.young
	if len(u.old) > 0 {
		u.aging.Reset(unconfirmedTime)
	}
}

// report calls every callback, the oldest first.
func (u *unconfirmed) report() {
	for _, failed := range append(u.old, u.young...) {
		failed(ErrUnconfirmed)
	}
}
