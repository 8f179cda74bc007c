package history

import (
	"bytes"
	"fmt"
	"net/netip"
	"reflect"
	"runtime"
	"slices"
	"sort"
	"strconv"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

type rig struct {
	*History
	observers []call.Observer
}

func newRig(size int) rig {
	l := new(ledger.Ledger)
	h := New(l, size)
	return rig{h, l.Observers(h.Follow)}
}

// open starts a call, and returns what tells of its records.
func (r rig) open(id string) func(...call.Record) {
	var watchers []func(call.Record)
	for _, observe := range r.observers {
		watchers = append(watchers, observe(id))
	}
	return func(records ...call.Record) {
		for _, record := range records {
			for _, watch := range watchers {
				watch(record)
			}
		}
	}
}

func sip(leg call.LegID, sent bool, name string, size int) call.Record {
	return call.Message{
		Leg: leg, Sent: sent, Name: name, CallID: "a84b4c76e66710@pbx.example", Transport: "UDP", Wire: bytes.Repeat([]byte{'w'}, size),
		Peer: netip.MustParseAddrPort("192.0.2.1:5070"), Local: netip.MustParseAddrPort("[2001:db8::2]:5060"),
	}
}

var (
	change = interwork.Change{Field: "called", Before: "46500412", After: "+46846500412", Rule: "ITS 5.1: a subscriber number gets the caller's area code"}
	setUp  = []call.Record{
		call.LegOpened{Trunk: "office"}, sip(0, false, "INVITE", 900), sip(0, true, "100 Trying", 300),
		call.Identified{Called: "+46846500412", Calling: "+46846500400"}, call.Changed{Change: change},
		call.LegOpened{Leg: 1, Trunk: "carrier"}, call.Changed{Leg: 1, Change: change}, sip(1, true, "INVITE", 1100), sip(1, false, "100 Trying", 300),
	}
	// answered has 13 messages.
	answered = slices.Concat(setUp, []call.Record{
		sip(1, false, "180 Ringing", 500), call.Entered{Phase: call.Alerting}, sip(0, true, "180 Ringing", 400),
		sip(1, false, "200 OK", 800), call.Entered{Phase: call.Answered}, sip(0, true, "200 OK", 700), sip(1, true, "ACK", 350),
		sip(0, false, "BYE", 350), sip(0, true, "200 OK (BYE)", 300), call.Released{By: call.Caller, Cause: isup.CauseNormalClearing},
		call.Entered{Phase: call.Releasing}, sip(1, true, "BYE", 500), sip(1, false, "200 OK (BYE)", 300),
		call.LegClosed{}, call.LegClosed{Leg: 1}, call.Ended{},
	})
	failed = slices.Concat(setUp, []call.Record{call.Released{By: call.Called, Cause: isup.CauseNoCircuitAvailable}, call.Ended{}})
)

func TestEveryRecordComesBack(t *testing.T) {
	invite := sip(0, false, "INVITE", 900).(call.Message)
	invite.CallID, invite.Private, invite.Problem = "", true, "a body without a Content-Type"
	circuit := &call.Circuit{OPC: 1, DPC: 16383, CIC: 4095}
	records := []call.Record{
		call.LegOpened{Trunk: "office"}, invite, call.Identified{Called: "112", Calling: "+46846500400", Restricted: true, Emergency: true},
		call.Changed{Leg: 2, Change: interwork.Change{Field: "f", Before: "b", After: "a", Rule: "r", Restricted: true}},
		call.Failed{Trunk: "carrier", Cause: 34, Why: "full", Redirected: true}, call.LegOpened{Leg: 1, Trunk: "ss7"},
		call.Message{Leg: 1, Name: "ANM", Circuit: circuit, ISUP: isup.New(isup.ANM)},
		call.Panicked{}, call.Released{By: call.Gateway, Cause: 41, Why: "internal error"},
	}
	r := newRig(1 << 20)
	tell := r.open("a")
	tell(records...)
	records[6] = call.Message{Leg: 1, Name: "ANM", Circuit: circuit, Wire: []byte{9, 0}}
	live := r.Find("a")
	tell(call.Ended{})
	ended := r.Find("a")
	for _, c := range []*Call{live, ended} {
		if !c.Whole || !slices.EqualFunc(c.Steps, records, func(s Step, r call.Record) bool { return reflect.DeepEqual(s.Record, r) }) {
			t.Errorf("got %+v", c.Steps)
		}
	}
	live.Started, live.last, live.moved = live.Started.Round(0), ended.last, true
	if live.Entry != ended.Entry {
		t.Errorf("in progress %+v\nended       %+v", live.Entry, ended.Entry)
	}
}

func TestARingGivesBackWhatWasPutOrNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(0, 300).Draw(t, "size")
		r, put := newRing(size), map[position][]byte{}
		for _, entry := range rapid.SliceOf(rapid.SliceOfN(rapid.Byte(), 1, 100)).Draw(t, "entries") {
			at := r.put(7, entry[:1], entry[1:])
			if got, previous := r.get(at); entryHeader+len(entry) <= size && (got == nil || previous != 7) {
				t.Fatal("the newest entry is gone")
			}
			put[at] = entry
			for at, want := range put {
				if got, _ := r.get(at); got != nil && !bytes.Equal(got, want) {
					t.Fatalf("got %x, want %x", got, want)
				}
			}
		}
	})
}

func TestWhatIsForgottenFirst(t *testing.T) {
	r := newRig(1 << 20)
	r.open("failed")(failed...)
	r.open("good")(answered...)
	long := r.open("long")
	long(setUp...)
	flood := func(n int) {
		for i := range n {
			r.open(strconv.Itoa(i))(answered...)
		}
	}
	flood(200)
	long(answered[len(setUp):]...)
	if c := r.Find("good"); c.Whole || len(c.Steps) > 0 || c.Outcome != ledger.Answered {
		t.Errorf("a summary should outlast its records: %+v", c)
	}
	if c := r.Find("long"); c.Whole || c.Steps[0].Record.(call.Message).Name != "180 Ringing" {
		t.Errorf("a long call should have its end: %+v", c)
	}
	flood(2000)
	if c := r.Find("failed"); r.Find("good") != nil || !c.Whole || len(c.Steps) != len(failed)-1 {
		t.Errorf("a failed call should outlast good ones: %+v", c)
	}
}

func TestAResumedCallIsNotWhole(t *testing.T) {
	r := newRig(1 << 20)
	r.open("a")(call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}, sip(0, false, "BYE", 300))
	if c := r.Find("a"); c.Whole || len(c.Steps) != 1 {
		t.Errorf("got %+v", c)
	}
}

func TestUsersInAMessage(t *testing.T) {
	got := usersIn("INVITE sip:%2B46;npdi@a SIP/2.0\r\nf:sip:eva:password@a\r\nm: <sip:192.0.2.1:5060>,<tel:+46-70;isub=1>\r\ni: 1@a")
	if want := []string{"+46", "eva", "+46-70"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestPagesHoldEachCallOnce(t *testing.T) {
	r := newRig(4 << 20)
	var want []string
	for i := range 300 {
		want = append(want, fmt.Sprint(1000-i))
		r.open(want[i])([][]call.Record{answered, failed, setUp}[i%3]...)
	}
	var got []string
	for q := (Query{Limit: 7}); len(got) < len(want); {
		p := r.Search(q)
		if p.Before != len(got) || p.Total != 300 || p.Outcomes[Live] != 100 || p.Outcomes[ledger.Failed] != 100 {
			t.Fatalf("after %d calls: %d before, of %d, %v", len(got), p.Before, p.Total, p.Outcomes)
		}
		for _, e := range p.Calls {
			got, q.After = append(got, e.ID), e.Cursor()
		}
	}
	slices.Reverse(want)
	if !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestSearch(t *testing.T) {
	r := newRig(1 << 20)
	r.open("sip")(answered...)
	r.open("ss7")(
		call.LegOpened{Trunk: "stp"}, call.Message{Circuit: &call.Circuit{CIC: 7}, ISUP: isup.New(isup.IAM)},
		call.Identified{Called: "112", Calling: "+46701740605", Restricted: true}, call.Released{Cause: 3}, call.Ended{},
	)
	for _, c := range []struct {
		Query
		want string
	}{
		{Query{Text: "08-465 004 12"}, "sip"}, {Query{Text: "0046 8 46500400"}, "sip"}, {Query{Text: "+46 (0)8 465"}, "sip"},
		{Query{Text: "c76e66710@pbx"}, "sip"}, {Query{Text: "66710"}, ""}, {Query{Text: "112"}, "ss7"}, {Query{Text: "ss7"}, "ss7"},
		{Query{Text: "1740605"}, ""}, {Query{Trunk: "carrier"}, "sip"}, {Query{Cause: 3}, "ss7"}, {Query{Outcome: ledger.Answered}, "sip"},
		{Query{CIC: new(isup.CIC(7))}, "ss7"}, {Query{CIC: new(isup.CIC(0))}, ""}, {Query{Trunk: "office", CIC: new(isup.CIC(7))}, ""},
	} {
		c.Limit = 5
		got := ""
		for _, e := range r.Search(c.Query).Calls {
			got += e.ID
		}
		if got != c.want {
			t.Errorf("%+v finds %q, want %q", c.Query, got, c.want)
		}
	}
}

// The ledger is rid of a call before the history hears of its end.
func TestACallIsListedWhileItEnds(t *testing.T) {
	r := newRig(1 << 20)
	watchers := []func(call.Record){r.observers[0]("id"), r.observers[1]("id")}
	for _, record := range answered {
		for i, watch := range watchers {
			watch(record)
			if n := r.Search(Query{}).Total; n != 1 {
				t.Errorf("after observer %d had %T, the call is listed %d times", i, record, n)
			}
		}
	}
}

func TestCallsGoOnWhileSomeoneLooks(t *testing.T) {
	r := newRig(64 << 10)
	var calls sync.WaitGroup
	for i := range 4 {
		calls.Go(func() {
			for n := range 200 {
				r.open(fmt.Sprint(i, "-", n))([][]call.Record{answered, failed}[n%2]...)
			}
		})
	}
	for range 200 {
		seen := map[string]bool{}
		for _, e := range r.Search(Query{Limit: 20}).Calls {
			if c := r.Find(e.ID); seen[e.ID] || c != nil && c.ID != e.ID {
				t.Errorf("call %s is listed twice, or is another", e.ID)
			}
			seen[e.ID] = true
		}
	}
	calls.Wait()
}

// follower returns what has a history, and nothing else, follow one answered call.
func follower() func() {
	r := newRig(16 << 20)
	r.open("ABCDEFGHIJKLMNOP")(answered[:len(answered)-1]...)
	c := r.ledger.Find("ABCDEFGHIJKLMNOP")
	return func() {
		watch := r.Follow(c)
		for _, record := range answered {
			watch(record)
		}
	}
}

func TestACallAllocatesTwice(t *testing.T) {
	if n := testing.AllocsPerRun(100, follower()); n > 2 {
		t.Errorf("%v allocations", n)
	}
}

func TestAHeldCallCostsLittle(t *testing.T) {
	const calls, most = 100_000, 128
	h, held, watchers := New(nil, 1<<20), make([]ledger.Call, calls), make([]func(call.Record), calls)
	for i := range held {
		held[i].ID = strconv.Itoa(i)
	}
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	before := heap()
	for i := range held {
		watchers[i] = h.Follow(&held[i])
		watchers[i](setUp[1])
	}
	each := (heap() - before) / calls
	t.Logf("%d bytes a call", each)
	if each > most {
		t.Errorf("want at most %d", most)
	}
	runtime.KeepAlive(watchers)
}

func BenchmarkCall(b *testing.B) {
	follow := follower()
	b.ReportAllocs()
	for b.Loop() {
		follow()
	}
}

// BenchmarkSearch looks through a full history and 100,000 calls in progress.
func BenchmarkSearch(b *testing.B) {
	r := newRig(16 << 20)
	for i := range 20_000 {
		r.open(strconv.Itoa(i))(answered...)
	}
	whole := sort.Search(20_000, func(age int) bool {
		c := r.Find(strconv.Itoa(19_999 - age))
		return c == nil || !c.Whole
	})
	for i := range 100_000 {
		r.open(strconv.Itoa(-1 - i))(setUp...)
	}
	for b.Loop() {
		r.Search(Query{Text: "08-465", Limit: 50})
	}
	b.ReportMetric(float64(whole), "ladders")
	b.ReportMetric(float64(r.Search(Query{}).Outcomes[ledger.Answered]), "summaries")
}
