package integration

import (
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestSIGTERMReleasesBothLegs(t *testing.T) {
	eachNetwork(t, func(t *testing.T, network string) {
		g := rig.NewGateway(t)
		office, carrier := g.Peer(network, "127.0.0.2"), g.Peer(network, "127.0.0.3")
		g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})

		talking := office.Invite("0846500412", audio)
		answered := connect(talking, carrier)
		waiting := office.Invite("0846500413", audio)
		ringing := carrier.Accept()
		ringing.Respond(180, siptest.ISUP(acm))
		waiting.Expect("180")

		g.Terminate()
		const temporaryFailure = "41"
		bye := answered.Confirm("BYE", siptest.ISUP(rlc))
		equal(t, "the carrier's REL", bye.ISUP(), "0c 02 00 02 83 a9") // cause 41, from a transit network
		equal(t, "the cause of the office's BYE", talking.Confirm("BYE").Param("Reason", "cause"), temporaryFailure)
		equal(t, "the cause of the office's 503", waiting.ExpectFailure(503).Param("Reason", "cause"), temporaryFailure)
		equal(t, "the cause of the carrier's CANCEL", ringing.Confirm("CANCEL").Param("Reason", "cause"), temporaryFailure)
		ringing.Respond(487)
		ringing.Expect("ACK")
		g.Wait()
		equal(t, "released by", g.ExpectLog("call ended")["released_by"], "gateway")
	})
}

func TestSIGTERMGivesUpOnSilentPeers(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	office, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
	a := office.Invite("0846500412", audio)
	b := connect(a, carrier)

	g.Terminate()
	office.ExpectRepeat(a.Expect("BYE"))
	carrier.ExpectRepeat(b.Expect("BYE"))
	g.Wait()
}

// startCall starts a gateway with a section "shutdown", and a call through it.
func startCall(t *testing.T, shutdown string) (g *rig.Gateway, office *siptest.Peer, a, b *siptest.Dialog) {
	t.Helper()
	g = rig.NewGateway(t)
	office, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(officeConfig+"shutdown: "+shutdown, rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
	a = office.Invite("0846500412", audio)
	return g, office, a, connect(a, carrier)
}

func TestSIGTERMDrains(t *testing.T) {
	t.Parallel()
	g, office, a, b := startCall(t, "{drain: 1h}")
	g.Terminate()
	siptest.Eventually(t, "it is not ready", func() bool { status, _ := g.Get("/readyz"); return status == 503 })
	equal(t, "the answer to a probe", office.Ping().Status(), 503)
	office.Invite("0846500413", audio).ExpectFailure(503)
	equal(t, "a SIGHUP meanwhile", fmt.Sprint(g.Reload("", "")["msg"]), "configuration reloaded")

	a.Request("BYE")
	a.Expect("200")
	equal(t, "the cause", b.Confirm("BYE").Param("Reason", "cause"), "16")
	g.Wait()
}

func TestDrainEnds(t *testing.T) {
	t.Parallel()
	for name, shutdown := range map[string]string{"by default": "{}", "at a second signal": "{drain: 1h}"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g, _, a, b := startCall(t, shutdown)
			g.Terminate()
			if g.ExpectLog("shutting down")["drain"] != "3s" {
				g.Terminate()
			}
			equal(t, "the cause", a.Confirm("BYE").Param("Reason", "cause"), "41")
			b.Confirm("BYE")
			g.Wait()
		})
	}
}

func TestSIGTERMWaitsForEmergencyCalls(t *testing.T) {
	t.Parallel()
	for name, secondSignal := range map[string]bool{"until they end": false, "until a second signal": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := rig.NewGateway(t)
			office, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
			g.Start(officeConfig+"shutdown: {drain: 0s}", rig.Vars{"Office": office.URL(), "Carrier": carrier.URL()})
			ordinary := office.Invite("0846500412", audio)
			called := connect(ordinary, carrier)
			first := office.Invite("112", audio)
			help := connect(first, carrier)

			g.Terminate()
			equal(t, "the ordinary call's cause", ordinary.Confirm("BYE").Param("Reason", "cause"), "41")
			called.Confirm("BYE")
			g.ExpectLog("waiting for emergency calls to end; a second signal releases them")
			second := office.Invite("112", audio)
			moreHelp := connect(second, carrier)
			first.Request("BYE")
			first.Expect("200")
			equal(t, "the first emergency call's cause", help.Confirm("BYE").Param("Reason", "cause"), "16")

			cause := "16"
			if secondSignal {
				g.Terminate()
				second.Confirm("BYE")
				cause = "41"
			} else {
				second.Request("BYE")
				second.Expect("200")
			}
			equal(t, "the second emergency call's cause", moreHelp.Confirm("BYE").Param("Reason", "cause"), cause)
			g.Wait()
		})
	}
}
