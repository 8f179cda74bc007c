package sip_test

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// redial builds the next INVITE of a call in overlap (RFC 3578 3.2).
func redial(p *siptest.Peer, last *siptest.Message, digits string) *siptest.Message {
	uri := "sip:" + digits + "@invalid"
	return p.Again(last, siptest.StartLine("INVITE "+uri+" SIP/2.0"), siptest.Header("To", "<"+uri+">"))
}

func TestOverlap(t *testing.T) {
	overlapping := func(name string, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
		virtual(t, name, sipI, sip.Procedures{Overlap: true}, sip.Procedures{}, test)
	}
	overlapping("only the whole number leaves", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a := caller.Invite(number[:7], offer)
		released(t, a.ExpectFailure(484), sipI, 28)
		a = caller.Dialog(caller.Send(redial(caller, a.Invite, number[:10])))
		after(t, 3*time.Second, func() {
			for _, digits := range []string{number[:11], number} {
				time.Sleep(1500 * time.Millisecond)
				next := caller.Dialog(caller.Send(redial(caller, a.Invite, digits)))
				a.ExpectFailure(484)
				a = next
			}
			b := called.Accept()
			contains(t, "IAM", b.Invite.ISUP(), calledParty)
			pickUp(a, b)
			hangUp(a, b)
		})
	})
	overlapping("a number that stops growing", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a := caller.Invite(number[:10], offer)
		var b *siptest.Dialog
		after(t, sip.DefaultNextDigit, func() { b = called.Accept() })
		b.Respond(100)

		next := caller.Dialog(caller.Send(redial(caller, a.Invite, number))) // and then goes on
		a.ExpectFailure(484)
		cancelled(b)
		busy(next, called.Accept())
	})
	overlapping("INVITEs out of order", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		short := caller.NewRequest("INVITE", number[:10], offer)
		a, b := caller.Dialog(caller.Send(redial(caller, short, number))), called.Accept()
		caller.Dialog(caller.Send(short)).ExpectFailure(484)
		busy(a, b)
	})
	overlapping("the caller gives up", func(_ *testing.T, _ *gateway, caller, _ *siptest.Peer) {
		a := caller.Invite(number[:10], offer)
		a.Cancel()
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)
	})
	virtual(t, "an emergency call neither waits nor yields", plain, sip.Procedures{Overlap: true}, sip.Procedures{}, func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		after(t, 0, func() {
			a, b := caller.Invite("112", offer), called.Accept()
			caller.Dialog(caller.Send(redial(caller, a.Invite, "+468"))).ExpectFailure(484)
			busy(a, b)
		})
	})
	byDefault(t, "between two peers that do it themselves", func(_ *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a := caller.Invite(number[:10], offer)
		refuse(called, 484)
		a.ExpectFailure(484)
		busy(caller.Dialog(caller.Send(redial(caller, a.Invite, number))), called.Accept())
	})
}
