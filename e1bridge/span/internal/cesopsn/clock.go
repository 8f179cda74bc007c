package cesopsn

import "time"

const (
	clockWindow = time.Second
	maxPull     = 200 * time.Microsecond // the largest correction in each window: 200 ppm
	damping     = 8
)

// Clock recovers the peer's rate from the times at which its packets arrive. It
// goes by the earliest packet of each second, which queues have delayed least.
// The zero value is ready for use.
type Clock struct {
	start, windowEnd time.Time
	least            time.Duration // the least lag in this window
	settled          time.Duration // the lag that corrections so far account for
	measured         bool
}

// Observe takes how much sound the peer has sent by now. It returns by how much
// to put off our next packet, so that we send at the peer's rate.
func (c *Clock) Observe(received time.Duration, now time.Time) (correction time.Duration) {
	if c.start.IsZero() {
		c.start, c.windowEnd, c.least = now, now.Add(clockWindow), -received
	}
	lag := now.Sub(c.start) - received
	c.least = min(c.least, lag)
	if now.Before(c.windowEnd) {
		return 0
	}
	if !c.measured {
		c.measured, c.settled = true, c.least
	}
	correction = min(max((c.least-c.settled)/damping, -maxPull), maxPull)
	c.settled += correction
	c.windowEnd, c.least = now.Add(clockWindow), lag
	return correction
}
