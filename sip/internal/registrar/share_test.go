package registrar

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

var flow = transport.Flow{Network: transport.UDP, Local: netip.MustParseAddrPort("192.0.2.2:5060"), Remote: netip.AddrPortFrom(source, 5060)}

func nodeNamed(name string) *Bindings {
	b := new(Bindings)
	b.Share(Sharing{Node: name, Secret: "cluster", Password: func(string) string { return "secret" }, Changed: func(string) {}})
	return b
}

func register(t testing.TB, b *Bindings, contact string, seconds int) {
	t.Helper()
	m, err := wire.Parse(fmt.Appendf(nil, "REGISTER sip:h SIP/2.0\nVia: SIP/2.0/UDP h\nFrom: sip:h\nTo: sip:h\nCall-ID: 1\nCSeq: 1 REGISTER\nContact: %s\nExpires: %d\n\n", contact, seconds))
	if err == nil {
		_, err = b.Register("alice", m, flow)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func learn(t *testing.T, b *Bindings, record []byte) {
	t.Helper()
	if user, err := b.Learn(record); record != nil && (err != nil || user != "alice") {
		t.Fatalf("learnt of %q, %v", user, err)
	}
}

func recordOf(b *Bindings) []byte {
	record, _ := b.Record("alice")
	return record
}

func contacts(b *Bindings) (text string) {
	for _, binding := range b.Of("alice") {
		text += binding.Contact + "@" + binding.Node + " "
	}
	return text
}

// Whatever each node has missed, or heard late, they agree once all have the latest records.
func TestNodesAgree(t *testing.T) {
	for seed := range uint64(200) {
		synctest.Test(t, func(t *testing.T) {
			random := rand.New(rand.NewPCG(seed, 0))
			nodes := []*Bindings{nodeNamed("a"), nodeNamed("b"), nodeNamed("c")}
			var past [][]byte
			for range 60 {
				n := nodes[random.IntN(len(nodes))]
				contact := fmt.Sprint("sip:", random.IntN(12))
				switch random.IntN(20) {
				case 0:
					register(t, n, "*", 0)
				case 1, 2, 3:
					register(t, n, contact, 0)
				default:
					register(t, n, contact, 1+random.IntN(4000))
				}
				past = append(past, recordOf(n))
				learn(t, nodes[random.IntN(len(nodes))], past[random.IntN(len(past))])
				time.Sleep(time.Duration(random.IntN(3)) * time.Minute)
			}
			latest := [][]byte{recordOf(nodes[0]), recordOf(nodes[1]), recordOf(nodes[2])}
			nodes = append(nodes, nodeNamed("new"))
			for _, n := range nodes {
				for _, i := range random.Perm(len(latest)) {
					learn(t, n, latest[i])
				}
				if got, want := contacts(n), contacts(nodes[0]); got != want || len(n.Of("alice")) > maxBindings {
					t.Fatalf("seed %d: %s has %s, and a has %s", seed, n.sharing.Node, got, want)
				}
			}
		})
	}
}

// The record is of a REGISTER at node a, at midnight on 1 January 2000 and for a minute.
const recordV1 = "01016105616c696365" + "e4df88fdfca3bfe412" + "01" + "057369703a31" + "80c0dfd993a0d701" + "80ceadf693a0d701" +
	"013101" + "809682eee888bea68d01" +
	"03554450" + "06c0000202c413" + "06c0000201c413" + "020000" + "0161" + "06c0000202c413" + "0000"

func TestVersion1IsLearnt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := nodeNamed("a"), nodeNamed("b")
		register(t, a, "sip:1", 60)
		record := recordOf(a)
		if got := hex.EncodeToString(record); got != recordV1 {
			t.Errorf("the record is %s", got)
		}
		learn(t, b, record)
		if got := b.Of("alice"); len(got) != 1 || got[0].Flow.Advertised() != flow.Local || !b.On(flow) || time.Until(got[0].Expires) != time.Minute {
			t.Errorf("got %+v", got)
		}
		record[0]++
		if _, err := b.Learn(record); !errors.Is(err, stored.ErrNewer) {
			t.Errorf("version 2 gives %v", err)
		}
	})
}

func TestLaterWordBeatsAClockThatIsAhead(t *testing.T) {
	var ahead []byte
	synctest.Test(t, func(t *testing.T) {
		a := nodeNamed("a")
		time.Sleep(5 * time.Hour)
		register(t, a, "sip:1", 60)
		ahead = recordOf(a)
	})
	synctest.Test(t, func(t *testing.T) {
		b := nodeNamed("b")
		learn(t, b, ahead)
		if left := time.Until(b.Of("alice")[0].Expires); left != maxExpiry {
			t.Errorf("it lasts %v", left)
		}
		register(t, b, "sip:1", 0)
		learn(t, b, ahead)
		if contacts(b) != "" {
			t.Errorf("got %s", contacts(b))
		}
	})
}

func TestRecordIsBoundedAndForgotten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := nodeNamed("a"), nodeNamed("b")
		for i := range 100 {
			register(t, a, fmt.Sprint("sip:", i), 60)
		}
		register(t, a, "sip:"+strings.Repeat("x", maxShared), 60)
		learn(t, b, recordOf(a))
		if len(a.Of("alice")) != maxBindings || len(b.Of("alice")) != maxBindings-1 || len(a.byUser["alice"]) != maxHistory {
			t.Errorf("a has %d updates, and b has %s", len(a.byUser["alice"]), contacts(b))
		}
		time.Sleep(maxExpiry + time.Second)
		b.Forget([]string{"bob"})
		if recordOf(a) != nil || len(b.byUser)+len(b.byRemote) != 0 {
			t.Errorf("%v and %v are left", b.byUser, b.byRemote)
		}
	})
}

func FuzzLearn(f *testing.F) {
	a := nodeNamed("a")
	register(f, a, "*", 0)
	register(f, a, "sip:1", 60)
	f.Add(recordOf(a))
	f.Fuzz(func(t *testing.T, record []byte) {
		a := nodeNamed("a")
		user, err := a.Learn(record)
		if err != nil {
			return
		}
		if again, _ := a.Record(user); again != nil {
			b := nodeNamed("b")
			if _, err := b.Learn(again); err != nil {
				t.Errorf("what was learnt cannot be told again: %v", err)
			}
		}
	})
}

func TestNoChangeOfPasswordGoesUnnoticed(t *testing.T) {
	a, b := nodeNamed("a"), nodeNamed("b")
	register(t, a, "sip:1", 60)
	learn(t, b, recordOf(a))
	for i := range 1 << 16 {
		password := fmt.Sprint(i)
		b.sharing.Password = func(string) string { return password }
		if b.On(flow) {
			t.Fatalf("the binding outlasts a change to %s", password)
		}
	}
}

func TestRecordSaysNothingOfAPasswordWithoutTheSecret(t *testing.T) {
	a, b := nodeNamed("a"), nodeNamed("b")
	b.sharing.Secret = "another"
	register(t, a, "sip:1", 60)
	if a.Of("alice")[0].fingerprint == b.sharing.fingerprintOf("alice") {
		t.Error("the right password alone gives the fingerprint")
	}
	if _, err := b.Learn(recordOf(a)); err == nil || !strings.Contains(err.Error(), "another secret") || b.On(flow) {
		t.Errorf("got %v", err)
	}
}
