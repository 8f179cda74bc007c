package integration

import (
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func refusalsOf(t *testing.T, g *rig.Gateway) (report admin.RefusalReport) {
	t.Helper()
	_, text := g.Get("/api/refusals")
	if err := json.Unmarshal([]byte(text), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

func refusalCount(reason string, n int) string {
	return fmt.Sprintf("sip_refusals_total{reason=%q} %d", reason, n)
}

// A gateway with users challenges the carrier's second address, and one without refuses it.
func TestCallsFromAnUnlistedAddressLeaveATrace(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		reason, config string
		status         int
	}{{"unknown_source", officeConfig, 403}, {"unanswered_challenge", softphoneConfig, 401}} {
		t.Run(c.reason, func(t *testing.T) {
			g := rig.NewGateway(t)
			unlisted := g.Peer("udp", otherHost)
			g.Start(c.config, rig.Vars{"Office": g.Peer("udp", phoneHost).URL(), "Carrier": g.Peer("udp", "127.0.0.3").URL()})
			g.ExpectMetrics(refusalCount(c.reason, 0), "sip_emergency_refusals_total 0")

			began := time.Now()
			withheld := []siptest.Option{audio, siptest.Header("From", "<sip:+46701740605@carrier.example>;tag=a"), siptest.Header("Privacy", "id")}
			for _, called := range slices.Insert(slices.Repeat([]string{alicesNumber}, 20), 10, "112") {
				d := unlisted.Invite(called, withheld...)
				d.ExpectFailure(c.status)
				unlisted.Send(d.Invite) // a retransmission is no further call
			}
			g.ExpectMetrics(refusalCount(c.reason, 21), "sip_emergency_refusals_total 1")

			latest := refusalsOf(t, g).Latest
			equal(t, "refusals listed", len(latest), 21)
			emergency := latest[10]
			equal(t, "the emergency call", fmt.Sprintln(emergency.Reason, emergency.Source, emergency.Status, emergency.Method, emergency.Called, emergency.Emergency),
				fmt.Sprintln(c.reason, unlisted.URL(), c.status, "INVITE 112 true"))

			g.Expect(`"WARN","msg":"SIP request refused","reason":"` + c.reason + `","source":"` + unlisted.URL() + `".*"called":"112","emergency":true`)
			if lines, most := strings.Count(g.Output(), "SIP request refused"), 3+int(time.Since(began).Seconds()); lines > most {
				t.Errorf("the log has %d lines, and should have at most %d", lines, most)
			}
			_, list := g.Get("/api/refusals")
			equal(t, "the caller is shown", strings.Contains(list+g.Output(), "1740605"), false)
		})
	}
}

func TestEachRefusalIsCountedByItsReason(t *testing.T) {
	t.Parallel()
	s := startPhoneGateway(t, softphoneConfig)
	phone, guesser := s.phone("udp", phoneHost), s.phone("udp", otherHost)
	write := func(address, text string) {
		conn, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		if _, err := conn.Write([]byte(text)); err != nil {
			t.Fatal(err)
		}
	}
	secure := s.phone("tls", phoneHost).Target.String()

	// None of this is a fault.
	write(secure, "")
	write(s.SIP.String(), "\r\n\r\n")
	phone.Write("\r\n\r\n")
	phone.Register("alice", "hemligt")
	far := connect(s.dial(phone), s.carrier)
	far.Request("BYE")
	far.Expect("200 BYE")
	phone.Respond(phone.Expect("BYE"), 200)

	want := map[string]int{}
	expect := func(reason string, p *siptest.Peer, response string) {
		t.Helper()
		if response != "" {
			p.Expect(response)
		}
		want[reason]++
		s.ExpectMetrics(refusalCount(reason, want[reason]))
	}
	guesser.Request("OPTIONS", "")
	expect("unknown_source", guesser, "403")
	for range 5 {
		guesser.Login(guesser.NewRegister("alice"), "alice", "guess")
		expect("login_failed", guesser, "403")
	}
	guesser.Login(guesser.NewRegister("alice"), "alice", "guess")
	expect("login_throttled", guesser, "503")
	phone.Login(phone.NewRegister("bob"), "alice", "hemligt")
	expect("bad_registration", phone, "403")

	phone.Login(phone.NewRegister("alice", siptest.Header("Require", "path")), "alice", "hemligt")
	expect("unsupported", phone, "420")
	phone.Request("SUBSCRIBE", "alice")
	expect("unsupported", phone, "405")
	phone.Request("OPTIONS", "", siptest.StartLine("OPTIONS sip:gw.invalid SIP/3.0"))
	expect("unsupported", phone, "505")

	s.carrier.Request("INVITE", alicesNumber, siptest.Header("CSeq", "one INVITE"))
	expect("malformed", s.carrier, "400")
	s.carrier.Write("not SIP")
	expect("malformed", nil, "")
	write(s.SIP.String(), "OPTIONS sip:gw.invalid SIP/2.0\r\nContent-Length: many\r\n\r\n")
	expect("malformed", nil, "")
	write(s.SIP.String(), "OPTIONS sip:gw.invalid SIP/2.0\r\nVia: ")
	expect("malformed", nil, "")
	write(secure, "OPTIONS sip:gw.invalid SIP/2.0\r\n\r\n")
	expect("tls_handshake", nil, "")

	s.carrier.Request("BYE", alicesNumber, siptest.Tag("unknown"))
	expect("unknown_dialog", s.carrier, "481")
	s.carrier.Request("CANCEL", alicesNumber)
	expect("unknown_dialog", s.carrier, "481")
	ringing := s.carrier.Invite(alicesNumber, audio)
	phone.Accept().Respond(180)
	ringing.Expect("180")
	s.carrier.Send(ringing.Invite.With(siptest.Header("Via", strings.Replace(ringing.Invite.Get("Via"), "z9hG4bK", "z9hG4bK2", 1))))
	expect("merged_request", s.carrier, "482")
	s.Ctl("drain carrier").Done()
	s.carrier.Request("OPTIONS", "")
	expect("draining", s.carrier, "503")

	// Challenges are given up in order, so this one shows that the phone's own was not.
	guesser.Invite("0701740605").ExpectFailure(401)
	expect("unanswered_challenge", nil, "")
	report := refusalsOf(t, s.Gateway)
	equal(t, "whose challenge was unanswered", report.Latest[0].Source, guesser.URL())
	for reason, n := range report.Counts {
		equal(t, reason, int(n), want[reason])
	}
}

func TestRefusedIAMsAreCountedListedAndLogged(t *testing.T) {
	t.Parallel()
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 2, 1)
	g.Start(westConfig, rig.Vars{"Office": g.Peer("udp", "127.0.0.1").URL(), "Signalling": "peers: " + sgp.URL, "Bearer": staticBearer})
	g.ExpectCircuitsIdle("stp")

	const emergencyIAM = "01 00 2001 0a 03 02 00 07 83 10 7319217204" // The called number is 379 112 274.
	for _, message := range []string{iam, iam, emergencyIAM} {
		sgp.Send(99, message)
		sgp.Expect("2e") // UCIC
	}
	g.ExpectMetrics(`isup_refusals_total{reason="unequipped_circuit"} 3`, `isup_refusals_total{reason="wrong_state"} 0`,
		"isup_emergency_refusals_total 1", "sip_emergency_refusals_total 0")
	g.ExpectLog("IAM refused")
	latest := refusalsOf(t, g).Latest
	equal(t, "refusals listed", len(latest), 3)
	equal(t, "the latest", latest[0], admin.Refusal{
		At: latest[0].At, Reason: "unequipped_circuit", Source: "OPC 2, DPC 1, CIC 99", Method: "IAM", Called: "379112274", Emergency: true,
		Detail: "a message came for a circuit that is not configured",
	})
}
