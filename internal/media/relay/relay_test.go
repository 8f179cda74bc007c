package relay

import (
	"net/netip"
	"testing"

	"github.com/isthmus/isthmus/call"
)

var (
	ip, at = netip.MustParseAddr, netip.MustParseAddrPort
	ours   = ip("192.0.2.1")
	phone  = call.Side{Local: ours, Remote: ip("198.51.100.7"), Phone: true}
	peer   = call.Side{Local: ours, Remote: ip("203.0.113.1")}
)

func TestReach(t *testing.T) {
	pbx := call.Side{Local: ours, Public: ip("192.0.2.99"), Remote: ip("10.0.0.1")}
	a := &anchor{relay: New(Ports{40000, 40099}), sides: [2]call.Side{pbx, peer}}
	a.streams[0] = &stream{ends: [2]end{{port: 40010}, {port: 40012}}}
	for _, c := range []struct {
		party call.Side
		to    string
		want  reach
	}{
		{phone, "198.51.100.7:4000", atOnce}, {phone, "10.0.0.5:4000", never}, {phone, "203.0.113.1:4000", never},
		{peer, "203.0.113.9:4000", atOnce}, {peer, "192.0.2.1:40002", atOnce},
		{peer, "10.0.0.5:4000", onceHeard}, {peer, "[fd00::5]:4000", onceHeard}, {pbx, "10.0.0.5:4000", atOnce},
		{peer, "192.0.2.1:5060", never}, {peer, "192.0.2.99:5060", never}, {peer, "127.0.0.1:5060", never},
		{peer, "192.0.2.1:40010", never}, {peer, "192.0.2.1:40013", never},
		{peer, "224.0.0.1:4000", never}, {peer, "255.255.255.255:4000", never}, {peer, "[fe80::1]:4000", never},
		{call.Side{}, "127.0.0.1:30000", atOnce},
	} {
		if got := a.reachOf(c.party, at(c.to)); got != c.want {
			t.Errorf("%+v reaches %s: got %v, want %v", c.party, c.to, got, c.want)
		}
	}
}

func TestLatch(t *testing.T) {
	type packet struct {
		from  string
		heard bool
		to    string // after it
	}
	for name, c := range map[string]struct {
		party    call.Side
		declared string
		reach    reach
		packets  []packet
	}{
		"no SDP yet": {phone, "0.0.0.0:0", never, []packet{{"198.51.100.7:1", false, ""}}},
		"behind NAT": {phone, "10.0.0.5:4000", never, []packet{
			{"10.0.0.5:4000", false, ""}, {"198.51.100.7:1", true, "198.51.100.7:1"}, {"198.51.100.7:2", false, "198.51.100.7:1"},
		}},
		"the declared port wins the latch back": {phone, "198.51.100.7:4000", atOnce, []packet{
			{"198.51.100.7:1", true, "198.51.100.7:1"}, {"198.51.100.7:4000", true, "198.51.100.7:4000"}, {"198.51.100.7:1", false, "198.51.100.7:4000"},
		}},
		"a private address proves itself": {peer, "10.0.0.5:4000", onceHeard, []packet{
			{"10.0.0.6:4000", false, ""}, {"10.0.0.5:1", true, "10.0.0.5:4000"},
		}},
		"a gateway that sends from another port": {peer, "203.0.113.9:4000", atOnce, []packet{
			{"203.0.113.9:1", true, "203.0.113.9:4000"}, {"203.0.113.8:4000", false, "203.0.113.9:4000"},
		}},
	} {
		var a latch
		a.declare(at(c.declared), c.reach)
		for _, p := range c.packets {
			want, _ := netip.ParseAddrPort(p.to)
			if heard := a.accept(at(p.from), c.party); heard != p.heard || a.to != want {
				t.Errorf("%s: after %s, heard %v and sends to %s", name, p.from, heard, a.to)
			}
		}
	}
}
