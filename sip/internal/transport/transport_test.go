package transport

import (
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var anyPort = netip.MustParseAddrPort("127.0.0.1:0")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// serve returns a layer that knows no peer, and a flow to its own listener.
func serve(t *testing.T, network Network, handle Handler) (*Layer, Flow) {
	l := New(func(netip.Addr) bool { return false }, Security{}, slog.New(slog.DiscardHandler))
	t.Cleanup(func() { l.Close() })
	addr := must(l.Listen(network, anyPort))
	l.Serve(handle)
	return l, must(l.FlowTo(network, addr))
}

func receive[T any](t *testing.T, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(10 * time.Second):
		t.Fatal("nothing came")
	}
	return value
}

func TestReaderSurvivesAPanic(t *testing.T) {
	for _, network := range []Network{UDP, TCP} {
		got := make(chan string, 2)
		l, self := serve(t, network, func(data []byte, _ Flow, _ bool) {
			got <- string(data)
			panic("on purpose")
		})
		l.Send(self, []byte("1\r\n\r\n"), nil)
		l.Send(self, []byte("2\r\n\r\n"), nil)
		if both := receive(t, got) + receive(t, got); both != "1\r\n\r\n2\r\n\r\n" {
			t.Errorf("%s: got %q", network, both)
		}
	}
}

func TestDatagramThatIsTooLargeFails(t *testing.T) {
	l, self := serve(t, UDP, func([]byte, Flow, bool) { t.Error("it arrived") })
	failed := make(chan error)
	l.Send(self, make([]byte, wire.MaxSize+1), func(err error) { failed <- err })
	if receive(t, failed) == nil {
		t.Error("no error")
	}
}

func TestPeerThatReadsNothingBlocksNobody(t *testing.T) {
	deaf := must(net.ListenTCP("tcp", net.TCPAddrFromAddrPort(anyPort)))
	defer deaf.Close()
	l, flow := serve(t, TCP, nil)
	flow.Remote = addrPort(deaf.Addr())

	const messages = 2000 // far more than the kernel buffers
	failed, data := make(chan error, messages), make([]byte, wire.MaxSize)
	for range messages {
		l.Send(flow, data, func(err error) { failed <- err })
	}
	if err := receive(t, failed); !strings.Contains(err.Error(), "64 messages wait") {
		t.Errorf("got %v", err)
	}
}

func TestFlowTo(t *testing.T) {
	local := func(network Network, addr string) Flow {
		return Flow{Network: network, Local: netip.MustParseAddrPort(addr)}
	}
	_, self := serve(t, UDP, nil)
	for want, l := range map[string]*Layer{
		"127.0.0.1:3": {locals: []Flow{local(UDP, "[::1]:1"), local(TCP, "127.0.0.1:2"), local(UDP, "192.0.2.1:2"), local(UDP, "127.0.0.1:3")}},
		"127.0.0.1:4": {locals: []Flow{local(UDP, "192.0.2.1:2"), local(UDP, "0.0.0.0:4")}},
	} {
		if got := must(l.FlowTo(UDP, self.Remote)).Advertised(); got.String() != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
