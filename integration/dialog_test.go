package integration

import (
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// dialogConfig gives both its trunks the same further keys.
const dialogConfig = `
trunks:
  office: {peers: ["{{.Office}}"], trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}, {{.Keys}}}
  carrier: {type: sip-i, peers: ["{{.Carrier}}"], numbers: {plan: se}, {{.Keys}}}
routes:
  - {from: office, to: [carrier]}
  - {from: office, prefix: "+468465004", to: [office]}
  - {from: carrier, prefix: "+468465004", to: [office]}
  - {from: carrier, prefix: "+467", to: [carrier]}
`

const mobile = "+46701740606"

var (
	allowUpdate = siptest.Header("Allow", "INVITE, ACK, BYE, CANCEL, PRACK, UPDATE")
	onHold      = siptest.SDP(siptest.Audio(4000, "sendonly"))
)

// t38 has no s= and no t=, on top of what strict parsers refuse.
const t38 = "v=0\r\no=- 0x1 2 IN IP4 127.0.0.1\r\nc=IN IP4 127.0.0.1\r\nm=image 4010 udptl t38\r\na=T38FaxVersion:0\r\n"

func startDialogs(t *testing.T, keys string) (g *rig.Gateway, office, carrier *siptest.Peer) {
	g = rig.NewGateway(t)
	office, carrier = g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(dialogConfig, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL(), "Keys": keys})
	return g, office, carrier
}

// SIPp's two scenarios make an offer late, answer it in a PRACK, change it by an
// early UPDATE, ask for a session timer and go over to T.38.
func TestSIPpWithEveryExtension(t *testing.T) {
	t.Parallel()
	const calls = "20"
	caller, called := rig.NewSIPp(t, "testdata/uac_prack.xml"), rig.NewSIPp(t, "testdata/uas_prack.xml")
	g := rig.NewGateway(t)
	g.Start(dialogConfig, rig.Vars{"Office": caller.URL(), "Carrier": called.URL(), "Keys": "prack: required, timers: {session: 30m}"})
	called.Start("-m", calls)
	caller.Start(g.SIP.String(), "-m", calls, "-r", "50", "-recv_timeout", "20000")
	equal(t, "calls that the caller completed", caller.Wait(time.Minute)["SuccessfulCall(C)"], calls)
	equal(t, "calls that the called side completed", called.Wait(time.Minute)["SuccessfulCall(C)"], calls)
	g.ExpectIdle()
}

func TestRefusalsSayWhatToMend(t *testing.T) {
	t.Parallel()
	g, office, _ := startDialogs(t, "prack: required, timers: {min_session: 10m}")
	supported := siptest.Header("Supported", "100rel, timer")
	refused := func(status int, header, want string, option siptest.Option) {
		t.Helper()
		equal(t, header, office.Invite(mobile, audio, supported, option).ExpectFailure(status).Get(header), want)
	}
	refused(415, "Accept", "application/sdp, multipart/mixed", siptest.ISUP(iam))
	refused(420, "Unsupported", "precondition", siptest.Header("Require", "100rel, precondition"))
	refused(421, "Require", "100rel", siptest.Without("Supported"))
	refused(422, "Min-SE", "600", siptest.Header("Session-Expires", "90"))
	g.ExpectIdle()
}

func TestSessionTimersClearDeadCalls(t *testing.T) {
	if testing.Short() {
		t.Skip("the shortest session takes a minute to expire")
	}
	// The minute starts now, and not when the test gets its turn among the parallel ones.
	started, done := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(done)
		t.Run("expiry", func(t *testing.T) {
			close(started)
			expireSession(t)
		})
	}()
	select {
	case <-started:
	case <-done: // -run has left the subtest out
	}
	t.Parallel()
	<-done
}

func expireSession(t *testing.T) {
	g, office, carrier := startDialogs(t, "timers: {session: 90s}")
	office.Patience, carrier.Patience = 2*time.Minute, 2*time.Minute
	a := office.Invite(mobile, audio, siptest.Header("Supported", "timer"), siptest.Header("Session-Expires", "90;refresher=uac"))
	b := connect(a, carrier)
	equal(t, "our refresh", b.Confirm("INVITE", audio).Get("Session-Expires"), "90;refresher=uac")
	b.Expect("ACK")
	equal(t, "the cause when the office's does not come", b.Confirm("BYE").Param("Reason", "cause"), "102")
	a.Confirm("BYE")
	g.ExpectIdle()
}

func TestGlareIsRetried(t *testing.T) {
	t.Parallel()
	g, office, carrier := startDialogs(t, "")
	a := office.Invite(mobile, audio)
	b := connect(a, carrier)
	b.Request("INVITE", siptest.SDP(t38))
	crossed := a.Expect("INVITE")
	a.Request("INVITE", onHold)
	a.ExpectFailure(491)
	office.Respond(crossed, 491)
	a.Expect("ACK")
	equal(t, "the offer", a.Confirm("INVITE", siptest.SDP(t38)).SDP(), t38)
	a.Expect("ACK")
	equal(t, "the answer", b.Expect("200").SDP(), t38)
	b.Ack()
	a.Exchange("BYE")
	b.Confirm("BYE")
	g.ExpectIdle()
}

func TestOverlapEarlyMediaAndInfo(t *testing.T) {
	t.Parallel()
	g, _, carrier := startDialogs(t, "overlap: true, timers: {next_digit: 15s}")
	dial := func(last *siptest.Dialog, digits string) *siptest.Dialog {
		return carrier.Dialog(carrier.Send(carrier.Again(last.Invite, siptest.StartLine("INVITE tel:"+digits+" SIP/2.0"))))
	}
	short := carrier.Invite(mobile[:6], audio, siptest.Header("P-Early-Media", "supported"))
	short.ExpectFailure(484)
	longer := dial(short, mobile[:10])
	a := dial(longer, mobile)
	longer.ExpectFailure(484)
	b := carrier.Accept()
	contains(t, "the IAM", b.Invite.ISUP(), "07 83 10 07 71 04 06 06")

	b.Respond(183, audio, siptest.Header("P-Early-Media", "sendonly"))
	equal(t, "P-Early-Media", a.Expect("183").Get("P-Early-Media"), "sendonly")
	messages := []string{"2d 02 00 02 04 41", "33 00", "41 01 78 03 81 80 c0 00"} // USR, FAC, APM
	for from, to := range map[*siptest.Dialog]*siptest.Dialog{a: b, b: a} {
		for _, message := range messages {
			from.Exchange("INFO", siptest.ISUP(message))
		}
		for _, message := range messages {
			equal(t, "ISUP", to.Confirm("INFO").ISUP(), message)
		}
	}
	b.Respond(486)
	b.Expect("ACK")
	a.ExpectFailure(486)
	g.ExpectIdle()
}

// baresip has neither PRACK nor UPDATE.
func TestSoftphoneHearsTheForkThatAnswers(t *testing.T) {
	t.Parallel()
	g, announcement, winner, moved := rig.NewGateway(t), rig.ListenRTP(t), rig.ListenRTP(t), rig.ListenRTP(t)
	carrier := g.Peer("udp", "127.0.0.1")
	g.Start(softphoneConfig, rig.Vars{"Carrier": carrier.URL()})
	alice := startAlice(t, g, "udp")

	alice.Do("dial 0701740605")
	b := carrier.Accept()
	b.Respond(183, siptest.SDP(siptest.Audio(announcement.Port)), siptest.Reliable(1), siptest.Tag("announcement"))
	b.Confirm("PRACK")
	alice.Expect("CALL_PROGRESS")
	b.Respond(200, siptest.SDP(siptest.Audio(winner.Port)))
	b.Expect("ACK")
	alice.Expect("CALL_ESTABLISHED")
	winner.ExpectAudio()

	b.Exchange("UPDATE", siptest.SDP(strings.Replace(siptest.Audio(moved.Port), "o=- 1 1", "o=- 1 2", 1)))
	moved.ExpectAudio()
	alice.Do("hangup")
	b.Confirm("BYE")
	g.ExpectIdle()
}

// circuitConfig is one of two gateways that a circuit joins.
const circuitConfig = `
trunks:
  sip: {type: sip-i, peers: ["{{.Peer}}"], numbers: {plan: se}}
  ss7:
    type: m3ua
    {{.Association}}
    network: national
    circuits: 1-2
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}
    numbers: {plan: se}
routes:
  - {from: sip, to: [ss7]}
  - {from: ss7, to: [sip]}
`

func TestProceduresOnEitherSideOfACircuit(t *testing.T) {
	t.Parallel()
	near, far, link := rig.NewGateway(t), rig.NewGateway(t), "tcp://"+rig.NewGateway(t).SIP.String()
	caller, called := near.Peer("udp", "127.0.0.1"), far.Peer("udp", "127.0.0.1")
	far.Start(circuitConfig, rig.Vars{"Peer": called.URL(), "Association": "listen: " + link + "\n    opc: 2\n    dpc: 1"})
	near.Start(circuitConfig, rig.Vars{"Peer": caller.URL(), "Association": "peers: " + link + "\n    opc: 1\n    dpc: 2"})
	siptest.Eventually(t, "a circuit is free", func() bool { // until then the answer is 503
		probe := caller.Invite(mobile, siptest.SDP(t38))
		for {
			if m := caller.Next(time.Minute); m.Status() >= 300 && m.Get("Call-ID") == probe.Invite.Get("Call-ID") {
				probe.Request("ACK", siptest.Header("To", m.Get("To")))
				return m.Status() == 488
			}
		}
	})

	a, b := caller.Invite(mobile, audio, siptest.Header("Require", "100rel")), called.Accept()
	b.Respond(183, audio, siptest.ISUP(acm), siptest.Reliable(1))
	b.Confirm("PRACK")
	a.Prack(a.Expect("180"))
	a.Expect("200 PRACK")
	for _, d := range []*siptest.Dialog{a, b} {
		contains(t, "the answer to an early UPDATE", d.Exchange("UPDATE", siptest.SDP(siptest.Audio(4002))).SDP(), "PCMA")
	}
	b.Respond(200, siptest.ISUP(anm))
	b.Expect("ACK")
	a.Expect("200 INVITE")
	a.Ack()

	for from, to := range map[*siptest.Dialog]*siptest.Dialog{a: b, b: a} {
		from.Request("INVITE", siptest.SDP(t38))
		from.ExpectFailure(488)
		contains(t, "the call goes on", from.Exchange("INVITE", audio).SDP(), "PCMA")
		from.Ack()
		for _, message := range []string{"0d 00 00", "0e 00 00", "2d 02 00 02 04 41", "2c 02 01 2c 01 c2 00"} { // SUS, RES, USR, CPG (conference established)
			from.Exchange("INFO", siptest.ISUP(message))
			equal(t, "ISUP", to.Confirm("INFO").ISUP(), message)
		}
	}
	a.Exchange("BYE")
	b.Confirm("BYE")

	data := siptest.SDP(strings.Replace(siptest.Audio(4000), "8\r\na=rtpmap:8 PCMA", "97\r\na=rtpmap:97 CLEARMODE", 1))
	a, b = caller.Invite(mobile, data), called.Accept()
	contains(t, "the data call's offer", b.Invite.SDP(), "CLEARMODE")
	b.Respond(200, data)
	b.Expect("ACK")
	contains(t, "and its answer", a.Expect("200").SDP(), "CLEARMODE")
	a.Ack()
	a.Exchange("BYE")
	b.Confirm("BYE")
	near.ExpectIdle()
	far.ExpectIdle()
}
