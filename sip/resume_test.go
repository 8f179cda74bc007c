package sip_test

import (
	"encoding/hex"
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

// keeper keeps one call.
type keeper struct {
	call  *call.Kept
	doubt atomic.Bool
}

func (k *keeper) Keep(c *call.Kept) call.Tenure { k.call = c; return k }
func (k *keeper) Changed()                      {}
func (k *keeper) InDoubt() bool                 { return k.doubt.Load() }
func (k *keeper) Closed()                       { k.call.Finish(true) }

func (k *keeper) save(t *testing.T) []byte {
	t.Helper()
	synctest.Wait()
	c := stored.Writer(nil)
	k.call.Do(func() { equal(t, "the call is ready to be saved", k.call.Save(c), true) })
	return c.Written()
}

// kept runs a test with a gateway that keeps its call.
func kept(t *testing.T, from, to interwork.Profile, prepare func(*gateway), test func(g *gateway, k *keeper, caller, called *siptest.Peer)) {
	synctest.Test(t, func(t *testing.T) {
		g, caller, called := pair(t, memory, from, to)
		k := new(keeper)
		g.keeper = k
		if prepare != nil {
			prepare(g)
		}
		g.start()
		test(g, k, caller, called)
	})
}

// successor abandons the call, and gives the peers to a new gateway with these trunks.
func (g *gateway) successor(k *keeper, trunks ...*sip.Trunk) *gateway {
	k.call.Do(k.call.Abandon)
	next := &gateway{t: g.t, network: memory, trunks: trunks, peers: g.peers, relay: g.relay, keeper: k, resumed: g.resumed}
	g.peers = nil
	g.sockets.Range(func(addr, s any) bool {
		s.(*memorySocket).gateway = next
		next.sockets.Store(addr, s)
		return true
	})
	next.start()
	return next
}

func (g *gateway) resume(state []byte, stale bool) {
	c := stored.Reader(state)
	must(g.calls.Restore(c, stale, g.server)).Resume("ID", g.keeper)
	equal(g.t, "the error at the end of the state", c.End(), nil)
}

var withheld = []siptest.Option{siptest.Header("P-Asserted-Identity", "<tel:+46701740605>"), siptest.Header("Privacy", "id")}

func TestResumedCallGoesOn(t *testing.T) {
	kept(t, plain, sipI, nil, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		a.Request("INVITE", siptest.SDP(siptest.Audio(4000, "sendonly")))
		contains(t, "the hold's CPG", b.Confirm("INVITE", siptest.SDP(siptest.Audio(5000, "recvonly"))).ISUP(), "2c 01 f9")
		b.Expect("ACK")
		a.Expect("200")
		a.Ack()
		state := k.save(t)
		g.successor(k, g.trunks...).resume(state, false)

		a.Request("INVITE", offer)
		retrieval := b.Confirm("INVITE", answer)
		contains(t, "the retrieval's CPG", retrieval.ISUP(), "2c 01 fa")
		equal(t, "CSeq", retrieval.CSeq(), 3)
		b.Expect("ACK")
		equal(t, "the answer", a.Expect("200").SDP(), answerSDP)
		a.Ack()
		released(t, hangUp(b, a, siptest.ISUP(rel(31))), plain, 31)
	})
}

func TestResumedCallKeepsItsSecret(t *testing.T) {
	kept(t, plain, interwork.Profile{Plan: swedish}, nil, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := ring(caller, called, withheld...)
		pickUp(a, b)
		state := k.save(t)
		g.successor(k, g.trunks...).resume(state, false)
		a.Request("UPDATE", siptest.SDP(offerSDP+"i=0701740605\r\n"))
		equal(t, "the number is in the offer", strings.Contains(b.Confirm("INVITE", answer).String(), "1740605"), false)
		b.Expect("ACK")
		a.Expect("200")
		hangUp(a, b)
	})
}

func timed(g *gateway) { g.trunks[1].Session = 100 * time.Second }

func TestStaleStateLeapsAhead(t *testing.T) {
	kept(t, plain, plain, timed, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		state := k.save(t)
		missed := b.Confirm("INVITE", answer)
		b.Expect("ACK")
		g.successor(k, g.trunks...).resume(state, true)

		start, refresh := time.Now(), b.Confirm("INVITE", answer)
		equal(t, "the refresh comes soon", time.Since(start) <= 10*time.Second, true)
		equal(t, "its CSeq is beyond the one that was missed", refresh.CSeq(), missed.CSeq()+1000)
		contains(t, "its origin", refresh.SDP(), " 1002 IN IP4")
		b.Expect("ACK")
		a.Confirm("OPTIONS")
		hangUp(a, b)
	})
}

func TestStaleCallThatHadEndedIsReleased(t *testing.T) {
	kept(t, plain, plain, nil, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		state := k.save(t)
		g.successor(k, g.trunks...).resume(state, true)
		check := b.Expect("OPTIONS")
		equal(t, "the check's CSeq", check.CSeq(), b.Invite.CSeq())
		called.Respond(check, 500)
		caller.Respond(a.Expect("OPTIONS"), 481)
		a.Confirm("BYE")
		released(t, b.Confirm("BYE"), plain, 41)
	})
}

func TestResumedCallWithoutItsTrunkIsReleased(t *testing.T) {
	kept(t, plain, sipI, nil, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		state := k.save(t)
		g.successor(k, g.trunks[0]).resume(state, true)
		released(t, a.Confirm("BYE"), plain, 41)
		released(t, b.Confirm("BYE"), sipI, 41)
	})
}

func TestRequestWaitsForItsDialog(t *testing.T) {
	var complete atomic.Int64
	prepare := func(g *gateway) { g.resumed = func() time.Time { return time.Unix(complete.Load(), 0) } }
	kept(t, plain, plain, prepare, func(g *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b := connect(caller, called)
		state := k.save(t)
		next := g.successor(k, g.trunks...)
		caller.Send(a.Request("BYE"))
		caller.ExpectNothing(20 * time.Second)
		next.resume(state, true)
		a.Expect("200 BYE")
		b.Confirm("BYE")

		b.Request("INFO")
		called.ExpectNothing(time.Minute) // by when it is forgotten
		b.Request("BYE")
		complete.Store(time.Now().Unix() + 1)
		b.Expect("481 BYE")
	})
}

func TestTimersWaitWhileInDoubt(t *testing.T) {
	kept(t, plain, plain, timed, func(_ *gateway, k *keeper, caller, called *siptest.Peer) {
		a, b, _ := connectTimed(caller, called, number, []siptest.Option{hasTimer, expires("90")}, nil)
		k.doubt.Store(true)
		after(t, 68*time.Second, func() { b.Confirm("INVITE", answer) }) // and not 50
		b.Expect("ACK")
		caller.ExpectNothing(30 * time.Second) // though its session has expired
		k.doubt.Store(false)
		released(t, a.Confirm("BYE"), plain, 102)
		b.Confirm("BYE")
	})
}

// The sample is a withheld caller's call from SIP to SIP-I, with a session timer there.
func sampleState(t testing.TB) []byte {
	text, err := os.ReadFile("testdata/call-v1.hex")
	if err != nil {
		t.Fatal(err)
	}
	return must(hex.DecodeString(strings.Join(strings.Fields(string(text)), "")))
}

func TestVersion1IsResumed(t *testing.T) {
	kept(t, plain, sipI, nil, func(g *gateway, _ *keeper, caller, called *siptest.Peer) {
		state := sampleState(t)
		g.resume(state, false)
		caller.Request("BYE", "", siptest.Header("Call-ID", "sample"), siptest.Header("CSeq", "2 BYE"),
			siptest.Header("From", "<sip:peer@127.0.0.1>;tag=caller"), siptest.Tag("c0b1bac87fa86fd63694"))
		caller.Expect("200 BYE")
		bye := called.Expect("BYE")
		called.Respond(bye, 200)
		released(t, bye, sipI, 16)
		equal(t, "the dialog", bye.Get("Call-ID")+" "+bye.Get("CSeq"), "HENWQB5QUM3DDOD6Z3UZYFIXHP 2 BYE")

		state[0]++
		_, err := g.calls.Restore(stored.Reader(state), false, g.server)
		equal(t, "version 2 is newer", errors.Is(err, stored.ErrNewer), true)
	})
}

func FuzzRestore(f *testing.F) {
	server := must(sip.Listen(f.Context(), sip.Config{}))
	defer server.Close()
	calls := must(call.NewSwitch(call.Config{}))
	f.Add(sampleState(f))
	f.Fuzz(func(t *testing.T, state []byte) {
		if _, err := calls.Restore(stored.Reader(state), true, server); err != nil && !errors.Is(err, stored.ErrNewer) && !errors.Is(err, stored.ErrDamaged) {
			t.Errorf("got %v", err)
		}
	})
}
