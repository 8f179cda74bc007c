package sdp_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork/sdp"
)

const behindNAT = "v=0\no=Alice B 7 8 IN IP4 10.0.0.5\ns=-\nc=IN IP4 10.0.0.5\nt=0 0\na=ice-ufrag:x\n" +
	"m=audio 4000/2 RTP/AVP 8\na=RTCP:5001 IN IP4 10.0.0.6\na=rtcp-mux\ra=candidate:1 1 UDP 1 10.0.0.5 4000 typ host\n" +
	"m=image 4002 udptl t38\nc=IN IP4 0.0.0.0\na=T38FaxVersion:0"

func TestRelayed(t *testing.T) {
	var rtcp [2]netip.AddrPort
	relayed := sdp.Relayed([]byte(behindNAT), netip.MustParseAddr("2001:db8::1"), func(i int, _ sdp.Stream, to netip.AddrPort) uint16 {
		rtcp[i] = to
		return []uint16{40000, 0}[i]
	})
	want := "v=0|o=- 7 8 IN IP6 2001:db8::1|s=-|c=IN IP6 2001:db8::1|t=0 0|m=audio 40000 RTP/AVP 8|a=rtcp-mux|" +
		"m=image 0 udptl t38|c=IN IP6 ::|a=T38FaxVersion:0|"
	if got := strings.ReplaceAll(string(relayed), "\r\n", "|"); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if rtcp[0] != netip.MustParseAddrPort("10.0.0.6:5001") {
		t.Errorf("RTCP goes to %s", rtcp[0])
	}
}

func FuzzRelayed(f *testing.F) {
	ours := netip.MustParseAddr("192.0.2.1")
	f.Add([]byte(behindNAT))
	f.Fuzz(func(t *testing.T, text []byte) {
		offered := 0
		streams := sdp.Read(sdp.Relayed(text, ours, func(int, sdp.Stream, netip.AddrPort) uint16 {
			offered++
			return 40000
		}))
		if len(streams) != offered {
			t.Fatalf("%d streams became %d", offered, len(streams))
		}
		for _, m := range streams {
			if m.Address.IsValid() && m.Address != ours && !m.Address.IsUnspecified() {
				t.Fatalf("a stream goes round the relay, to %s", m.Address)
			}
		}
	})
}
