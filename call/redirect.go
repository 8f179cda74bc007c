package call

import (
	"cmp"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// maxRedirects is the most redirects that one call follows, whether or not they change the called party.
const maxRedirects = 5

var (
	errRedirects       = &interwork.Refusal{Cause: isup.CauseExchangeRoutingError, Why: "the call has been redirected too often"}
	errNoRouteDiverted = &interwork.Refusal{Cause: isup.CauseNoRouteToDestination, Why: "no route leads from the redirecting trunk to the new party"}
)

// redirect sends a call on to the target that the called side names, and reports whether that is allowed. If it is not,
// the release is an ordinary failure.
func (c *call) redirect(from *Port, r Release) bool {
	h, err := c.huntFor(from, *r.Redirect)
	if err != nil {
		c.record(Failed{Trunk: from.trunk.Name, Cause: interwork.Refuse(err).Cause(), Why: err.Error()})
		return false
	}
	c.redirects++
	becomesEmergency := h.setup.Emergency() && !c.emergency
	c.record(Failed{Trunk: from.trunk.Name, Cause: r.Cause(), Why: "the call is redirected", Redirected: true, Emergency: becomesEmergency})
	c.hunt, c.pastHunt = h, nil
	if becomesEmergency {
		c.emergency = true
		c.owner.addEmergencies(1)
	}
	c.in.give(Modified{interwork.Signal{Status: 491}}) // The incoming leg may be waiting for a Modified from the leg that has gone.
	if r.Redirect.URI != "" {
		forwarding := c.responses.Read(from.trunk.Profile, interwork.Message{Status: 181})
		c.in.give(Progress{Signal: c.relay(forwarding, from, c.in)})
	}
	c.dialNext()
	return true
}

// huntFor returns the search for the target of a redirect. A diverted call is
// the diverting party's, so it goes only where that party could call itself.
func (c *call) huntFor(from *Port, r Redirect) (*hunt, error) {
	if c.redirects == maxRedirects {
		return nil, errRedirects
	}
	h := *cmp.Or(c.hunt, c.pastHunt)
	h.legs, h.failure = r.Legs, Release{}
	if r.URI == "" {
		return &h, nil
	}
	setup, changes, err := h.setup.Divert(r.Redirect, from.trunk.Profile)
	if err != nil {
		return nil, err
	}
	c.recordChanges(from.id, changes)
	h.setup.Setup, h.legs, h.trunks, h.fallbacks, h.diverted = setup, nil, nil, nil, true
	if len(r.Legs) > 0 {
		h.fallbacks = []fallback{{h.trunk, r.Legs}}
		return &h, nil
	}
	route := c.routing.routes.routeOf(from.trunk.Name, &h.setup.Setup)
	if route == nil {
		return nil, errNoRouteDiverted
	}
	h.numbers, h.trunks = route.given.Numbers, route.order(h.setup.Emergency())
	return &h, nil
}
