package transport

import "time"

// How long a reader may fail to empty its socket before it counts as behind.
const (
	// firstChase is enough to make up for a pause of the process. Messages have by
	// then waited less than T1, from when peers would add their repeats to the load.
	firstChase = 400 * time.Millisecond
	// nextChase applies for relapseTime after it was last behind, and keeps the wait short.
	nextChase   = 100 * time.Millisecond
	relapseTime = 2 * time.Second
	// crowdedChase is enough to work off a burst that has filled a small buffer.
	crowdedChase = 50 * time.Millisecond
)

// backlog is what a read has left in a socket.
type backlog uint8

const (
	drained backlog = iota
	waiting
	crowded // so much that the kernel will soon drop messages
)

// pace knows whether a reader keeps up. One that has fallen behind stays so until
// it has emptied its socket: it is never idle while calls are refused.
type pace struct {
	behind bool

	last       backlog
	lastAt     time.Time
	chased     time.Duration // since the socket was empty
	crowdedFor time.Duration
	wasBehind  time.Time
}

func (p *pace) note(left backlog) {
	if left == drained {
		p.behind, p.last, p.chased, p.crowdedFor = false, drained, 0, 0
		return
	}
	now := time.Now()
	if p.last != drained {
		step := now.Sub(p.lastAt)
		p.chased += min(step, nextChase) // one long pause is no overload
		if p.last == crowded && left == crowded {
			p.crowdedFor += min(step, crowdedChase)
		}
	}
	limit := firstChase
	if now.Sub(p.wasBehind) < relapseTime {
		limit = nextChase
	}
	p.last, p.lastAt = left, now
	if p.chased > limit || p.crowdedFor > crowdedChase {
		p.behind, p.wasBehind = true, now
	}
}
