package transport

import (
	"log/slog"
	"net/netip"
	"testing"
)

func TestLayerKnowsWhichAddressItLacks(t *testing.T) {
	here, elsewhere := netip.MustParseAddr("127.0.0.1"), netip.MustParseAddr("192.0.2.1")
	l := New(func(netip.Addr) bool { return true }, Security{}, slog.New(slog.DiscardHandler))
	l.AllowFloating()
	defer l.Close()
	for _, ip := range []netip.Addr{here, elsewhere} {
		if _, err := l.Listen(UDP, netip.AddrPortFrom(ip, 0)); err != nil {
			t.Fatal(err)
		}
	}
	l.Serve(func([]byte, Flow, bool) {})
	if !isLocal(here) || l.Lacks(here) || !l.Lacks(elsewhere) {
		t.Errorf("it lacks %v", *l.lacking.Load())
	}
}
