package integration

import (
	"maps"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// twoCarriersConfig takes further keys for each trunk, and the route's "to".
const twoCarriersConfig = `
x-se: &se {numbers: {plan: se, area_code: "8", origin: "274"}}
trunks:
  office: {<<: *se, trusted: true, peers: "{{.Office}}", {{.OfficeKeys}}}
  first: {<<: *se, type: sip-i, peers: [{{.First}}], {{.FirstKeys}}}
  second: {<<: *se, type: sip-i, peers: "{{.Second}}"}
routes:
  - {from: office, to: [{{.To}}]}
  - {from: first, to: office}
`

const stockholm = "0846500412"

type twoCarriers struct {
	*rig.Gateway
	office, first, second *siptest.Peer
}

func newTwoCarriers(t *testing.T) twoCarriers {
	t.Helper()
	g := rig.NewGateway(t)
	return twoCarriers{g, g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")}
}

func (c twoCarriers) start(given rig.Vars) twoCarriers {
	vars := rig.Vars{
		"Office": c.office.URL(), "First": strconv.Quote(c.first.URL()), "Second": c.second.URL(),
		"OfficeKeys": "", "FirstKeys": "", "To": "first, second",
	}
	maps.Copy(vars, given)
	c.Start(twoCarriersConfig, vars)
	return c
}

// turnDown has a peer refuse the next call.
func turnDown(p *siptest.Peer, status int, options ...siptest.Option) {
	b := p.Accept()
	b.Respond(status, options...)
	b.Expect("ACK")
}

// reaches places a call that must come to a peer, which is busy.
func (c twoCarriers) reaches(number string, p *siptest.Peer) {
	busy(c.office.Invite(number, audio), p.Accept())
}

func TestFailOverByCause(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(rig.Vars{"FirstKeys": "failover: {causes: [3, 34]}, timers: {no_response: 1}"})
	noRoute, noCircuit := siptest.ISUP("0c 02 00 02 83 83"), siptest.ISUP("0c 02 00 02 83 a2")
	for _, fail := range []func(){
		func() { turnDown(c.first, 404, noRoute) },
		func() { turnDown(c.first, 480, noCircuit) },
		func() { turnDown(c.first, 503) },
		func() { c.first.Accept() }, // and stays silent
	} {
		a := c.office.Invite(stockholm, audio)
		fail()
		busy(a, c.second.Accept())
	}

	c.reaches(stockholm, c.first)
	a := c.office.Invite(stockholm, audio)
	turnDown(c.first, 404, siptest.ISUP("0c 02 00 02 83 81")) // unallocated, which is not listed
	a.ExpectFailure(404)
	c.second.Ping()
	c.second.ExpectNothing(0)
}

func TestWeights(t *testing.T) {
	t.Parallel()
	const calls = 200
	caller := rig.NewSIPp(t, "testdata/uac_sipi.xml")
	var called [3]*rig.SIPp
	for i := range called {
		called[i] = rig.NewSIPp(t, "testdata/uas_sipi.xml")
		called[i].Start("-d", "0")
	}
	g := rig.NewGateway(t)
	g.Start(`
trunks:
  in: {type: sip-i, peers: "{{.In}}"}
  old: {type: sip-i, peers: [{address: "{{.A}}", weight: 3}, {address: "{{.B}}", weight: 1}]}
  new: {type: sip-i, peers: "{{.C}}"}
routes:
  - {from: in, to: [{trunk: old, weight: 80}, {trunk: new, weight: 20}]}
`, rig.Vars{"In": caller.URL(), "A": called[0].URL(), "B": called[1].URL(), "C": called[2].URL()})
	// Few at a time, so that a starved machine slows the calls down and is not overloaded.
	caller.Start(g.SIP.String(), "-m", strconv.Itoa(calls), "-r", "100", "-l", "4", "-d", "0")
	equal(t, "calls completed", caller.Wait(time.Minute)["SuccessfulCall(C)"], strconv.Itoa(calls))
	g.ExpectIdle() // the caller has its 200 before the called side its BYE
	for i, want := range []int{120, 40, 40} {
		got, _ := strconv.Atoi(called[i].Stop()["IncomingCall(C)"])
		if got < want-3 || got > want+3 {
			t.Errorf("peer %d had %d of %d calls, want %d", i, got, calls, want)
		}
	}
}

func TestTrunkLimits(t *testing.T) {
	t.Parallel()
	t.Run("calls out", func(t *testing.T) {
		c := newTwoCarriers(t).start(rig.Vars{"FirstKeys": "limits: {calls: 1}"})
		a := c.office.Invite(stockholm, audio)
		b := connect(a, c.first)
		c.reaches(stockholm, c.second)
		c.reaches("112", c.first)
		refused := c.first.Invite(stockholm, audio, siptest.ISUP(iam)).ExpectFailure(503)
		equal(t, "the cause for a call the other way", refused.Param("Reason", "cause"), "34")

		a.Request("BYE")
		a.Expect("200")
		b.Confirm("BYE")
		c.reaches(stockholm, c.first)
	})
	t.Run("calls per second in", func(t *testing.T) {
		c := newTwoCarriers(t).start(rig.Vars{"OfficeKeys": "limits: {calls_per_second: 1}"})
		admitted, refused, emergency := c.office.Invite(stockholm, audio), c.office.Invite(stockholm, audio), c.office.Invite("112", audio)
		busy(admitted, c.first.Accept())
		equal(t, "cause", refused.ExpectFailure(503).Param("Reason", "cause"), "42")
		busy(emergency, c.first.Accept())
	})
}

func TestCircuitsFailOverAndAreLimited(t *testing.T) {
	t.Parallel()
	c, sgp := newTwoCarriers(t), rig.ListenSGP(t, 2, 1)
	c.Start(`
x-se: &se {numbers: {plan: se, area_code: "8", origin: "274"}}
trunks:
  office: {<<: *se, peers: "{{.Office}}"}
  stp: {<<: *se, type: m3ua, peers: "{{.STP}}", opc: 1, dpc: 2, circuits: 1-9, bearer: {{.Bearer}}, limits: {calls: 1}, failover: {causes: 3}}
  second: {<<: *se, type: sip-i, peers: "{{.Second}}"}
routes: {from: office, to: [stp, second]}
`, rig.Vars{"Office": c.office.URL(), "STP": sgp.URL, "Second": c.second.URL(), "Bearer": staticBearer})
	c.ExpectCircuitsIdle("stp")

	a := c.office.Invite(stockholm, audio)
	cic, _ := sgp.Expect("01")
	c.reaches(stockholm, c.second)
	emergency := c.office.Invite("112", audio)
	beyond, _ := sgp.Expect("01")
	sgp.Send(beyond, relBusy)
	sgp.Expect(rlc[:2])
	emergency.ExpectFailure(486)

	sgp.Send(cic, "0c 02 00 02 83 83") // no route to destination
	sgp.Expect(rlc[:2])
	busy(a, c.second.Accept())
}

func TestProbesSkipADeadPeer(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(rig.Vars{"FirstKeys": "probe: {interval: 3s, failures: 1}"})
	c.first.Respond(c.first.Expect("OPTIONS"), 503)
	c.ExpectAddresses("first", c.first.URL()+" down")
	c.ExpectAddresses("second", c.second.URL()+" unknown")

	a := c.office.Invite(stockholm, audio)
	turnDown(c.second, 503)
	a.ExpectFailure(503)

	a = c.office.Invite("112", audio)
	turnDown(c.second, 503)
	busy(a, c.first.Accept())

	c.first.Respond(c.first.Expect("OPTIONS"), 404) // it is there, whatever it thinks of OPTIONS
	c.ExpectAddresses("first", c.first.URL()+" up")
	c.reaches(stockholm, c.first)
	equal(t, "the trunk in the log", c.ExpectLog("peer down")["trunk"], "first")
}

func TestSRV(t *testing.T) {
	t.Parallel()
	c, dns := newTwoCarriers(t), rig.ListenDNS(t)
	standby, moved := c.Peer("udp", "127.0.0.4"), c.Peer("udp", "127.0.0.5")
	const service = "_sip._udp.carrier.test"
	dns.SetService(service, rig.Server{Priority: 20, Addr: standby.Addr}, rig.Server{Priority: 10, Addr: c.first.Addr})
	dns.SetHost("second.test", c.second.Addr.Addr())
	c.SIPKeys = `dns: {server: "` + dns.Addr.String() + `", refresh: 1s}`
	c.start(rig.Vars{"First": `"udp://carrier.test"`, "Second": strings.Replace(c.second.URL(), "127.0.0.1", "second.test", 1)})

	a := c.office.Invite(stockholm, audio)
	turnDown(c.first, 503)
	turnDown(standby, 503)
	busy(a, c.second.Accept())
	moved.Invite(stockholm, audio).ExpectFailure(403)

	dns.SetService(service, rig.Server{Addr: moved.Addr})
	c.ExpectAddresses("first", moved.URL()+" unknown")
	standby.Invite(stockholm, audio).ExpectFailure(403)
	busy(moved.Invite(stockholm, audio, siptest.ISUP(iam)), c.office.Accept())

	dns.Break()
	c.ExpectLog("a peer keeps its old addresses")
	a, b := c.office.Invite(stockholm, audio), moved.Accept()
	equal(t, "Request-URI", b.Invite.URI(), "sip:+46846500412@carrier.test;user=phone")
	busy(a, b)
}
