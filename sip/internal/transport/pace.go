package transport

import "time"

// How long a reader may fail to empty its socket before it counts as behind.
const (
	// maxChase outlasts a pause of the process, and is well short of T1, from when
	// peers would add their repeats to the load.
	maxChase = 150 * time.Millisecond
	// maxCrowded is enough to work off a burst that has filled a small buffer.
	maxCrowded = 30 * time.Millisecond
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
	since  time.Time // from when messages have been waiting
	behind bool
}

func (p *pace) note(left backlog) {
	switch {
	case left == drained:
		*p = pace{}
	case p.since.IsZero():
		p.since = time.Now()
	case time.Since(p.since) > maxChase, left == crowded && time.Since(p.since) > maxCrowded:
		p.behind = true
	}
}
