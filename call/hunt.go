package call

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// LastResort wraps a leg that a [Dialer] returns for a peer that it knows to be down. Only an emergency call tries such
// a leg, and only when nothing else is left.
type LastResort struct{ Leg }

// hunt is the search for a way to the called party: each leg of each trunk of
// the route, in order.
type hunt struct {
	setup     Setup // This is the setup as it came in, or as a diversion has changed it.
	diverted  bool
	numbers   numberfmt.Settings
	trunks    []*Trunk   // These trunks have not been tried yet.
	fallbacks []fallback // These are tried after all the trunks.

	trunk     *Trunk
	forwarded Setup // This is the setup as it goes out on the current trunk.
	legs      []Leg // These legs of the current trunk have not been tried yet.

	// failure is what the caller is told if nothing else is left.
	failure  Release
	failedBy Party
}

// hasMore reports whether a way is left to try. The hunt may be nil.
func (h *hunt) hasMore() bool { return h != nil && len(h.legs)+len(h.trunks)+len(h.fallbacks) > 0 }

// fallback holds one trunk's [LastResort] legs.
type fallback struct {
	trunk *Trunk
	legs  []Leg
}

var (
	errNoRoute    = &interwork.Refusal{Cause: isup.CauseNoRouteToDestination, Why: "no route matches the call"}
	errNoLeg      = &interwork.Refusal{Cause: isup.CauseNoCircuitAvailable, Why: "the trunk has no way to the called party"}
	errDown       = &interwork.Refusal{Cause: isup.CauseNetworkOutOfOrder, Why: "every peer of the trunk is down"}
	errNoAnswer   = &interwork.Refusal{Cause: isup.CauseNoAnswer, Why: "the called party did not answer in time"}
	errNoAlerting = &interwork.Refusal{Cause: isup.CauseNoUserResponding, Why: "the called party was neither alerted nor answered in time"}
)

func (c *call) route(e Setup) {
	r := c.routing.routes.routeOf(c.in.trunk.Name, &e.Setup)
	c.emergency = e.Emergency()
	calling, restricted := e.Calling()
	c.record(Identified{cmp.Or(e.User, e.Called.String()), calling, restricted, c.emergency, e.Account})
	c.recordChanges(Incoming, e.Changes)
	if err := c.admit(); err != nil {
		c.release(Refuse(err))
		return
	}
	if r == nil {
		c.release(Refuse(errNoRoute))
		return
	}
	c.hunt = &hunt{setup: e, numbers: r.given.Numbers, trunks: r.order(c.emergency), forwarded: Setup{EarlyConfirm: e.EarlyConfirm}}
	c.dialNext()
}

func (c *call) dialNext() {
	h := c.hunt
	c.out, c.announced = nil, nil
	c.noAnswer.Stop()
	c.closeAnchor()
	for len(h.legs) == 0 {
		c.leaveTrunk()
		if !h.hasMore() {
			c.end(h.failedBy, h.failure)
			return
		}
		if err := c.nextTrunk(h); err != nil {
			c.skipTrunk(h, err)
		}
	}
	leg := h.legs[0]
	h.legs = h.legs[1:]
	// An emergency call goes on without the relay, since media that may not get through are better than no call.
	if err := c.openAnchor(h.trunk, leg); err != nil && !c.emergency {
		c.skipTrunk(h, err)
		c.dialNext()
		return
	}
	c.out = c.open(h.trunk, leg)
	c.recordChanges(c.out.id, h.forwarded.Changes)
	c.awaitAnswer()
	setup := h.forwarded
	setup.Signal = c.anchored(setup.Signal, c.in)
	leg.Start(c.out)
	c.out.give(setup)
}

// skipTrunk gives up on a trunk before the call has been offered to it.
func (c *call) skipTrunk(h *hunt, why error) {
	refusal := Refuse(why)
	c.record(Failed{Trunk: h.trunk.Name, Cause: refusal.Cause(), Why: refusal.Why})
	if h.diverted { // The reason may reach the caller, who must not learn the new number.
		refusal.Why = "the party that the call was diverted to cannot be reached"
	}
	h.legs = nil
	if h.failure.ISUP == nil { // A release from a trunk that was offered the call says more than our own refusal.
		h.failure, h.failedBy = refusal, Gateway
	}
}

// nextTrunk moves the hunt on to a trunk and its legs.
func (c *call) nextTrunk(h *hunt) (err error) {
	if len(h.trunks) > 0 {
		h.trunk, h.trunks = h.trunks[0], h.trunks[1:]
	} else {
		h.trunk, h.legs, h.fallbacks = h.fallbacks[0].trunk, h.fallbacks[0].legs, h.fallbacks[1:]
	}
	to := h.trunk
	if h.forwarded.Setup, h.forwarded.Changes, err = c.bridge.Forward(h.setup.Setup, to.Profile, h.numbers); err != nil {
		return err
	}
	h.forwarded.Headers = nil
	if c.bridge.MayPass(to.Profile) {
		h.forwarded.Headers = h.setup.Headers
	}
	if len(h.legs) == 0 {
		if err := h.dial(); err != nil {
			return err
		}
	}
	if err = to.admit(c.emergency); err == nil {
		c.held.out = to.load
	}
	return err
}

// dial gets the trunk's legs, and keeps those toward peers that are down for the end of the hunt.
func (h *hunt) dial() error {
	legs, err := h.trunk.Dialer.Dial(h.forwarded.Setup)
	if err != nil {
		return err
	}
	var down []Leg
	h.legs = slices.DeleteFunc(legs, func(leg Leg) bool {
		last, is := leg.(LastResort)
		if is {
			down = append(down, last.Leg)
		}
		return is
	})
	if len(down) > 0 && h.setup.Emergency() {
		h.fallbacks = append(h.fallbacks, fallback{h.trunk, down})
	}
	switch {
	case len(h.legs) > 0:
		return nil
	case len(down) > 0:
		return errDown
	default:
		return errNoLeg
	}
}

// awaitAnswer gives the current attempt its trunk's time to be answered.
func (c *call) awaitAnswer() {
	c.noAnswer.Stop()
	c.noAnswer, c.announced = c.out.After(c.out.trunk.NoAnswer, c.unanswered), nil
}

// unanswered gives cause 19 after any ACM, alerting or not (RFC 3398 7.2.8).
func (c *call) unanswered() {
	if c.hunt == nil || c.phase == Alerting {
		c.release(Refuse(errNoAnswer))
	} else {
		c.release(Refuse(errNoAlerting))
	}
}
