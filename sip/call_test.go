package sip_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
)

// onEachPair runs a test for each pair of trunk types on each network.
func onEachPair(t *testing.T, test func(t *testing.T, network string, from, to interwork.Profile)) {
	name := map[bool]string{false: "SIP", true: "SIP-I"}
	for _, from := range []interwork.Profile{plain, sipI} {
		for _, to := range []interwork.Profile{plain, sipI} {
			t.Run(name[from.ISUP]+" to "+name[to.ISUP], func(t *testing.T) {
				onEach(t, func(t *testing.T, network string) { test(t, network, from, to) })
			})
		}
	}
}

// encapsulated adds ISUP to a message on a SIP-I trunk.
func encapsulated(trunk interwork.Profile, message string) siptest.Option {
	if trunk.ISUP {
		return siptest.ISUP(message)
	}
	return func(*siptest.Message) {}
}

// carries checks the ISUP of a message that crossed from one trunk to another:
// none on plain SIP, every octet from SIP-I, and else the same type.
func carries(t *testing.T, m *siptest.Message, from, to interwork.Profile, want string) {
	t.Helper()
	switch got := m.ISUP(); {
	case !to.ISUP:
		equal(t, "ISUP on plain SIP", strings.Contains(strings.ToLower(m.String()), "isup"), false)
	case from.ISUP:
		equal(t, "ISUP in "+m.StartLine, got, want)
	case !strings.HasPrefix(got, want[:2]):
		t.Errorf("%s: got ISUP %q, want type %s", m.StartLine, got, want[:2])
	}
}

func TestAnsweredCall(t *testing.T) {
	onEachPair(t, func(t *testing.T, network string, from, to interwork.Profile) {
		g, caller, called := started(t, network, from, to)
		for _, callerHangsUp := range []bool{true, false} {
			a := caller.Invite(number, offer, encapsulated(from, iam),
				siptest.Header("P-Asserted-Identity", "<tel:+46701740605>"), siptest.Header("X-Inside", "secret"))
			a.Expect("100")
			b := called.Accept()
			equal(t, "Request-URI", b.Invite.URI(), "sip:"+number+"@"+called.Addr.String()+";user=phone")
			contains(t, "Contact", b.Invite.Get("Contact"), g.addr.String())
			contains(t, "P-Asserted-Identity", b.Invite.Get("P-Asserted-Identity"), "+46701740605")
			equal(t, "Max-Forwards", b.Invite.Get("Max-Forwards"), "69")
			equal(t, "offer", b.Invite.SDP(), offerSDP)
			carries(t, b.Invite, from, to, iam)
			if to.ISUP {
				contains(t, "IAM", b.Invite.ISUP(), calledParty)
				contains(t, "IAM", b.Invite.ISUP(), callingParty)
			}
			for _, inside := range []string{"secret", a.Invite.Get("Call-ID"), a.Invite.Param("From", "tag"), caller.Addr.String()} {
				equal(t, "the INVITE shows "+inside, strings.Contains(b.Invite.String(), inside), false)
			}

			b.Respond(100)
			b.Respond(180, encapsulated(to, acm))
			ringing := a.Expect("180")
			carries(t, ringing, to, from, acm)
			b.Respond(200, answer, encapsulated(to, anm))
			ok := a.Expect("200 INVITE")
			carries(t, ok, to, from, anm)
			equal(t, "answer", ok.SDP(), answerSDP)
			equal(t, "To of the 200 and the 180", ok.Get("To"), ringing.Get("To"))
			a.Ack()
			ack := b.Expect("ACK")
			equal(t, "the ACK's target", ack.URI(), called.Contact())
			equal(t, "the ACK's CSeq", ack.CSeq(), b.Invite.CSeq())

			first, second, near, far := a, b, from, to
			if !callerHangsUp {
				first, second, near, far = b, a, to, from
			}
			first.Request("BYE", encapsulated(near, rel(16)))
			carries(t, first.Expect("200 BYE"), sipI, near, rlc)
			bye := second.Confirm("BYE", encapsulated(far, rlc))
			carries(t, bye, near, far, rel(16))
			released(t, bye, far, 16)
			if !callerHangsUp {
				equal(t, "the BYE's From", bye.Get("From"), ok.Get("To"))
				equal(t, "the BYE's To", bye.Get("To"), ok.Get("From"))
			}
		}
	})
}

func TestRefusedCall(t *testing.T) {
	onEachPair(t, func(t *testing.T, network string, from, to interwork.Profile) {
		_, caller, called := started(t, network, from, to)
		a := caller.Invite(number, offer, encapsulated(from, iam))
		b := called.Accept()
		failure := b.Respond(486, encapsulated(to, rel(17)))
		ack := b.Expect("ACK")
		equal(t, "the ACK's Via", ack.Get("Via"), b.Invite.Get("Via"))
		equal(t, "the ACK's To", ack.Get("To"), failure.Get("To"))
		relayed := a.ExpectFailure(486)
		carries(t, relayed, to, from, rel(17))
		released(t, relayed, from, 17)
	})
}

func TestCauseOfBye(t *testing.T) {
	onEachPair(t, func(t *testing.T, network string, from, to interwork.Profile) {
		_, caller, called := started(t, network, from, to)
		a, b := connect(caller, called)
		want := map[bool]int{false: 41, true: 31}[from.ISUP] // the REL beats the header
		released(t, hangUp(a, b, siptest.Header("Reason", "Q.850;cause=41"), encapsulated(from, rel(31))), to, want)
	})
}

func TestAnswerWithoutAlertingIsCON(t *testing.T) {
	_, caller, called := started(t, udp, sipI, plain)
	a := caller.Invite(number, offer, siptest.ISUP(iam))
	b := called.Accept()
	b.Respond(200, answer)
	carries(t, a.Expect("200"), plain, sipI, "07")
	a.Ack()
	b.Expect("ACK")
	hangUp(a, b)
}

func TestEarlyMedia(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a := caller.Invite(number, offer)
	b := called.Accept()
	b.Respond(183, answer, siptest.ISUP("06 12 14 01 29 01 01 00"))
	equal(t, "early media", a.Expect("183").SDP(), answerSDP)
	b.Respond(180, siptest.ISUP("2c 01 00"))
	a.Expect("180")
	busy(a, b)
}

func TestLateOffer(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, plain, sipI)
		a := caller.Invite(number)
		b := called.Accept()
		equal(t, "the INVITE's SDP", b.Invite.SDP(), "")
		called.Send(b.Respond(200, offer))
		equal(t, "offer", a.Expect("200").SDP(), offerSDP)
		g.quiet() // the ACK waits for the answer

		a.Ack(answer)
		equal(t, "answer", b.Expect("ACK").SDP(), answerSDP)
		hangUp(b, a)
	})
}

func TestOwnRefusalsCarryREL(t *testing.T) {
	for name, c := range map[string]struct {
		to            string
		option        siptest.Option
		status, cause int
		header, value string
	}{
		"no route":       {"+442079460000", offer, 404, 3, "Warning", "no route"},
		"no number":      {"", offer, 484, 28, "Warning", "399"},
		"no hops":        {number, siptest.Header("Max-Forwards", "0"), 483, 25, "Warning", "hops"},
		"extension":      {number, siptest.Header("Require", "100rel", "precondition"), 420, 127, "Unsupported", "precondition"},
		"sips":           {"sips:" + number + "@127.0.0.1", offer, 416, 127, "Warning", "TLS"},
		"other scheme":   {number, siptest.StartLine("INVITE mailto:" + number + "@invalid SIP/2.0"), 416, 127, "Warning", "scheme"},
		"second Require": {number, siptest.Header("Require", "", "path"), 420, 127, "Unsupported", "path"},
		"truncated IAM":  {number, siptest.ISUP(iam[:32]), 400, 95, "Warning", "IAM"},
		"not an IAM":     {number, siptest.ISUP(anm), 400, 101, "Warning", "ANM"},
		"ANSI":           {number, siptest.Part("application/isup;version=ansi92;base=ansi92", "\x01"), 415, 79, "Accept", "application/isup"},
		"no boundary":    {number, siptest.Part("multipart/mixed", "v=0"), 400, 95, "Warning", "boundary"},
	} {
		t.Run(name, func(t *testing.T) {
			g, caller, called := pair(t, udp, sipI, sipI)
			g.routes[0].Prefix = "+46"
			g.start()
			a, b := connect(caller, called)

			refusal := caller.Invite(c.to, c.option).ExpectFailure(c.status)
			released(t, refusal, sipI, c.cause)
			contains(t, c.header, refusal.Get(c.header), c.value)
			released(t, hangUp(a, b), sipI, 16)
		})
	}
}

func TestRecordsShowEachMessageOnce(t *testing.T) {
	inMemory(t, "answered", func(t *testing.T) {
		g, caller, called := started(t, memory, plain, sipI)
		a, b := ring(caller, called)
		caller.Send(a.Invite)
		called.Send(b.Respond(200, answer, siptest.ISUP(anm)))
		caller.ExpectRepeat(a.Expect("200"))
		caller.Send(a.Ack())
		b.Expect("ACK")
		hangUp(a, b)
		equal(t, "ladder", ladder(g.ended()[0]), "0<INVITE, 0>100 Trying, 1>INVITE IAM, 1<180 Ringing, 0>180 Ringing, "+
			"1<200 OK ANM, 1>ACK, 0>200 OK, 0<ACK, 0<BYE, 0>200 OK (BYE), 1>BYE REL, 1<200 OK (BYE)")
	})
	inMemory(t, "cancelled before a provisional response", func(t *testing.T) {
		g, caller, called := started(t, memory, plain, plain)
		a := caller.Invite(number, offer)
		a.Cancel()
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)
		b := called.Accept()
		b.Respond(100)
		cancelled(b)
		equal(t, "ladder", ladder(g.ended()[0]), "0<INVITE, 0>100 Trying, 1>INVITE, 0<CANCEL, 0>200 OK (CANCEL), "+
			"0>487 Request Terminated, 0<ACK, 1<100 Trying, 1>CANCEL, 1<200 OK (CANCEL), 1<487 Request Terminated, 1>ACK")
	})
}

func ladder(records []call.Record) string {
	var steps []string
	for _, r := range records {
		if m, ok := r.(call.Message); ok {
			step := fmt.Sprint(m.Leg, map[bool]string{false: "<", true: ">"}[m.Sent], m.Name)
			if m.ISUP != nil {
				step += " " + m.ISUP.Type.String()
			}
			steps = append(steps, step)
		}
	}
	return strings.Join(steps, ", ")
}
