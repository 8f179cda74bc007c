package sip_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/emergencytest"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip"
)

// userOf returns how a peer writes the digits of a form in a Request-URI.
func userOf(c emergencytest.Call, digits isup.Digits, p interwork.Profile) string {
	switch country := p.Plan.CountryCode(p.Numbers); {
	case c.Nature == isup.InternationalNumber:
		return "+" + string(digits)
	case c.Nature == isup.NationalNumber && country != "":
		return "+" + country + string(digits)
	default:
		return string(digits)
	}
}

// dialable reports whether plain SIP can say a form. It has no TNS and no nature of
// address, and Australian service digits are never dialled.
func dialable(c emergencytest.Call, p interwork.Profile) bool {
	countryless := c.Nature == isup.NationalNumber && p.Plan.CountryCode(p.Numbers) == ""
	serviceDigits := p.Plan.Name() == "au" && len(c.Digits) > len("14112000")
	return c.TNS == "" && c.Nature != isup.RoutingNumberConcatenated && !countryless && !serviceDigits && len(c.Digits) < 14
}

// place sends a generated call in overlap, and returns what has reached the called peer.
func place(g *gateway, c emergencytest.Call, caller, called *siptest.Peer) (arrivals []emergencytest.Arrival) {
	from := g.trunks[0].Profile
	var last *siptest.Message
	var lastPart time.Time
	collect := func(d time.Duration) {
		for end := time.Now().Add(d); ; time.Sleep(emergencytest.Pause) {
			synctest.Wait()
			for m := called.Next(0); m != nil; m = called.Next(0) {
				if m.Is("INVITE") {
					n := must(g.trunks[1].Profile.Parse(m.URI()))
					asserted, _, _ := strings.Cut(strings.TrimPrefix(m.Get("P-Asserted-Identity"), "<sip:"), "@")
					arrivals = append(arrivals, emergencytest.Arrival{Called: n.String(), Caller: asserted, Emergency: n.Emergency(), Waited: time.Since(lastPart)})
					called.Respond(m, 486)
				}
			}
			for caller.Next(0) != nil { //nolint:revive // The caller ignores its responses.
			}
			if !time.Now().Before(end) {
				return
			}
		}
	}
	var digits isup.Digits
	for i, part := range c.Parts {
		digits += part
		uri := "sip:" + userOf(c, digits, from) + "@invalid"
		options := []siptest.Option{offer, siptest.Header("P-Asserted-Identity", "<tel:+"+string(c.Caller)+">")}
		if c.ST && i == len(c.Parts)-1 {
			digits += "F"
		}
		if from.ISUP {
			options = []siptest.Option{offer, siptest.ISUP(hex.EncodeToString(c.IAM(digits)))}
		}
		if c.Damage == emergencytest.UnknownExtension {
			options = append(options, siptest.Header("Require", "precondition"))
		}
		invite := caller.NewRequest("INVITE", uri, options...)
		if last != nil {
			invite = invite.With(siptest.Header("Call-ID", last.Get("Call-ID")), siptest.Header("From", last.Get("From")), siptest.Header("CSeq", fmt.Sprint(i+1, " INVITE")))
		}
		last, lastPart = caller.Send(invite), time.Now()
		collect(emergencytest.Pause)
	}
	collect(sip.DefaultNextDigit)
	return arrivals
}

func TestGeneratedEmergencyCalls(t *testing.T) {
	for _, network := range emergencytest.Networks {
		for _, obstacle := range emergencytest.Obstacles {
			for _, carriesISUP := range []bool{false, true} {
				inMemory(t, fmt.Sprint(network.Name, ", ", obstacle, ", SIP-I ", carriesISUP), func(t *testing.T) {
					g, caller, called := pair(t, memory, network.Profile(carriesISUP), network.Profile(false))
					g.trunks[0].Overlap = true
					if obstacle == emergencytest.Full {
						g.maxCalls = 1
					}
					g.start()
					if obstacle == emergencytest.Full {
						a, b := caller.Invite("112", offer), called.Accept()
						pickUp(a, b)
						defer hangUp(a, b)
					}
					obstacle.Raise(t, g.calls, "a")
					for c := range network.Calls(obstacle) {
						if !carriesISUP {
							c.ST = false
							if network.Profile(false).Plan.Name() == "au" && c.Kind == emergencytest.Certain && len(c.Digits) > len("000") {
								c.Kind = emergencytest.Open // Dialled, 1411 2000 may be a CAC and half of a local number.
							}
						}
						if carriesISUP || dialable(c, g.trunks[0].Profile) && (c.Damage == emergencytest.Sound || c.Damage == emergencytest.UnknownExtension || obstacle != emergencytest.Clear) {
							c.Judge(t, place(g, c, caller, called))
						}
					}
					time.Sleep(time.Minute)
					for caller.Next(0) != nil { //nolint:revive // The caller ignores its responses.
					}
					equal(t, "undrain", g.calls.DrainTrunk("a", false), nil)
				})
			}
		}
	}
}

func TestEmergencyCallWithALateOfferNeedsNoPRACK(t *testing.T) {
	// The called side may not answer before its early offer has an answer (RFC 3262 3).
	answerLate := func(t *testing.T, a, b *siptest.Dialog) {
		contains(t, "the answer that stands in", b.Confirm("PRACK").SDP(), "a=inactive")
		b.Respond(200)
		b.Expect("ACK")
		equal(t, "the offer", a.Expect("200 INVITE").SDP(), offerSDP)
		a.Ack(answer)
		contains(t, "the caller's media", b.Confirm("INVITE", offer).SDP(), "m=audio 5000 ")
		b.Expect("ACK")
		hangUp(a, b)
	}
	byDefault(t, "when none comes for the called side's offer", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite("112", needs100rel), called.Accept()
		b.Respond(183, offer, siptest.Reliable(1))
		a.Expect("183")
		answerLate(t, a, b)
	})
	byDefault(t, "when it lacks the answer", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite("112", needs100rel), called.Accept()
		b.Respond(183, offer, siptest.Reliable(1))
		prack(a, "183")
		answerLate(t, a, b)
	})
	byDefault(t, "when none comes for ours", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite("112", needs100rel), called.Accept()
		b.Respond(180)
		a.Expect("180")
		b.Respond(183, offer, siptest.Reliable(1))
		equal(t, "an unreliable offer", a.Expect("183").SDP(), "")
		answerLate(t, a, b)
	})
	byDefault(t, "when the offer comes with the answer", func(t *testing.T, _ *gateway, caller, called *siptest.Peer) {
		a, b := caller.Invite("112", needs100rel), called.Accept()
		b.Respond(180)
		a.Expect("180")
		b.Respond(200, offer)
		equal(t, "the offer", a.Expect("200 INVITE").SDP(), offerSDP)
		a.Ack(answer)
		equal(t, "the answer", b.Expect("ACK").SDP(), answerSDP)
		hangUp(a, b)
	})
}
