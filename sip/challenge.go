package sip

import (
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

const (
	// challengeTimeout is how long a caller has to answer a challenge. It covers two
	// retransmissions (RFC 3261 17.1.1.2).
	challengeTimeout = 4 * transaction.T1
	// maxChallenges limits the challenges that await an answer. Beyond it, the oldest counts as unanswered.
	maxChallenges = 512
)

// challenges holds the INVITEs that have had a 401 and have not come again with
// credentials. A challenge is no fault. But a gateway with users also gives one to
// a carrier's unlisted address, which never answers, and that call would leave no trace.
type challenges struct {
	refusals *refusals

	mu      sync.Mutex
	waiting []challenge // the challenges, oldest first
	timer   *time.Timer
	closed  bool
}

type challenge struct {
	transport.Request
	due time.Time
}

// add awaits the answer to an INVITE's challenge.
func (c *challenges) add(invite transport.Request) {
	if c.refusals.observe == nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed || c.index(invite.Flow.Remote.Addr(), invite.CallID) >= 0 {
		return
	}
	if len(c.waiting) == maxChallenges {
		c.giveUp(1)
	}
	c.waiting = append(c.waiting, challenge{invite, time.Now().Add(challengeTimeout)})
	if c.timer == nil {
		c.timer = time.AfterFunc(challengeTimeout, c.expire)
	} else if len(c.waiting) == 1 {
		c.timer.Reset(challengeTimeout)
	}
}

// answered notes that a host has sent credentials, right or wrong. They may come from another port, since they can make the
// INVITE too large for UDP. Another node does not report the Call-ID, so an empty callID stands for the host's oldest
// challenge.
func (c *challenges) answered(host netip.Addr, callID string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.index(host, callID); i >= 0 {
		c.waiting = slices.Delete(c.waiting, i, i+1)
	}
}

func (c *challenges) index(host netip.Addr, callID string) int {
	return slices.IndexFunc(c.waiting, func(w challenge) bool {
		return w.Flow.Remote.Addr() == host && (callID == "" || w.CallID == callID)
	})
}

func (c *challenges) expire() {
	c.mu.Lock()
	defer c.mu.Unlock()
	now, overdue := time.Now(), 0
	for overdue < len(c.waiting) && !c.waiting[overdue].due.After(now) {
		overdue++
	}
	c.giveUp(overdue)
	if len(c.waiting) > 0 {
		c.timer.Reset(c.waiting[0].due.Sub(now))
	}
}

// giveUp reports the oldest n challenges as unanswered, and forgets them.
func (c *challenges) giveUp(n int) {
	for _, w := range c.waiting[:n] {
		c.refusals.request(w.Request, reasonUnanswered, 401, nil)
	}
	clear(c.waiting[:n])
	c.waiting = c.waiting[n:]
}

func (c *challenges) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.closed, c.waiting = true, nil
	if c.timer != nil {
		c.timer.Stop()
	}
}
