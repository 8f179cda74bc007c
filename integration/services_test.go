package integration

import (
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// Every script runs between a PBX and a SIP-I carrier: through one gateway, and
// through two that circuits join. What tshark then reads at the carrier has
// crossed a circuit.
func TestServices(t *testing.T) {
	t.Parallel()
	testenv.Tool(t, "tshark")
	for _, path := range []string{"SIP-I", "circuits"} {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			var capture rig.Capture
			var claims []claim
			west := rig.NewGateway(t)
			east := west
			if path == "circuits" {
				east = rig.NewGateway(t)
			}
			w := wire{office: capture.Peer(west, "udp", "127.0.0.1"), carrier: capture.Peer(east, "udp", "127.0.0.1"), t: t, claims: &claims}
			if east == west {
				west.Start(dialogConfig, rig.Vars{"Office": w.office.URL(), "Carrier": w.carrier.URL(), "Keys": "causes: rfc3398"})
			} else {
				joinByCircuits(t, west, east, w.office.URL(), w.carrier.URL())
			}
			for _, script := range services {
				t.Log(script.name)
				script.play(w)
				west.ExpectIdle()
				east.ExpectIdle()
			}
			dissection := capture.Dissect(t)
			for _, complaint := range dissection.Complaints {
				t.Error(complaint)
			}
			for _, c := range claims {
				c.check(t, dissection.Messages)
			}
		})
	}
}

func joinByCircuits(t *testing.T, west, east *rig.Gateway, office, carrier string) {
	t.Helper()
	url := "tcp://" + rig.FreeAddress(t).String()
	east.Start(eastConfig, rig.Vars{"Carrier": carrier, "Signalling": "listen: " + url, "Bearer": staticBearer})
	west.Start(westConfig, rig.Vars{"Office": office, "Signalling": "peers: " + url, "Bearer": staticBearer})
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")
}

// SIPp calls with every service that an INVITE can have, and SIPp as the called
// side checks each in the headers that come out of ISUP again.
func TestSIPpGetsItsServicesBackFromISUP(t *testing.T) {
	t.Parallel()
	caller, called := rig.NewSIPp(t, "testdata/uac_services.xml"), rig.NewSIPp(t, "testdata/uas_services.xml")
	west, east := rig.NewGateway(t), rig.NewGateway(t)
	url := "tcp://" + rig.FreeAddress(t).String()
	plain := strings.Replace(eastConfig, "type: sip-i", "trusted: true", 1)
	plain = strings.Replace(plain, "plan: se", `plan: se, origin: "274"`, 1)
	east.Start(plain, rig.Vars{"Carrier": called.URL(), "Signalling": "listen: " + url, "Bearer": staticBearer})
	west.Start(westConfig, rig.Vars{"Office": caller.URL(), "Signalling": "peers: " + url, "Bearer": staticBearer})
	west.ExpectCircuitsIdle("stp")
	east.ExpectCircuitsIdle("stp")

	called.Start("-m", "1")
	caller.Start(west.SIP.String(), "-m", "1", "-recv_timeout", "20000")
	equal(t, "calls that the caller completed", caller.Wait(time.Minute)["SuccessfulCall(C)"], "1")
	equal(t, "calls that the called side completed", called.Wait(time.Minute)["SuccessfulCall(C)"], "1")
}

func TestSoftphoneHoldsAndRetrieves(t *testing.T) {
	t.Parallel()
	c := callAlice(t, "udp", iam)
	for _, step := range [][3]string{{"hold", "recvonly", cpgHold}, {"resume", "sendrecv", cpgRetrieval}} {
		c.alice.Do(step[0])
		equal(t, "the ISUP for "+step[0], c.carrier.Expect("INVITE").ISUP(), step[2])
		c.carrier.Respond(200, siptest.SDP(siptest.Audio(4000, step[1])))
		c.carrier.Expect("ACK")
	}
	c.alice.Do("hangup")
	c.carrier.Confirm("BYE", siptest.ISUP(rlc))
}

func TestHoldFromACircuitIsRefused(t *testing.T) {
	t.Parallel()
	west, east := rig.NewGateway(t), rig.NewGateway(t)
	office, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")
	joinByCircuits(t, west, east, office.URL(), carrier.URL())
	a := office.Invite(mobile, audio)
	b := connect(a, carrier)
	offer := func(direction string) {
		b.Request("INVITE", siptest.SDP(siptest.Audio(4000, direction)))
		b.Expect("200")
		b.Ack()
	}

	offer("sendonly")
	contains(t, "the first offer", a.Expect("INVITE").SDP(), " 2 IN IP4", "a=sendonly")
	a.Respond(488)
	a.Expect("ACK")
	offer("sendrecv") // which the office has no need to hear of
	offer("sendonly")
	contains(t, "the second offer", a.Expect("INVITE").SDP(), " 2 IN IP4", "a=sendonly")
	a.Respond(200, siptest.SDP(siptest.Audio(4000, "recvonly")))
	a.Expect("ACK")

	a.Request("INVITE", audio)
	contains(t, "the answer to the party that is held", a.Expect("200").SDP(), " 3 IN IP4", "a=sendonly")
	a.Ack()
	clearDown(a, b)
}

func TestKeysOfServices(t *testing.T) {
	t.Parallel()
	g, office, carrier := startDialogs(t, "causes: q1912, diversion: history-info, geolocation: false, request_connected: true")

	a, b := office.Invite(mobile, audio, siptest.Header("Diversion", "<tel:+46846500499>")), carrier.Accept()
	contains(t, "the IAM", b.Invite.ISUP(), "08 01 80")
	contains(t, "History-Info beside it", b.Invite.Get("History-Info"), "+46846500499")
	b.Respond(503, siptest.ISUP("0c 02 00 02 84 a2"))
	b.Expect("ACK")
	equal(t, "the cause of the 480", a.ExpectFailure(480).Param("Reason", "cause"), "34")

	b, a = carrier.Invite(desk, audio, iamAnd(divertedTwice+located)), office.Accept()
	equal(t, "the entries of History-Info", len(a.Invite.All("History-Info")), 3)
	equal(t, "Diversion and Geolocation", a.Invite.Get("Diversion")+a.Invite.Get("Geolocation"), "")
	a.Respond(403)
	a.Expect("ACK")
	equal(t, "the REL for a 403", b.ExpectFailure(403).ISUP(), "0c 02 00 02 8a ff")

	b, a = carrier.Invite(desk, audio, siptest.ISUP(iam)), office.Accept()
	a.Respond(180)
	b.Expect("180")
	b.Cancel()
	b.Expect("200 CANCEL")
	b.ExpectFailure(487)
	equal(t, "the cause of a CANCEL", a.Confirm("CANCEL").Param("Reason", "cause"), "31")
	a.Respond(487)
	a.Expect("ACK")
	g.ExpectIdle()
}

func TestRestrictedPartiesAreInNoTraceOrLog(t *testing.T) {
	t.Parallel()
	s := startTraced(t)
	a := s.office.Invite(mobile, append(conveying("59.3293", "false"), siptest.Header("Diversion", "<tel:+46846500499>;privacy=full"))...)
	b := s.carrier.Accept()
	b.Respond(200, audio, siptest.ISUP("07 16 14 01  21 07 83 13 07 71 04 06 05  00"), siptest.Header("Privacy", "id"))
	equal(t, "Privacy", a.Expect("200").Get("Privacy"), "id")
	a.Ack()
	b.Expect("ACK")
	clearDown(a, b)
	trace := s.collector.WaitTrace(t, "call.called", mobile).String()
	s.ExpectLog("call ended")
	contains(t, "the trace", trace, "redirecting_number", "connected_number", "calling_geodetic_location")
	for _, secret := range []string{"46500499", "1740605", "latitude"} {
		if text := trace + s.Output(); strings.Contains(text, secret) {
			t.Errorf("%s is in\n%s", secret, text)
		}
	}
}
