package call

import (
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// This file holds the calls that fail with a tone or an announcement: the called
// side names the cause in an ACM or a CPG, and releases late or never (RFC 3398 7.1.6).

// announcementTime is how long the caller may listen. It is T306 of Q.931, which
// serves the same purpose on an ISDN access.
const announcementTime = 30 * time.Second

// noteAnnouncement inspects a Progress from the called side. It reports whether the call has moved on to its next
// attempt, in which case the Progress must be dropped.
func (c *call) noteAnnouncement(e Progress) (left bool) {
	rel, fails := e.Failure()
	switch {
	case fails && c.hunt.hasMore() && c.out.trunk.failsOver(Release{Signal: rel}, c.emergency):
		c.leaveAnnouncement(rel)
		return true
	case fails && c.announced == nil:
		c.announced = &Release{Signal: rel}
		c.noAnswer.Stop()
		c.noAnswer = c.out.After(min(announcementTime, c.out.trunk.NoAnswer), func() { c.leaveAnnouncement(rel) })
	case c.announced != nil && e.Alerting(): // The call has found a party after all, as by a diversion.
		c.awaitAnswer()
	}
	return false
}

// leaveAnnouncement releases the called side, and handles the announced failure as if that side had sent a REL.
func (c *call) leaveAnnouncement(rel interwork.Signal) {
	c.out.give(Release{Signal: interwork.Release(rel.Cause())})
	c.released(c.out, Release{Signal: rel})
}

// withAnnouncedCause gives the called side's release the cause that an earlier ACM or CPG announced.
// A release keeps its own cause if that explains the failure, and is not merely a timeout.
func (c *call) withAnnouncedCause(r Release) Release {
	if c.announced == nil || r.Redirect != nil {
		return r
	}
	_, explains := r.Failure()
	if cause := r.Cause(); !explains || cause == isup.CauseNoAnswer || cause == isup.CauseRecoveryOnTimerExpiry {
		r.Signal = c.announced.Signal
	}
	return r
}
