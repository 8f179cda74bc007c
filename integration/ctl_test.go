package integration

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/ss7test"
)

// ctlScene is the gateway between a scripted PBX and a scripted exchange.
type ctlScene struct {
	*rig.Gateway
	sgp    *rig.SGP
	office *siptest.Peer
}

func startCtlScene(t *testing.T) ctlScene {
	t.Helper()
	t.Parallel()
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 2, 1)
	office := g.Peer("udp", "127.0.0.1")
	g.Start(westConfig, rig.Vars{"Office": office.URL(), "Signalling": "peers: " + sgp.URL, "Bearer": staticBearer})
	g.ExpectCircuitsIdle("stp")
	return ctlScene{g, sgp, office}
}

func (s ctlScene) answeredCall(number string) (d *siptest.Dialog, cic int) {
	d = s.office.Invite(number, audio)
	cic, _ = s.sgp.Expect("01")
	s.sgp.Send(cic, acm)
	d.Expect("180")
	s.sgp.Send(cic, anm)
	d.Expect("200")
	d.Ack()
	return d, cic
}

func TestCtlShowsAndReleasesACall(t *testing.T) {
	s := startCtlScene(t)
	equal(t, "calls", s.Ctl("calls").Done(), "no calls\n")
	a, cic := s.answeredCall("0701740605")
	emergency, emergencyCIC := s.answeredCall("112")

	var calls []struct{ ID string }
	if err := json.Unmarshal([]byte(s.Ctl("calls --json --number 070-174 --trunk stp --phase answered").Done()), &calls); err != nil || len(calls) != 1 {
		t.Fatal(calls, err)
	}
	id := calls[0].ID
	contains(t, "calls", s.Ctl("calls").Done(), fmt.Sprintf("\n%s office stp/%d ", id, cic), " +46701740605 answered 0:", " 112 (emergency) ")
	equal(t, "old calls", s.Ctl("calls --older-than 1h --json").Done(), "[]\n")
	contains(t, "status", s.Ctl("status").Done(), ", taking calls\n", "\nversion devel (go", "\ncalls 2 of at most 250000\n", "\ntrunks 1 up, 1 unknown\n")
	contains(t, "trunks", s.Ctl("trunks").Done(), "\nstp m3ua up 2 28/30 "+s.sgp.URL, "\noffice sip unknown 2 - ")
	contains(t, "circuits", s.Ctl("circuits stp").Done(), fmt.Sprintf("\n%d answered - - - %s outgoing\n", cic, id))

	contains(t, "release", s.Ctl("release --cause 31 GONE "+id).Refused(), "released "+id+" with cause 31", `there is no call "GONE"`)
	contains(t, "the Reason", a.Confirm("BYE").Get("Reason"), "cause=31")
	on, rel := s.sgp.Expect("0c")
	equal(t, "the REL's circuit and cause", fmt.Sprint(on, rel[len(rel)-3:]), fmt.Sprint(cic, " 9f"))
	s.sgp.Send(cic, rlc)
	s.ExpectCircuits("stp", 29, 1)
	line := s.ExpectLog("admin action")
	contains(t, "the log", fmt.Sprint(line), "action:release", "call:"+id, "client:127.0.0.1:")

	// The gateway does not stop while an emergency call is up.
	emergency.Request("BYE")
	s.sgp.Expect("0c")
	s.sgp.Send(emergencyCIC, rlc)
	emergency.Expect("200 BYE")
}

func TestCtlTellsWhetherTheFarEndAcknowledged(t *testing.T) {
	s := startCtlScene(t)
	block := s.Ctl("block stp 1-15,17")
	cic, _ := s.sgp.Expect("18 00 01 03 0e ff 7f") // CGB
	s.sgp.Send(cic, "1a 00 01 03 0e ff 7f")
	cic, _ = s.sgp.Expect("13") // BLO
	equal(t, "the circuit with no neighbour", cic, 17)
	s.sgp.Send(cic, "15")
	equal(t, "block", block.Done(), "stp 1-15,17: blocked, and the far end has acknowledged\n")
	contains(t, "trunks", s.Ctl("trunks").Done(), "stp m3ua degraded 0 14/30 ", "16 of 30 circuits out of service")

	contains(t, "unblock", s.Ctl("unblock stp 17 --timeout 50ms").Refused(), "stp 17: unblocked here, and not yet", "has not acknowledged 17 within 50ms")
	s.sgp.Expect("14") // UBL
	contains(t, "circuits", s.Ctl("circuits stp").Done(), "\n1-15 idle maintenance - - -\n17 idle - - unblock -\n18-31 idle - - - -\n")
	s.sgp.Send(17, "16")

	a, cic := s.answeredCall("0701740605")
	reset := s.Ctl(fmt.Sprint("reset --json stp ", cic))
	s.sgp.Expect("12") // RSC
	a.Confirm("BYE")
	s.sgp.Send(cic, rlc)
	contains(t, "reset", reset.Done(), fmt.Sprintf(`"acknowledged":[%d],"pending":[]`, cic))

	for command, want := range map[string]string{
		"block stp 15-17": "trunk stp has no circuit 16", "reset stp 9-x": "no circuit or rising range",
		"circuits office": "office is no SS7 trunk", "reset sto all": `there is no trunk "sto"`,
	} {
		contains(t, command, s.Ctl(command).Refused(), want)
	}
	s.ExpectCircuits("stp", 15, 0)
}

func TestCtlWithTheLinkDown(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	g.Start(westConfig, rig.Vars{"Office": g.Peer("udp", "127.0.0.1").URL(), "Signalling": "peers: tcp://" + rig.FreeAddress(t).String(), "Bearer": staticBearer})
	contains(t, "block", g.Ctl("block stp all").Refused(), "stp 1-15,17-31: blocked here", "the link of trunk stp is down")
	contains(t, "trunks", g.Ctl("trunks").Done(), "stp m3ua down 0 0/30 ")
}

func TestCtlCircuitsWithLibss7(t *testing.T) {
	t.Parallel()
	withLibss7(t, ss7test.Paced, map[string]func(libss7Scene){"block, reset and unblock": func(s libss7Scene) {
		s.start()
		s.circuits(0, 0)
		contains(s.t, "trunks", s.gateway.Ctl("trunks").Done(), "switch e1 up 0 30/30 ")
		s.gateway.Ctl("block switch 2-30").Done()
		equal(s.t, "circuits in the CGB", len(s.exchange.Expect("CGB 2 30 maintenance")), 29)
		last := s.callOut()
		equal(s.t, "the one circuit left", last.cic, 31)

		s.gateway.Ctl("reset switch 30-31").Done()
		s.exchange.Expect("GRS 30 31")
		last.Confirm("BYE")
		s.exchange.Expect("BLO 30") // the reset has made the far end forget it
		s.gateway.Ctl("unblock switch all").Done()
		s.exchange.Expect("CGU 2 31 maintenance")
	}})
}

func TestCtlDrainsATrunk(t *testing.T) {
	s := startCtlScene(t)
	a, cic := s.answeredCall("0701740605")
	equal(t, "drain", s.Ctl("drain stp").Done(), "stp is draining: 1 call left\n")
	s.office.Invite("0701740606", audio).ExpectFailure(503)
	contains(t, "status", s.Ctl("status").Done(), "draining stp\n")
	contains(t, "a short wait", s.Ctl("drain stp --timeout 1ms --json").Refused(), `"draining":true,"calls":1`, "still has 1 call")

	waiting := s.Ctl("drain stp --wait")
	waiting.Says("1 call left")
	s.sgp.Send(cic, relNormal)
	s.sgp.Expect("10")
	a.Confirm("BYE")
	contains(t, "the wait", waiting.Done(), "stp is drained\n")

	equal(t, "undrain", s.Ctl("undrain stp").Done(), "stp is no longer draining\n")
	s.answeredCall("0701740606")
	contains(t, "no such trunk", s.Ctl("drain sto").Refused(), `there is no trunk "sto"`)
}
