package integration

import (
	"fmt"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/ss7test"
)

func TestSIPpMeetsTheTools(t *testing.T) {
	t.Parallel()
	called := rig.NewSIPp(t, "testdata/uas_sipi.xml")
	called.Start("-m", "3", "-d", "0", "-rtp_echo")
	exits(t, tool(t, "call --type sip-i --peer %s --count 3 --rate 20 +46701740605", called.URL()), 0, "tone came back  3")
	equal(t, "calls that SIPp took", called.Wait(time.Minute)["SuccessfulCall(C)"], "3")

	at, caller := rig.FreeAddress(t), rig.NewSIPp(t, "testdata/uac_sipi.xml")
	answering := answerer(t, "--type sip-i --listen udp://%s --ring 0 --count 3 --json", at)
	caller.Start(at.String(), "-m", "3", "-r", "20", "-d", "10")
	equal(t, "calls that SIPp made", caller.Wait(time.Minute)["SuccessfulCall(C)"], "3")
	exits(t, answering, 0, `"answered":true,"cause":16,"released_by":"caller","cleared":true`)
}

func TestSoftphoneHearsAnswerEchoOnACircuit(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	config := fmt.Sprintf(`
trunks:
  phones: {numbers: {plan: se, origin: 274}, users: {alice: {password: hemligt, number: "08-465 004 01"}}}
  stp: {type: m3ua, peers: "tcp://%s", opc: 1, dpc: 2, circuits: 1-3, bearer: %s, numbers: {plan: se}}
routes: [{from: phones, to: stp}]`, rig.FreeAddress(t), freeBearer(t))
	called := answerer(t, "-c %s --trunk stp --far-end --ring 0 --count 1", saved(t, config))
	g.Start(config, nil)
	g.ExpectCircuitsIdle("stp")
	alice := startAlice(t, g, "udp")
	alice.Do("dial 0701740605")
	alice.ExpectTone(tone)
	alice.Do("hangup")
	exits(t, called, 0, "+46846500401 → +46701740605 on circuit")
}

func TestLibss7MeetsTheTools(t *testing.T) {
	t.Parallel()
	start := func(t *testing.T) (*ss7test.Peer, string) {
		t.Parallel()
		exchange := ss7test.Start(t, ss7test.Config{PointCode: 3, Adjacent: 1, Network: mtp.National, Sockets: 1})
		return exchange, saved(t, fmt.Sprintf(`trunks: {switch: {type: e1, links: "%s", opc: 1, dpc: 3, circuits: 1-3, bearer: %s, numbers: {plan: se}}}`,
			exchange.Links[0], freeBearer(t)))
	}
	t.Run("call", func(t *testing.T) {
		exchange, path := start(t)
		caller := tool(t, "call -c %s --trunk switch --circuits 2-3 --hold 20ms --calling 0846500401 0701740605", path)
		exchange.Expect("GRS 2 3")
		exchange.Expect("IAM 3 701740605 846500401")
		exchange.Expect("REL 3 16")
		exits(t, caller, 0, "RLC (CIC 3, OPC 3, DPC 1)")
	})
	t.Run("answer", func(t *testing.T) {
		exchange, path := start(t)
		called := answerer(t, "-c %s --trunk switch --circuits 2-3 --ring 0 --hold 20ms --count 1", path)
		exchange.Expect("GRS 2 3")
		called.Expect("in service")
		exchange.Do("call 2 846500401 701740605")
		exchange.Expect("ANM 2")
		exchange.Expect("REL 2 16")
		exits(t, called, 0, "+46701740605 → +46846500401 on circuit 2")
	})
}

func TestToolsLeaveOtherCircuitsAlone(t *testing.T) {
	t.Parallel()
	sgp := rig.ListenSGP(t, 2, 1)
	path := saved(t, fmt.Sprintf(`trunks: {stp: {type: m3ua, peers: "%s", opc: 1, dpc: 2, circuits: 1-3, bearer: %s, timers: {m3ua: {ack: 0.2s}}}}`, sgp.URL, freeBearer(t)))
	exits(t, tool(t, "answer -c %s --trunk stp", path), 1, "name some that carry no traffic with --circuits")

	answerer(t, "-c %s --trunk stp --circuits 3 --cause 17", path)
	cic, _ := sgp.Expect("12") // RSC
	equal(t, "the circuit that is reset", cic, 3)
	sgp.Send(3, rlc)
	sgp.Send(1, iam)
	sgp.Send(3, iam)
	cic, _ = sgp.Expect("0c") // and no UCIC before it
	equal(t, "the circuit that is released", cic, 3)
}

func TestCallLeavesTheTrafficToARunningGateway(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	config := fmt.Sprintf(testedConfig, rig.FreeAddress(t),
		fmt.Sprintf(`type: m3ua, peers: "tcp://%s", opc: 1, dpc: 2, circuits: 1-3, bearer: %s`, rig.FreeAddress(t), freeBearer(t)))
	answerer(t, "-c %s --trunk far --far-end --ring 0", saved(t, config))
	g.Start(config, nil)
	g.ExpectCircuitsIdle("far")
	exits(t, tool(t, "call -c %s --trunk far --circuits 3 --timeout 2.5s 0701740605", g.Config), 1, "our ASP is standby")
	exits(t, tool(t, "call -c %s --trunk office 0701740605", g.Config), 1, "If the gateway is running")
	exits(t, tool(t, "call -c %s --trunk office --far-end 0701740605", g.Config), 0, "the tone came back")
}
