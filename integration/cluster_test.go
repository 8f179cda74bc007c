package integration

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestNodeLoss(t *testing.T) {
	t.Parallel()
	s, dispatcher := newSite(t), rig.NewKamailio(t)
	a, b := rig.NewGateway(t), rig.NewGateway(t)
	s.vars["Office"], s.vars["Carrier"] = dispatcher.URL(), "udp://"+dispatcher.SecondAddr().String()
	s.office.Target, s.carrier.Target = dispatcher.Addr, dispatcher.SecondAddr()
	s.start(a, "a", s.nats.Way())
	dispatcher.Dispatch(s.office.Addr, s.carrier.Addr, a, b)
	dispatcher.ExpectUp(a)
	calls := make([]pair, 1000)
	for i := range calls {
		calls[i] = s.call()
	}
	s.start(b, "b", s.nats.Way())
	dispatcher.ExpectUp(b)
	b.ExpectPage("/api/nodes", "1000")
	expectStored(a)

	a.Kill()
	early, late := calls[:20], calls[20:]
	for i, p := range early { // before anyone knows of the loss
		from, _ := p.ends(i)
		from.Request("BYE")
	}
	for i, p := range early {
		from, to := p.ends(i)
		from.Expect("200 BYE")
		to.Confirm("BYE")
	}
	expectResumed(b, 1000)
	dispatcher.Expect(a.SIP.String() + " is down")
	for i, p := range late {
		if i%5 == 0 {
			p.hold(i / 10)
		}
		p.hangUp(i)
	}

	nodes, err := rig.B2BUA(t, "ctl", "-c", b.Config, "nodes").Output()
	if lines := strings.Split(string(nodes), "\n"); err != nil || len(lines) < 3 || !slices.Equal(strings.Fields(lines[1])[:2], []string{"a", "lost"}) {
		t.Errorf("ctl nodes gave %v and\n%s", err, nodes)
	}
	for i, r := range s.records(calls, b) {
		equal(t, "who wrote the record, and who hung up", r.Node+" "+r.ReleasedBy, [...]string{"b caller", "b called"}[i%2])
	}
}

func TestNodeRestartsAlone(t *testing.T) {
	t.Parallel()
	ca := rig.NewCA(t)
	own, client := ca.Issue("IP:127.0.0.1"), ca.IssueClient()
	s := newSite(t, `tls: {cert_file: "`+own.File+`", key_file: "`+own.Key+`", ca_file: "`+ca.File+`", verify: true}`)
	s.vars["Cluster"] = "tls: {ca: " + ca.File + ", " + client.Keys() + "}"
	g, way := s.node("a")
	s.aim(g)
	calls := []pair{s.call(), s.call()}
	expectStored(g)

	g.Kill()
	s.start(g, "a", way)
	calls[0].hold(0)
	calls = append(calls, s.call())

	g.Stop()
	s.start(g, "a", way)
	for i, p := range calls {
		p.hangUp(i)
	}
	s.records(calls, g)
}

func TestNodeTakesUpARenewedCertificate(t *testing.T) {
	t.Parallel()
	ca, former := rig.NewCA(t), rig.NewCA(t)
	own, files := ca.Issue("IP:127.0.0.1"), former.IssueClient()
	s := newSite(t, `tls: {cert_file: "`+own.File+`", key_file: "`+own.Key+`", ca_file: "`+ca.File+`", verify: true}`)
	s.vars["Cluster"] = "tls: {ca: " + former.File + ", " + files.Keys() + "}"
	g := rig.NewGateway(t)
	s.start(g, "a", s.nats.Way())
	g.Expect("unknown authority")

	renewed := ca.IssueClient()
	for from, to := range map[string]string{ca.File: former.File, renewed.File: files.File, renewed.Key: files.Key} {
		equal(t, "the error of a renewal", os.Rename(from, to), nil)
	}
	equal(t, "what the reload changed", g.Reload("", "")["changes"], any("cluster.tls changed"))
	expectStored(g)
	equal(t, "a new lease is refused", strings.Contains(fmt.Sprint(g.Reload("lease: 2s", "lease: 3s")["error"]), "cluster.lease: a change here needs a restart"), true)
}

func TestNodeDiesBeforeItsRecord(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	g, way := s.node("a")
	s.aim(g)
	p := s.call()
	expectStored(g)

	way.Deafen() // the store takes the delete, and the node never hears of it
	p.hangUp(0)
	siptest.Eventually(t, "the record is pending", func() bool {
		text, _ := os.ReadFile(filepath.Join(s.dir, "a.jsonl.pending"))
		equal(t, "it shows the caller", bytes.Contains(text, []byte("6500401")), false)
		return bytes.HasSuffix(text, []byte("\n"))
	})
	g.Kill()
	way.Mend()
	s.start(g, "a", way)
	g.Expect("left pending")
	equal(t, "who hung up", s.records([]pair{p}, g)[0].ReleasedBy, "caller")
}

func TestNodeHandsOverRelayedCall(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.vars["Keys"] = "relay: true"
	a, _ := s.node("a")
	b := rig.NewGateway(t)
	b.Listen = `"udp://192.0.2.1:5060"` // a floating address that the host lacks
	s.vars["Relay"] = "45000-49999"     // on the same ports, the media would need no offer
	s.start(b, "b", s.nats.Way())
	b.ExpectPage("/api/nodes", `"a"`)
	s.aim(a)
	p := s.call()
	before := p.called.Invite.SDP()

	a.Stop()
	s.aim(b)
	for n := range 2 {
		end, _ := p.ends(n)
		offer := end.Confirm("INVITE", audio)
		equal(t, "where the new offer is from", offer.Source, b.SIP)
		equal(t, "it names another port than before", offer.SDP() != before && !strings.Contains(offer.SDP(), "m=audio 4000 "), true)
		end.Expect("ACK")
	}
	p.hangUp(0)
	s.records([]pair{p}, b)
}

func TestNodesOutlastNATS(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.nats.Kill()
	a, wayOfA := rig.NewGateway(t), s.nats.Way()
	s.start(a, "a", wayOfA)
	s.aim(a)
	calls := []pair{s.call(), s.call()}
	s.nats.Restart()
	expectStored(a)
	b, _ := s.node("b")
	b.ExpectPage("/api/nodes", `"a"`)

	s.nats.Kill()
	wayOfA.Cut()
	b.ExpectPage("/api/nodes", "cut_off")
	calls[0].hangUp(0)
	calls = append(calls, s.call())
	s.office.ExpectNothing(2 * time.Second) // a lease
	s.nats.Restart()
	expectStored(b)
	s.office.ExpectNothing(2 * time.Second) // and another, for which only b is back
	wayOfA.Mend()
	expectStored(a)
	expectResumed(b, 0)

	a.Stop()
	s.aim(b)
	expectResumed(b, 2)
	calls[1].hangUp(1)
	calls[2].hangUp(0)
	equal(t, "who wrote the record of the call that ended meanwhile", s.records(calls, b)[0].Node, "a")
}

func TestNodeReturnsFromPartition(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	a, way := s.node("a")
	b, _ := s.node("b")
	s.aim(a)
	calls := []pair{s.call(), s.call(), s.call()}
	expectStored(a)

	way.Cut()
	expectResumed(b, 3)
	calls[0].hangUp(0) // still at a
	s.aim(b)
	calls[1].hangUp(1)

	way.Mend()
	a.ExpectIdle()
	s.office.ExpectNothing(0)
	s.carrier.ExpectNothing(0)
	calls[2].hold(0)
	calls[2].hangUp(0)
	records := s.records(calls, a, b)
	equal(t, "who wrote the records", records[0].Node+records[1].Node+records[2].Node, "abb")
}
