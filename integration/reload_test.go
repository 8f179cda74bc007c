package integration

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const weightsConfig = `
trunks:
  office: {peers: ["{{.Office}}"]}
  old: {type: sip-i, peers: ["{{.Old}}"]}
  new: {type: sip-i, peers: ["{{.New}}"]}
routes:
  - {from: office, to: [{trunk: old, weight: 100}, {trunk: new, weight: 0}]}
`

func TestSIGHUPMovesTrafficAndABadFileMovesNone(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	office, old, fresh := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(weightsConfig, rig.Vars{"Office": office.URL(), "Old": old.URL(), "New": fresh.URL()})
	talking := office.Invite("+46701740605", audio)
	answered := connect(talking, old)

	outcome := g.Reload("weight: 100}, {trunk: new, weight: 0", "weight: 0}, {trunk: new, weight: 100")
	equal(t, "changes", fmt.Sprint(outcome["changes"]), "routes: 1 changed")
	busy(office.Invite("+46701740605", audio), fresh.Accept())

	outcome = g.Reload("weight: 0}, {trunk: new, weight: 100", "weight: 100}, {trunk: knew, weight: 0")
	contains(t, "the refusal", fmt.Sprint(outcome["error"]), `unknown trunk "knew"`)
	busy(office.Invite("+46701740605", audio), fresh.Accept())

	talking.Request("BYE")
	talking.Expect("200 BYE")
	answered.Confirm("BYE")
	g.ExpectIdle()
}

func TestSIGHUPUnderLoadLosesNoCall(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	load, exchange := g.Load(), g.Exchange()
	g.Start(`
trunks:
  office: {peers: ["{{.Office}}"]}
  carrier0: {type: sip-i, peers: ["{{.Carrier}}"]}
routes: {from: office, to: carrier0}
`, rig.Vars{"Office": load.URL, "Carrier": exchange.URL})
	load.Start(8, "+46701740605")
	for i := range 10 { // each takes away the trunk of the calls in progress
		load.ExpectMore(10)
		equal(t, "outcome", fmt.Sprint(g.Reload(fmt.Sprint("carrier", i), fmt.Sprint("carrier", i+1))["msg"]), "configuration reloaded")
	}
	causes := load.Stop()
	equal(t, fmt.Sprint("only answered calls in ", causes), len(causes) == 1 && causes[0] >= 100, true)
	g.ExpectIdle()
}

func TestReloadLeavesLinksAndCircuitsAlone(t *testing.T) {
	t.Parallel()
	g, sgp := rig.NewGateway(t), rig.ListenSGP(t, 2, 1)
	office := g.Peer("udp", "127.0.0.1")
	g.Start(`
trunks:
  office: {peers: ["{{.Office}}"], numbers: {plan: se, origin: 274}}
  stp: {type: m3ua, peers: "{{.STP}}", opc: 1, dpc: 2, circuits: 1-31, numbers: {plan: se, format: national},
    bearer: {type: static, address: 127.0.0.1, base_port: 30000}}
routes: [{from: office, to: stp}, {from: stp, to: office}]
`, rig.Vars{"Office": office.URL(), "STP": sgp.URL})
	g.ExpectCircuitsIdle("stp")
	sgp.Send(3, "13") // BLO
	sgp.Expect("15")
	a := office.Invite("0701740605", audio)
	cic, first := sgp.Expect("01")
	contains(t, "the IAM", first, "83 10 07 71 04 06 05")

	equal(t, "changes", fmt.Sprint(g.Reload("format: national", "format: international")["changes"]), "trunk stp changed: numbers")
	g.Reload("office", "desks")
	contains(t, "the refusal", fmt.Sprint(g.Reload("opc: 1", "opc: 5")["error"]), "trunks.stp.opc: a change here needs a restart")
	sgp.Send(cic, acm)
	a.Expect("180")
	sgp.Send(cic, anm)
	a.Expect("200")
	a.Ack()

	office.Invite("0701740605", audio)
	_, second := sgp.Expect("01")
	contains(t, "the next IAM", second, "84 10 64 07 71 04 06 05")
	sgp.Send(18, iam)
	office.Accept().Respond(180)
	sgp.Expect("06")
	sgp.Send(cic, relNormal)
	sgp.Expect("10")
	a.Confirm("BYE")
	_, trunks := g.Get("/api/trunks")
	contains(t, "/api/trunks", trunks, `"blocked_remotely":["maintenance"]`)
}

func TestReloadRenewsCertificatesAndTrust(t *testing.T) {
	t.Parallel()
	c, p := newTwoCarriers(t), newPKI(t)
	listener := c.AlsoListen("tls", "127.0.0.1")
	c.first = p.peer(c, "127.0.0.7", listener, p.carrier)
	c.start(rig.Vars{"FirstKeys": "tls: {" + p.gateway.Keys() + ", ca: " + p.theirs.File + ", names: sbc.example.com}"})
	c.reaches(stockholm, c.first)
	roaming := p.peer(c, "127.0.0.8", listener, p.carrier)
	options := func(peer *siptest.Peer, want string) {
		t.Helper()
		peer.Request("OPTIONS", "gateway")
		peer.Expect(want)
	}
	options(roaming, "200")

	// The same files, now from an authority that neither connected peer would take.
	next := rig.NewCA(t)
	renewed := next.Issue("DNS:gw.example.net")
	equal(t, "error", errors.Join(os.Rename(renewed.File, p.gateway.File), os.Rename(renewed.Key, p.gateway.Key)), nil)
	equal(t, "changes", fmt.Sprint(c.Reload("", "")["changes"]), "trunk first changed: tls")
	c.reaches(stockholm, c.first)
	options(roaming, "200")
	options(c.TLSPeer("127.0.0.8", listener, next.Config(p.carrier, "gw.example.net")), "200")

	talking := c.office.Invite(stockholm, audio)
	answered := connect(talking, c.first)
	c.Reload("sbc.example.com", "other.example.com")
	options(roaming, "403")
	answered.Request("BYE")
	answered.Expect("200 BYE")
	talking.Confirm("BYE")
}
