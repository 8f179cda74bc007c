package ledger

import (
	"net/netip"
	"slices"
	"testing"
	"unsafe"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

func play(l *Ledger, records ...call.Record) func(call.Record) {
	watch := l.open("id")
	for _, r := range records {
		watch(r)
	}
	return watch
}

func TestOutIsTheLastAttempt(t *testing.T) {
	var l Ledger
	peer, iam := netip.MustParseAddrPort("192.0.2.1:5060"), &isup.Message{Type: isup.IAM}
	watch := play(&l,
		call.LegOpened{Trunk: "office"}, call.Message{Peer: peer, CallID: "a"},
		call.LegOpened{Leg: 1, Trunk: "carrier"}, call.Message{Leg: 1, Sent: true, CallID: "b"},
		call.LegOpened{Leg: 2, Trunk: "stp"}, call.Message{Leg: 1, CallID: "b"},
		call.Message{Leg: 2, Sent: true, ISUP: iam, Circuit: &call.Circuit{CIC: 1}},
		call.Message{Leg: 2, Sent: true, ISUP: iam, Circuit: &call.Circuit{CIC: 2}},
		call.Message{Leg: 2, ISUP: iam, Circuit: &call.Circuit{CIC: 3}})
	s := l.Find("id").Snapshot()
	if s.In.Peer != peer || s.In.CallID != "a" || s.Out.Trunk != "stp" || s.Out.CallID != "" || s.Out.Circuit.CIC != 2 {
		t.Errorf("in %+v, out %+v", s.In, s.Out)
	}
	watch(call.Ended{})
	if left := slices.Collect(l.Live()); len(left) != 0 {
		t.Errorf("left: %v", left)
	}
}

func TestCallRedirectedToAnEmergencyNumberIsAnEmergencyCall(t *testing.T) {
	var l Ledger
	play(&l, call.LegOpened{}, call.Identified{Called: "+46846500401"}, call.Failed{Redirected: true, Emergency: true}, call.Failed{})
	if got := l.Find("id").Snapshot().Identified; !got.Emergency {
		t.Errorf("got %+v", got)
	}
}

func TestRestrictedNumberInEveryText(t *testing.T) {
	var l Ledger
	const number = "+46846500401"
	play(&l, call.LegOpened{}, call.Message{CallID: "0846500401@pbx"},
		call.Identified{Called: number, Calling: number, Restricted: true}, call.Released{Why: "no route for " + number})
	s := l.Find("id").Snapshot()
	got := []string{s.Called, s.Calling, s.In.CallID, s.Release.Why}
	if want := []string{"[masked]", "[masked]", "[masked]@pbx", "no route for [masked]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAllocations(t *testing.T) {
	var l Ledger
	records := []call.Record{
		call.LegOpened{}, call.Message{CallID: "a"}, call.Identified{Called: "112"}, call.LegOpened{Leg: 1},
		call.Entered{Phase: call.Answered}, call.Released{}, call.Ended{},
	}
	if n := testing.AllocsPerRun(100, func() { play(&l, records...) }); n > 2 {
		t.Errorf("%v allocations a call, want at most 2", n)
	}
}

func TestAccountIsASmallObject(t *testing.T) {
	if size := unsafe.Sizeof(Call{}); size > 512 {
		t.Errorf("it has %d bytes, which slows the collector for every held call", size)
	}
}
