package call_test

import (
	"context"
	"testing"
	"testing/synctest"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

var austrian = interwork.Profile{Plan: must(numberfmt.Lookup("at")), Trusted: true}

// place starts a call that a profile has read, and returns its incoming leg.
func (x *exchange) place(p interwork.Profile, uri string) *leg {
	s, _, err := p.ReadInvite(interwork.Invite{RequestURI: uri, MaxForwards: 70})
	in := x.accept(x.newLeg("in"))
	in.emit(call.Setup{Setup: must(s, err)})
	return in
}

func TestOutgoingPlanMakesAnEmergencyCall(t *testing.T) {
	x := newExchange(t)
	x.config.Trunks[1].Profile = austrian
	equal(t, "drain", x.start().DrainTrunk("in", true), nil)
	equal(t, "an ordinary call", x.place(interwork.Profile{}, "tel:134").got(), "Release 34")
	equal(t, "the police", x.place(interwork.Profile{}, "tel:133").got(), "")
	equal(t, "emergency calls", x.Emergencies(), 1)
}

func TestServiceURNFallsBackToTheRouteOf112(t *testing.T) {
	x := newExchange(t)
	x.config.Trunks[1].Profile, x.config.Routes[0].Prefix = austrian, "112"
	x.start().place(austrian, "urn:service:sos.fire")
	equal(t, "the number", x.legs[1].setup.Called.String(), "122")
}

func TestDrainEmergencies(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		x := newExchange(t).start()
		ordinary, _ := x.dial(number)
		first, _ := x.dial("112")
		done := make(chan error, 1)
		go func() { done <- x.DrainEmergencies(context.Background()) }()
		synctest.Wait()
		equal(t, "the ordinary caller", ordinary.got(), "Release 41")

		second, _ := x.dial("112")
		first.emit(release(16))
		synctest.Wait()
		equal(t, "the second emergency caller", second.got(), "")
		equal(t, "it has returned", len(done), 0)

		second.emit(release(16))
		equal(t, "its result", <-done, nil)
		late, _ := x.dial("112")
		equal(t, "a caller whom the stop would cut", late.got(), "Release 41")
	})
}
