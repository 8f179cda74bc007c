package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// startLinphone starts a gateway, and Linphone as its user alice.
func startLinphone(t *testing.T, g *rig.Gateway, network, carrier string) *rig.Linphone {
	t.Helper()
	account := rig.LinphoneAccount{User: "alice", Password: "hemligt", Server: g.SIP, Transport: network}
	if network == "tls" {
		account.Server, account.CA = g.AlsoListen("tls", "127.0.0.1"), rig.NewCA(t)
		g.SIPKeys = "tls: {" + account.CA.Issue("DNS:127.0.0.1").Keys() + "}"
	}
	g.Start(softphoneConfig, rig.Vars{"Carrier": carrier})
	return rig.StartLinphone(t, account, tone)
}

func overUDPAndTLS(t *testing.T, test func(t *testing.T, network string)) {
	t.Parallel()
	for _, network := range []string{"udp", "tls"} {
		t.Run(network, func(t *testing.T) {
			t.Parallel()
			test(t, network)
		})
	}
}

func TestLinphoneCallsAndHearsItsEcho(t *testing.T) {
	overUDPAndTLS(t, func(t *testing.T, network string) {
		g := rig.NewGateway(t)
		exchange := g.Exchange()
		alice := startLinphone(t, g, network, exchange.URL)
		g.ExpectPage("/api/trunks", `"source":"`+network+"://127.0.0.1:")

		alice.Do("call 0701740605")
		alice.Expect("Call 1 with .* connected")
		alice.ExpectTone(tone)
		alice.Do("terminate")
		arrival := exchange.Arrival()
		equal(t, "called party number", arrival.Called.Digits, "701740605")
		equal(t, "calling party number", arrival.Calling.Digits, "846500401")
		ended := g.ExpectLog("call ended")
		equal(t, "outcome", ended["outcome"], "answered")
		equal(t, "released by", ended["released_by"], "caller")

		alice.Quit()
		g.ExpectMetrics(`sip_registrations{trunk="phones"} 0`)
		equal(t, "requests of Linphone's that were refused", len(refusalsOf(t, g).Latest), 0)
	})
}

func TestLinphoneIsCalledAndHolds(t *testing.T) {
	overUDPAndTLS(t, func(t *testing.T, network string) {
		g, media := rig.NewGateway(t), rig.ListenRTP(t)
		carrier := g.Peer("udp", "127.0.0.1")
		alice := startLinphone(t, g, network, carrier.URL())

		d := carrier.Invite(alicesNumber, siptest.SDP(siptest.Audio(media.Port)), siptest.ISUP(iam))
		alice.Expect(`incoming call from .*\+46701740605@`)
		d.Expect("180")
		alice.Do("answer")
		equal(t, "the ANM of the 200", d.Expect("200").ISUP(), anm)
		d.Ack()
		alice.Expect("Media streams established")
		media.ExpectAudio()

		// Each SDP has a higher version than the last (RFC 3264 8).
		version := 1
		describe := func(port int, direction string) siptest.Option {
			version++
			return siptest.SDP(strings.Replace(siptest.Audio(port, direction), "o=- 1 1", fmt.Sprint("o=- 1 ", version), 1))
		}
		alice.Do("pause")
		contains(t, "the offer to hold", d.Expect("INVITE").SDP(), "a=sendonly")
		d.Respond(200, describe(media.Port, "recvonly"))
		d.Expect("ACK")
		alice.Expect("is now paused")

		media = rig.ListenRTP(t) // Audio at a new port shows that the answer reached Linphone.
		alice.Do("resume")
		d.Expect("INVITE")
		d.Respond(200, describe(media.Port, "sendrecv"))
		d.Expect("ACK")
		alice.Expect("Media streams established")
		media.ExpectAudio()

		d.Request("INVITE", describe(media.Port, "sendonly"))
		contains(t, "the answer to the carrier's hold", d.Expect("200 INVITE").SDP(), "a=recvonly")
		d.Ack()
		alice.Expect("has been paused by")

		d.Request("BYE", siptest.ISUP(relNormal))
		d.Expect("200 BYE")
		alice.Expect("Call 1 with .* ended")
		g.ExpectIdle()
	})
}

func TestLinphoneIsDeclinedAndDeclines(t *testing.T) {
	overUDPAndTLS(t, func(t *testing.T, network string) {
		g := rig.NewGateway(t)
		carrier := g.Peer("udp", "127.0.0.1")
		alice := startLinphone(t, g, network, carrier.URL())

		alice.Do("call 0701740605")
		d := carrier.Accept()
		d.Respond(403, siptest.ISUP("0c 02 00 02 80 95")) // cause 21, from the user
		d.Expect("ACK")
		alice.Expect(`Call 1 with .* ended \(Call declined\)`)

		// A prompt for a password would take the next command for its answer.
		d = carrier.Invite(alicesNumber, audio, siptest.ISUP(iam))
		d.Expect("180")
		alice.Expect("incoming call")
		alice.Do("terminate")
		equal(t, "the cause", d.ExpectFailure(603).Param("Reason", "cause"), "21")
	})
}

func TestLinphoneThatHasDiedIsAbsent(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	carrier := g.Peer("udp", "127.0.0.1")
	startLinphone(t, g, "tls", carrier.URL()).Kill()
	equal(t, "the cause", carrier.Invite(alicesNumber, audio, siptest.ISUP(iam)).ExpectFailure(480).Param("Reason", "cause"), "20")
}
