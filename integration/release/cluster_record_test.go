package release

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const (
	nodeConfigFile    = "cluster/config.tmpl"
	callsFile         = "cluster/calls.json"
	runningBucketFile = "cluster/bucket-running.json"
	stoppedBucketFile = "cluster/bucket-stopped.json"
	trunksFile        = "cluster/trunks.json"
	transcriptFile    = "cluster/transcript.txt"
	recordsFile       = "cluster/records.jsonl"
	pendingFile       = recordsFile + ".pending"
)

const nodeConfig = `cluster: {node: a, servers: ["{{.nats}}"], lease: 5s, secret: what-every-node-knows}
records: {path: "{{.records}}"}
relay: {ports: {{.relay}}}
shutdown: {drain: 1m}
x-stockholm: &stockholm {numbers: {plan: se, area_code: "8", origin: "274"}}
x-m3ua: &m3ua {type: m3ua, peers: "{{.sgp}}", opc: 1, dpc: 2, hunt: ascending, numbers: {plan: se}}
trunks:
  office: {<<: *stockholm, peers: "{{.office}}", trusted: true}
  untrusted: {<<: *stockholm, peers: "{{.untrusted}}"}
  relayed: {<<: *stockholm, peers: "{{.relayed}}", relay: true}
  timed: {<<: *stockholm, peers: "{{.timed}}", timers: {session: 2h, min_session: 10m}}
  tcp: {<<: *stockholm, peers: "{{.tcp}}"}
  phones: {<<: *stockholm, users: {alice: {password: hemligt, number: "08-465 004 02"}}}
  carrier: {type: sip-i, peers: "{{.carrier}}", numbers: {plan: se}}
  stp: {<<: *m3ua, circuits: 1-8, bearer: {type: static, address: 127.0.0.1, base_port: 30000}}
  mgw: {<<: *m3ua, circuits: 9-10, bearer: {type: mgcp, gateway: "{{.mgw}}", bridge: true}}
routes:
  - {from: office, to: carrier}
  - {from: office, prefix: "+46846500402", to: phones}
  - {from: office, prefix: "+46846500411", to: untrusted}
  - {from: office, prefix: "+46846500412", to: relayed}
  - {from: office, prefix: "+46846500413", to: timed}
  - {from: office, prefix: "+46846500414", to: tcp}
  - {from: office, prefix: "+46846500415", to: stp}
  - {from: office, prefix: "+46846500416", to: mgw}
  - {from: office, prefix: "+46846500417", to: [untrusted, carrier]}
  - {from: phones, to: carrier}
  - {from: carrier, to: untrusted}
  - {from: stp, to: office}
`

// recordCluster has a release answer each kind of call, and saves its bucket. It then
// restarts the release on that bucket, and notes how the release itself ends those calls.
func recordCluster(f fixtures) {
	t := f.t
	g, nats, records := rig.NewGateway(t), natstest.Start(t), filepath.Join(t.TempDir(), "records.jsonl")
	p, way := newPeers(t, g.SIP), nats.Way()
	f.write(nodeConfigFile, []byte(nodeConfig))
	g.Start(nodeConfig, p.vars(way.URL, records))
	g.ExpectCircuitsIdle("stp", "mgw")
	calls := storedCalls{Addresses: p.addresses(), Calls: p.placeCalls()}
	f.writeJSON(callsFile, calls)
	p.blockCircuits(g)
	g.ExpectMetrics("cluster_unsaved_calls 0")
	_, trunks := g.Get("/api/trunks")
	f.write(trunksFile, []byte(trunks+"\n"))
	f.writeJSON(runningBucketFile, readBucket(t, way.URL))
	g.Stop()
	f.writeJSON(stoppedBucketFile, readBucket(t, way.URL))

	p.sgp = rig.ListenSGP(t, 2, 1)
	g.Start(nodeConfig, p.vars(way.URL, records))
	expectResumed(g, calls)
	f.write(transcriptFile, []byte(strings.Join(p.finishCalls(calls.Calls), "\n")+"\n"))
	g.ExpectIdle()

	// The node never hears that the store has taken the delete, so this call's record stays pending.
	caller, called := p.connect(p.sip["office"].Invite("0701740606", audio, identified, withheld), "carrier", siptest.ISUP(anm))
	g.ExpectMetrics("cluster_unsaved_calls 0")
	way.Deafen()
	caller.Exchange("BYE")
	called.Confirm("BYE")
	siptest.Eventually(t, "the record is pending", func() bool {
		text, _ := os.ReadFile(records + ".pending")
		return bytes.Contains(text, []byte("+46701740606")) && bytes.HasSuffix(text, []byte("\n"))
	})
	g.Kill()
	f.write(recordsFile, readFile(t, records))
	f.write(pendingFile, readFile(t, records+".pending"))
}

var (
	identified = siptest.Header("P-Asserted-Identity", "<tel:+46846500401>")
	withheld   = siptest.Header("Privacy", "id")
)

// placeCalls answers one call of each kind that differs in what is stored.
func (p *peers) placeCalls() (calls []storedCall) {
	office, isup := p.sip["office"], siptest.ISUP(anm)
	add := func(kind, from string, caller *siptest.Dialog, to string, answer ...siptest.Option) {
		caller, called := p.connect(caller, to, answer...)
		if kind == "held" {
			caller.Request("INVITE", siptest.SDP(siptest.Audio(4000, "sendonly")))
			called.Confirm("INVITE", siptest.SDP(siptest.Audio(5000, "recvonly")))
			called.Expect("ACK")
			caller.Expect("200 INVITE")
			caller.Ack()
		}
		calls = append(calls, storedCall{kind, partyOf(from, caller), partyOf(to, called)})
	}
	dial := func(number string, options ...siptest.Option) *siptest.Dialog {
		return office.Invite(number, append([]siptest.Option{audio, identified}, options...)...)
	}
	proxies := siptest.Header("Record-Route", "<sip:first@"+office.Addr.String()+";lr>", "<sip:second@"+office.Addr.String()+";lr>")
	add("plain SIP", "office", dial("0846500411", proxies), "untrusted")
	add("SIP on TCP", "office", dial("0846500414"), "tcp", siptest.Header("Allow", "INVITE, ACK, BYE, UPDATE"))
	add("to SIP-I", "office", dial("0701740605"), "carrier", isup)
	add("from SIP-I", "carrier", p.sip["carrier"].Invite("+46846500401", audio, siptest.ISUP(iam)), "untrusted")
	add("held", "office", dial("0701740605"), "carrier", isup)
	add("emergency", "office", dial("112"), "carrier", isup)
	add("restricted caller", "office", dial("0846500411", withheld), "untrusted")
	add("relayed", "office", dial("0846500412"), "relayed")
	timer := siptest.Header("Supported", "timer")
	add("session timers", "office", dial("0846500413", timer, siptest.Header("Session-Expires", "3600;refresher=uac")), "timed",
		timer, siptest.Header("Session-Expires", "7200;refresher=uac"))

	phone := p.sip["phones"]
	phone.Register("alice", "hemligt")
	add("to a registered phone", "office", dial("0846500402"), "phones")
	add("from a registered phone", "phones", phone.Dialog(phone.Login(phone.NewRequest("INVITE", "0701740605", audio, fromAlice), "alice", "hemligt")), "carrier", isup)

	caller, refusing := dial("0846500417"), p.sip["untrusted"].Accept()
	refusing.Respond(503)
	refusing.Expect("ACK")
	add("failed over", "office", caller, "carrier", isup)

	return append(calls, p.callCircuit("to M3UA", dial("0846500415"), "stp"), p.callCircuit("to M3UA with MGCP", dial("0846500416"), "mgw"), p.callFromCircuit())
}

func (p *peers) connect(caller *siptest.Dialog, trunk string, answer ...siptest.Option) (_, called *siptest.Dialog) {
	called = p.sip[trunk].Accept()
	called.Respond(180)
	caller.Expect("180")
	called.Respond(200, append(answer, siptest.SDP(siptest.Audio(5000)))...)
	caller.Expect("200")
	caller.Ack()
	called.Expect("ACK")
	return caller, called
}

func (p *peers) callCircuit(kind string, caller *siptest.Dialog, trunk string) storedCall {
	cic, _ := p.sgp.Expect("01")
	p.sgp.Send(cic, acm)
	caller.Expect("180")
	p.sgp.Send(cic, anm)
	caller.Expect("200")
	caller.Ack()
	return storedCall{kind, partyOf("office", caller), party{Trunk: trunk, CIC: cic}}
}

func (p *peers) callFromCircuit() storedCall {
	const cic = 8
	p.sgp.Send(cic, iamRestricted)
	called := p.sip["office"].Accept()
	called.Respond(180)
	p.sgp.Expect("06")
	called.Respond(200, audio)
	called.Expect("ACK")
	p.sgp.Expect("09")
	return storedCall{"from M3UA, restricted caller", party{Trunk: "stp", CIC: cic}, partyOf("office", called)}
}

// blockCircuits has the far exchange block circuit 4, and the node block circuit 5.
func (p *peers) blockCircuits(g *rig.Gateway) {
	p.sgp.Send(4, blo)
	p.sgp.Expect(bla)
	block := g.Ctl("block stp 5")
	p.sgp.Expect(blo)
	p.sgp.Send(5, bla)
	block.Done()
}
