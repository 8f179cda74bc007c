package integration

import (
	"fmt"
	"net/netip"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestNodeCircuitsAtOsmoSTP(t *testing.T) {
	if os.Getenv("ISTHMUS_TEST_CLUSTER") == "" {
		t.Skip("it takes minutes in a guest: make test-cluster")
	}
	testenv.Tool(t, "tshark")
	testenv.Tool(t, "nats-server")
	if !testenv.InGuest(t) {
		checkResets(t, rig.DissectFromGuest(t))
		return
	}
	var capture rig.Capture
	capture.TapSCTP(t)
	testenv.STP(t)
	x := newPointCode(t, eastASP)
	x.loseNodes(westASP, strings.Replace(westASP, "2906", "2908", 1))
	capture.LeaveForHost(t)
}

func TestNodeCircuitsOutliveEachLoss(t *testing.T) {
	x, sgp := direct(t)
	x.loseNodes(peerAt(sgp), peerAt(sgp))
}

// loseNodes has the same calls outlive a kill, a stop, a partition and two restarts.
func (x *pointCode) loseNodes(signallingOfA, signallingOfB string) {
	t := x.t
	a := x.asp("a", signallingOfA)
	x.expectActive(a, 20, 0)
	b := x.asp("b", signallingOfB)
	b.expectStandby()

	a.Post("/api/trunks/stp/circuits/block?circuits=10")
	x.far.Post("/api/trunks/stp/circuits/block?circuits=11")
	outgoing, incoming := x.ring(0), x.ring(1) // on circuits 1 and 20
	for i := range 10 {
		x.talk(i)
	}
	left := x.calls
	step := func(what string, from, to *asp, event func()) {
		expectStored(from.Gateway)
		if from != to {
			from.expectPeer(to)
			to.expectPeer(from)
		}
		began := time.Now()
		event()
		x.expectActive(to, 18-len(left), len(left))
		t.Logf("%s: %s has the circuits after %v", what, to.name, time.Since(began).Round(time.Millisecond))
		s := to.SS7("stp").Circuits
		equal(t, "the blocking", fmt.Sprint(s[9].BlockedLocally, s[10].BlockedRemotely), "[maintenance] [maintenance]")
		x.end(left[0], len(left)/2)
		x.end(left[1], len(left)/2+1)
		left = left[2:]
		to.ExpectCircuits("stp", 18-len(left), len(left))
	}

	step("kill -9", a, b, a.Kill)
	outgoing.called.Confirm("CANCEL")
	outgoing.called.Respond(487)
	outgoing.called.Expect("ACK")
	incoming.caller.ExpectFailure(503)
	a.lease = "4s" // which the partition waits for
	x.start(a).expectStandby()
	step("SIGTERM", b, a, b.Stop)
	x.start(b).expectStandby()
	step("a partition", a, b, a.way.Cut)
	a.ExpectIdle()
	a.way.Mend()
	a.expectStandby()
	a.Stop()
	step("a restart", b, b, func() { b.Stop(); x.start(b) })
	step("a crash", b, b, func() { b.Kill(); x.start(b) })

	x.end(x.talk(0), 1)
	x.end(x.talk(1), 1)
	x.expectActive(b, 18, 0)
	x.expectRecords(b)
}

// checkResets finds that after the first call only the circuits of the two that rang were reset.
func checkResets(t *testing.T, d rig.Dissection) {
	for _, complaint := range d.Complaints {
		t.Error(complaint)
	}
	const iam, rsc, grs = "1", "18", "23"
	var resets []string
	called := false
	for _, m := range d.M3UA {
		kind := m.Get("isup.message_type")
		if called = called || kind == iam; called && m.Get("m3ua.routing_context") == "10" && (kind == rsc || kind == grs) {
			resets = append(resets, fmt.Sprintf("type %s from %s on %s", kind, m.Get("m3ua.protocol_data_opc"), m.Get("isup.cic")))
		}
	}
	slices.Sort(resets)
	equal(t, "the resets that tshark reads", strings.Join(resets, ", "), "type 18 from 1 on 1, type 18 from 1 on 20")
}

// direct has the far exchange listen as an SGP, which needs no guest.
func direct(t *testing.T) (x *pointCode, sgp netip.AddrPort) {
	t.Parallel()
	sgp = rig.FreeAddress(t)
	return newPointCode(t, "listen: tcp://"+sgp.String()), sgp
}

func peerAt(sgp netip.AddrPort) string { return "peers: tcp://" + sgp.String() }

func TestNodeCircuitsFollowTheAssociation(t *testing.T) {
	x, sgp := direct(t)
	cable := rig.NewCable(t, sgp.Addr(), sgp)
	a := x.asp("a", peerAt(cable.Addr))
	x.expectActive(a, 20, 0)
	b := x.asp("b", peerAt(sgp))
	b.expectStandby()
	a.expectPeer(b)

	x.office.Target = b.SIP
	x.office.Invite("0701740605", audio).ExpectFailure(503)
	b.ExpectPage("/readyz", "standby: stp")
	b.ExpectPage("/metrics", `isthmus_trunk_state{state="standby",trunk="stp"} 1`)
	contains(t, "ctl trunks", b.Ctl("trunks").Done(), "stp m3ua standby")
	contains(t, "ctl block", b.Ctl("block stp 1").Refused(), "trunk stp is on standby here")

	x.office.Target = a.SIP
	first, second := x.talk(0), x.talk(1)
	cable.Cut()
	x.expectActive(b, 18, 2)
	a.ExpectIdle()
	cable.Mend()
	a.expectStandby()
	x.end(first, 1)
	x.office.Target = a.SIP // which passes the BYE on
	x.end(second, 0)
	a.Stop()
	x.expectRecords(b)
}

func TestNodeCircuitsThatDifferAreReported(t *testing.T) {
	x, sgp := direct(t)
	a := x.asp("a", peerAt(sgp))
	x.expectActive(a, 20, 0)
	x.vars["Circuits"] = "21-40"
	x.asp("b", peerAt(sgp)).ExpectLog("the active node has this point code with other circuits, and only its own are in service")
}

func TestNodeCircuitsWithoutNATS(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for six leases")
	}
	x, sgp := direct(t)
	x.lease = "2s"
	x.nats.Kill()
	a := x.asp("a", peerAt(sgp))
	x.expectActive(a, 20, 0)
	first, second := x.talk(0), x.talk(1)
	b := x.asp("b", peerAt(sgp))
	b.ExpectLog("without the cluster's store, the circuits stay on standby until the STP says that no ASP is active")

	x.nats.Restart()
	expectStored(a.Gateway)
	b.expectStandby()
	x.nats.Kill()
	x.nats.Wipe()
	x.nats.Restart()
	for _, n := range []*asp{a, b} {
		n.ExpectLog("NATS has lost the cluster's bucket; this node stores its calls again")
		expectStored(n.Gateway)
	}
	x.expectActive(a, 18, 2)
	x.end(first, 1)

	a.Stop()
	x.expectActive(b, 19, 1)
	x.end(second, 1)
	x.expectRecords(b)
}

func TestNodeCircuitsKeepTheirVoiceAtOsmoMGW(t *testing.T) {
	x, sgp := direct(t)
	mgw := rig.StartMGW(t)
	x.vars["Bearer"] = fmt.Sprintf("{type: mgcp, gateway: %s, bridge: true}", mgw)
	a := x.asp("a", peerAt(sgp))
	x.expectActive(a, 20, 0)
	p := x.talk(0)
	port := regexp.MustCompile(`m=audio \d+ `)
	before := port.FindString(p.caller.Exchange("INVITE", audio).SDP())
	p.caller.Ack()
	x.ring(0)
	b := x.asp("b", peerAt(sgp))
	b.expectStandby()
	expectStored(a.Gateway)
	rig.ExpectConnections(t, mgw, 2)

	a.Kill()
	x.expectActive(b, 19, 1)
	rig.ExpectConnections(t, mgw, 1)
	moved := p.caller.Exchange("INVITE", siptest.SDP(siptest.Audio(4002))) // which takes an MDCX
	p.caller.Ack()
	equal(t, "the media gateway's port", port.FindString(moved.SDP()), before)
	x.end(p, 0)
	rig.ExpectConnections(t, mgw, 0)
	x.expectRecords(b)
}

func TestNodeCircuitsWithRelayedMedia(t *testing.T) {
	x, sgp := direct(t)
	x.vars["Keys"], x.vars["Relay"] = "relay: true", "50000-51999"
	a := x.asp("a", peerAt(sgp))
	x.expectActive(a, 20, 0)
	x.vars["Relay"] = "52000-53999"
	b := x.asp("b", peerAt(sgp))
	b.expectStandby()
	p := x.talk(0)

	a.Stop()
	x.expectActive(b, 19, 1)
	offer := p.caller.Confirm("INVITE", audio)
	p.caller.Expect("ACK")
	equal(t, "the offer names the survivor's relay", regexp.MustCompile(`m=audio 5[23]\d{3} `).MatchString(offer.SDP()), true)
	x.end(p, 1)
	x.expectRecords(b)
}
