package simulator

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// As in a container, whose ports are published and whose callers come through NAT.
func TestMediaOffLoopbackGoToTheFirstWhoSends(t *testing.T) {
	caller, stranger, spare := newHandset(t), newHandset(t), newHandset(t)
	first := uint16(min(spare.port, 65000))
	m, err := RTP{Advertise: netip.MustParseAddr("192.0.2.7"), pool: rtpport.New(first, first+99)}.open()
	if err != nil {
		t.Fatal(err)
	}
	defer m.close()
	m.bound = netip.IPv4Unspecified() // the socket itself stays on loopback
	answer, err := m.answer([]byte(siptest.Audio(spare.port)))
	echo := audioAt(string(answer))
	if err != nil || !strings.Contains(string(answer), "c=IN IP4 192.0.2.7") || echo.Port() < first || echo.Port() > first+99 {
		t.Fatalf("%v:\n%s", err, answer)
	}
	m.listen(m.echo)
	caller.say(echo, payloadPCMA, "hello")
	caller.hear("hello")
	stranger.say(echo, payloadPCMA, "too late")
	caller.say(echo, payloadPCMA, "again")
	caller.hear("again")
}
