package e1bridge_test

import (
	"encoding/hex"
	"net/netip"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

var phone = bt.SDP(netip.MustParseAddrPort("192.0.2.7:4000"), "8")

// node is a gateway whose circuits are in a group, and the keeper of its calls.
type node struct {
	*gateway
	*e1bridge.Group
	kept    []*call.Kept
	parties []*keptParty
	doubts  atomic.Bool
}

// keptParty is a durable party that notes only its release.
type keptParty struct {
	party
	last call.Event
}

func (p *keptParty) Handle(e call.Event) {
	if _, over := e.(call.Release); over {
		p.party.Handle(e)
	}
	p.last = e
}

func (*keptParty) Kind() string            { return "party" }
func (*keptParty) Save(*stored.Coder) bool { return true }
func (*keptParty) Busy() bool              { return false }
func (*keptParty) Abandon()                {}

type parties struct{ *node }

func (parties) Kind() string                                       { return "party" }
func (p parties) Restore(string, *stored.Coder, bool) call.Durable { return p.party() }

func (n *node) party() *keptParty {
	p := &keptParty{party: party{journal: &n.journal, name: "party"}}
	n.parties = append(n.parties, p)
	return p
}

type tenure struct {
	*node
	*call.Kept
}

func (n *node) Keep(k *call.Kept) call.Tenure {
	n.kept = append(n.kept, k)
	return tenure{n, k}
}

func (tenure) Changed()        {}
func (t tenure) InDoubt() bool { return t.doubts.Load() }
func (t tenure) Closed()       { t.Finish(true) }

func newNode(t *testing.T) *node {
	n := new(node)
	n.gateway = newGateway(t, func(g *gateway) {
		g.trunk().Bearer = must(bearer.NewStatic(bearer.StaticConfig{Address: netip.MustParseAddr("192.0.2.1"), BasePort: 30000, Circuits: g.trunk().Circuits}))
		g.routes.Keeper, g.routes.Routes[1].To = n, []string{"ss7"}
		g.routes.Trunks[0].Dialer = dialer(func() call.Leg { return n.party() })
	})
	n.Group = e1bridge.NewGroup(func() {}, n.Exchange)
	return n
}

func (n *node) takeOver(circuits []byte, calls ...[]byte) {
	equal(n.t, "Recall", n.Recall(circuits), nil)
	for i, state := range calls {
		must(n.calls.Restore(stored.Reader(state), true, n.Group, parties{n})).Resume(string(rune('a'+i)), n)
	}
	n.TakeOver(true)
	n.Indicate(theirs, mtp.Resumed)
}

// busyNode has an outgoing call on circuit 1, an incoming one on 2, one that rings on 3, and has blocked 4.
func busyNode(t *testing.T) *node {
	n := newNode(t)
	n.takeOver(nil)
	n.receive(1, isup.New(isup.GRA, isup.RangeAndStatus{Range: 3, Status: "\x00"}))
	n.call()
	n.receive(1, anm)
	n.receive(2, iam("846500412"))
	n.parties[1].emit(call.Answer{Signal: sdp(phone)})
	n.call()
	n.receive(3, acm)
	equal(t, "Block", n.Block("ss7", 4), nil)
	n.receive(4, isup.New(isup.BLA))
	n.saw("GRS 1", "IAM 1", "CON 2", "IAM 3", "BLO 4")
	return n
}

func (n *node) call() {
	p := n.party()
	equal(n.t, "Accept", n.calls.Accept("sip", p), nil)
	p.emit(setupOf(number, phone))
}

func (n *node) stored() (states [][]byte) {
	for _, k := range n.kept {
		k.Do(func() {
			if c := stored.Writer(nil); k.Save(c) {
				states = append(states, c.Written())
			}
		})
	}
	return states
}

func TestStandbyTakesNoPart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNode(t)
		n.call()
		n.receive(1, iam("846500412"))
		n.saw("party: Release 34")
		equal(t, "states", n.states(), "standby, standby, standby, standby")
		equal(t, "Block", n.Block("ss7").Error(), "trunk ss7 is on standby here: ask the node that has its circuits")
	})
}

func TestTakeOverAfterACrash(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := busyNode(t), newNode(t)
		a.receive(2, isup.New(isup.SUS, isup.SuspendResumeIndicators{}))
		b.takeOver(a.Save(), a.stored()...)
		b.saw("RSC 3", "CQM 1", "CQM 4")
		b.receive(3, rlc)
		equal(t, "states", b.states(), "answered, suspended, idle, idle M-")

		b.parties[0].emit(call.Modify{Signal: sdp(phone + "a=sendonly\r\n")})
		origin := regexp.MustCompile(`o=- (\d+) (\d+)`)
		before := origin.FindStringSubmatch(string(a.parties[0].last.(call.Answer).SDP))
		answer := string(b.parties[0].last.(call.Modified).SDP)
		bt.WantLines(t, answer, "o=- "+before[1]+" 1002 IN IP4 192.0.2.1", "m=audio 30002 RTP/AVP 8", "a=recvonly")
		b.take()

		b.parties[0].hangUp()
		b.receive(1, rlc)
		b.receive(2, rel(isup.CauseNormalClearing))
		b.saw("REL(16) 1", "RLC 2", "party: Release 16")
		equal(t, "states", b.states(), "idle, idle, idle, idle M-")
	})
}

func TestHandOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := busyNode(t), newNode(t)
		a.Yield()
		a.saw("REL(41) 3", "party: Release 41")
		a.Indicate(theirs, mtp.Paused)
		circuits, calls := a.StandBy(), a.stored()
		time.Sleep(time.Hour) // no timer of a's ends them
		for _, k := range a.kept {
			k.Do(k.Abandon)
		}
		a.saw()
		equal(t, "a has logged a fault", strings.Contains(a.log.String(), "level=WARN"), false)
		b.takeOver(circuits, calls...)
		b.saw("RSC 3", "CQM 1", "CQM 4")
		equal(t, "states", b.states(), "answered, answered, resetting, idle M-")
	})
}

func TestStoredCallsThatCannotGoOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := busyNode(t), newNode(t)
		calls := a.stored()
		a.receive(1, rel(isup.CauseNormalClearing))
		b.takeOver(a.Save(), calls[0]) // it has ended, and the other is missing
		b.saw("party: Release 41", "RSC 2", "RSC 3", "CQM 1", "CQM 4")

		for _, group := range []*e1bridge.Group{b.Group, e1bridge.NewGroup(nil)} { // too late, and without the trunk
			must(b.calls.Restore(stored.Reader(calls[1]), true, group, parties{b})).Resume("late", b)
			b.saw("party: Release 41")
		}
	})
}

func TestCallThatEndedElsewhereFreesItsCircuit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := busyNode(t)
		n.kept[0].Do(n.kept[0].Abandon)
		n.saw("REL(41) 1")
	})
}

func TestOutageEndsNoCallThatAnotherNodeMayHave(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := busyNode(t)
		n.doubts.Store(true)
		n.Indicate(theirs, mtp.Paused)
		time.Sleep(time.Hour)
		n.saw("party: Release 41") // the one that rang
		n.kept[0].Do(n.kept[0].Abandon)
		n.doubts.Store(false)
		time.Sleep(time.Second)
		n.saw("party: Release 38")
	})
}

// What version 1 wrote of busyNode's circuits, and of its first call.
const (
	circuitsV1 = "010102010287c0dfd993a0d701040106020006010006000009"
	callV1     = "010373697005706172747903737337076369726375697400000000010201020185c0dfd993a0d70100010000d4010673746174696301010306c0" +
		"000201000006c00002010000d0dee1db0a010301380450434d4101300450434d55033130310f74656c6570686f6e652d6576656e7400008f01763d300d0a" +
		"6f3d2d2032383736373936373532203120494e20495034203139322e302e322e310d0a733d2d0d0a633d494e20495034203139322e302e322e310d0a743d30" +
		"20300d0a6d3d617564696f203330303032205254502f41565020380d0a613d7274706d61703a382050434d412f383030300d0a613d7074696d653a32300d0a" +
		"613d73656e64726563760d0a"
)

func TestVersion1(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		n := newNode(t)
		n.takeOver(must(hex.DecodeString(circuitsV1)), must(hex.DecodeString(callV1)))
		equal(t, "states", n.states(), "answered, resetting, resetting, idle M-")
		equal(t, "a later version", n.Recall([]byte{2}), stored.ErrNewer)
	})
}

// Whatever is stored, the exchange comes to rest with every circuit idle.
func FuzzTakeOver(f *testing.F) {
	f.Add(must(hex.DecodeString(circuitsV1)), must(hex.DecodeString(callV1)))
	f.Fuzz(func(t *testing.T, circuits, state []byte) {
		synctest.Test(t, func(t *testing.T) {
			n := newNode(t)
			_ = n.Recall(circuits) // it goes on without
			if restored, err := n.calls.Restore(stored.Reader(state), true, n.Group, parties{n}); err == nil {
				restored.Resume("a", n)
			} else {
				n.parties = nil
			}
			n.TakeOver(false)
			n.Indicate(theirs, mtp.Resumed)
			for _, p := range n.parties {
				p.emit(call.Modify{})
				p.hangUp()
			}
			time.Sleep(5 * time.Second)
			for cic := range isup.CIC(4) {
				n.receive(cic+1, rlc)
			}
			for _, first := range []isup.CIC{1, 2, 3} {
				n.receive(first, isup.New(isup.GRA, isup.RangeAndStatus{Range: uint8(4 - first), Status: "\x00"}))
			}
			equal(t, "idle circuits in "+n.states(), strings.Count(n.states(), "idle"), 4)
			equal(t, "an alert in "+n.log.String(), strings.Contains(n.log.String(), "internal error"), false)
		})
	})
}
