package integration

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// spareConfig has two peers on the carrier's trunk, and another trunk behind it.
const spareConfig = `
trunks:
  office: {peers: ["{{.Office}}"], trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}}
  carrier: {type: sip-i, peers: ["{{.First}}", "{{.Second}}"], numbers: {plan: se}, redirects: peers}
  spare: {type: sip-i, peers: ["{{.Spare}}"], numbers: {plan: se}}
routes:
  - {from: office, to: [carrier, spare]}
`

func TestRedirectsAndEmergencyCallsFindTheirWay(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	office, first, second, spare := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(spareConfig, rig.Vars{"Office": office.URL(), "First": first.URL(), "Second": second.URL(), "Spare": spare.URL()})
	refuse := func(p *siptest.Peer, status int, options ...siptest.Option) {
		b := p.Accept()
		b.Respond(status, options...)
		b.Expect("ACK")
	}
	at := func(p *siptest.Peer) siptest.Option { return siptest.Header("Contact", "<sip:"+p.Addr.String()+">") }

	a := office.Invite(mobile, audio)
	refuse(first, 302, at(second))
	busy(a, second.Accept())

	a = office.Invite(mobile, audio)
	refuse(first, 302, at(spare)) // another trunk's peer
	a.ExpectFailure(480)

	a = office.Invite(mobile, audio)
	refuse(first, 404)
	a.ExpectFailure(404)

	a = office.Invite("112", audio)
	refuse(first, 404)
	refuse(second, 302, at(spare))
	b := connect(a, spare)
	a.Exchange("BYE")
	b.Confirm("BYE")
	g.ExpectIdle()
}

func TestRingingBeforeALateOffer(t *testing.T) {
	t.Parallel()
	g, office, carrier := startDialogs(t, "")
	a, b := office.Invite(mobile, siptest.Header("Require", "100rel")), carrier.Accept()
	b.Respond(180, siptest.ISUP(acm))
	ringing := a.Expect("180")
	contains(t, "the first reliable response", ringing.SDP(), "m=audio", "a=inactive")
	a.Prack(ringing, siptest.SDP(siptest.Audio(5000, "inactive")))
	a.Expect("200 PRACK")
	b.Respond(200, audio, siptest.ISUP(anm))
	equal(t, "the offer", a.Expect("200 INVITE").SDP(), siptest.Audio(4000))
	a.Ack(siptest.SDP(siptest.Audio(5000)))
	equal(t, "the answer", b.Expect("ACK").SDP(), siptest.Audio(5000))
	a.Exchange("BYE")
	b.Confirm("BYE")
	g.ExpectIdle()
}

func TestOptionalISUPIsNeverRefused(t *testing.T) {
	t.Parallel()
	g, office, carrier := startDialogs(t, "")
	handling := func(value string) siptest.Option {
		return siptest.Header("Content-Disposition", "signal;handling="+value)
	}
	// To plain SIP, and cut short to SIP-I.
	for from, c := range map[*siptest.Peer]struct {
		isup   string
		status int
	}{office: {iam, 415}, carrier: {iam[:14], 400}} {
		from.Invite(mobile, siptest.ISUP(c.isup), handling("required")).ExpectFailure(c.status)
		busy(from.Invite(mobile, siptest.ISUP(c.isup), handling("optional")), carrier.Accept())
	}
	g.ExpectIdle()
}

func TestECallWithAnOperatorsID(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	office, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(officeConfig+"  - {from: carrier, to: [office]}\n", rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
	// To 37911201274, from the incomplete 42.
	a := carrier.Invite("112", audio, siptest.ISUP("01 00 20 01 0a 03 02 0a  08 83 10 73 19 21 10 72 04  0a 03 03 93 24  00"))
	b := office.Accept()
	equal(t, "the Request-URI is for 112", strings.HasPrefix(b.Invite.URI(), "sip:112@"), true)
	equal(t, "To", b.Invite.Get("To"), "<urn:service:sos.ecall.manual>")
	contains(t, "From", b.Invite.Get("From"), "unavailable@unknown.invalid")
	busy(a, b)
	g.ExpectIdle()
}
