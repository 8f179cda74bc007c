package transport

import "time"

// These limits say how long a reader may fail to empty its socket before it counts as behind.
const (
	// firstBacklogLimit is long enough to make up for a pause of the process. Messages have by then waited less than T1,
	// after which peers would add their retransmissions to the load.
	firstBacklogLimit = 400 * time.Millisecond
	// relapseBacklogLimit applies for relapseTime after the reader was last behind, and keeps the queueing delay short.
	relapseBacklogLimit = 100 * time.Millisecond
	relapseTime         = 2 * time.Second
	// crowdedLimit is enough to work off a burst that has filled a small buffer.
	crowdedLimit = 50 * time.Millisecond
)

// backlog is what a read has left in a socket.
type backlog uint8

const (
	drained backlog = iota
	waiting
	crowded // So much is left that the kernel will soon drop messages.
)

// overloadDetector decides whether a reader keeps up. A reader that has fallen behind stays so until it has emptied its
// socket, so it is never idle while calls are refused.
type overloadDetector struct {
	behind bool

	last       backlog
	lastAt     time.Time
	backlogFor time.Duration // the time since the socket was empty
	crowdedFor time.Duration
	wasBehind  time.Time
}

func (p *overloadDetector) note(left backlog) {
	if left == drained {
		p.behind, p.last, p.backlogFor, p.crowdedFor = false, drained, 0, 0
		return
	}
	now := time.Now()
	if p.last != drained {
		step := now.Sub(p.lastAt)
		p.backlogFor += min(step, relapseBacklogLimit) // One long pause is not overload.
		if p.last == crowded && left == crowded {
			p.crowdedFor += min(step, crowdedLimit)
		}
	}
	limit := firstBacklogLimit
	if now.Sub(p.wasBehind) < relapseTime {
		limit = relapseBacklogLimit
	}
	p.last, p.lastAt = left, now
	if p.backlogFor > limit || p.crowdedFor > crowdedLimit {
		p.behind, p.wasBehind = true, now
	}
}
