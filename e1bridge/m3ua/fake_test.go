package m3ua

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// remote is a scripted peer inside a synctest bubble, and the endpoint's
// connection to it.
type remote struct {
	t       *testing.T
	streams int
	in      chan []byte
	out     chan sent
	deaf    chan struct{} // if set, writes wait for it to close
	closed  chan struct{}
	once    sync.Once

	// The first BEAT stays out of the scripts, and is answered unless noBeat is set.
	greeted, noBeat bool
	unplugged       atomic.Bool
}

type sent struct {
	stream uint16
	raw    []byte
	wire.Message
}

func newRemote(t *testing.T) *remote {
	return &remote{t: t, streams: 17, in: make(chan []byte, 1), out: make(chan sent, 2048), closed: make(chan struct{})}
}

func (r *remote) Read() ([]byte, error) {
	select {
	case b := <-r.in:
		return b, nil
	case <-r.closed:
		return nil, io.EOF
	}
}

func (r *remote) Write(b *transport.Batch) error {
	if r.deaf != nil {
		select {
		case <-r.deaf:
		case <-r.closed:
			return net.ErrClosed
		}
	}
	for stream, raw := range b.All() {
		raw = slices.Clone(raw)
		m, err := wire.Parse(raw)
		if err != nil || (m.Kind == wire.DATA) == (stream == 0) || int(stream) >= r.streams {
			r.t.Errorf("%x on stream %d: %v", raw, stream, err)
		}
		if m.Kind != wire.BEAT || r.greeted {
			r.out <- sent{stream, raw, m}
			continue
		}
		r.greeted = true
		if !r.noBeat {
			ack := plain(wire.BEATAck)
			r.in <- ack.Append(nil)
		}
	}
	return nil
}

func (r *remote) Offer(*transport.Batch) bool { return false }

func (r *remote) Undelivered() bool      { return r.unplugged.Load() }
func (r *remote) Streams() int           { return r.streams }
func (r *remote) Remote() netip.AddrPort { return netip.MustParseAddrPort("127.0.0.1:2906") }
func (r *remote) Close()                 { r.once.Do(func() { close(r.closed) }) }
func (r *remote) Abort()                 { r.Close() }

func (r *remote) isClosed() bool {
	synctest.Wait()
	select {
	case <-r.closed:
		return true
	default:
		return false
	}
}

func (r *remote) saysRaw(raw []byte) {
	r.in <- raw
	synctest.Wait()
}

func (r *remote) says(messages ...wire.Message) {
	for _, m := range messages {
		r.saysRaw(m.Append(nil))
	}
}

// drain returns what has been sent since the last look.
func (r *remote) drain() (all []sent) {
	for synctest.Wait(); len(r.out) > 0; {
		all = append(all, <-r.out)
	}
	return all
}

// got checks that exactly these kinds have been sent since the last look.
func (r *remote) got(want ...wire.Kind) []sent {
	r.t.Helper()
	var kinds []wire.Kind
	all := r.drain()
	for _, m := range all {
		kinds = append(kinds, m.Kind)
	}
	equal(r.t, "messages", kinds, want)
	return all
}

func (r *remote) gotError(code wire.Code) sent {
	r.t.Helper()
	m := r.got(wire.ERR)[0]
	equal(r.t, "error code", m.Code.Value, code)
	return m
}

// heard checks that exactly these indications have come since the last look.
func (n *node) heard(want ...string) {
	n.t.Helper()
	var got []string
	for synctest.Wait(); len(n.indications) > 0; {
		got = append(got, <-n.indications)
	}
	equal(n.t, "indications", got, want)
}

// network stands in for the transports. Peer N has port N.
type network struct {
	t        *testing.T
	waiting  [3]chan *remote // the first is the listener's
	attempts chan time.Time
	closed   chan struct{}
}

// inBubble starts an endpoint with count peers, or listening if count is 0.
func inBubble(t *testing.T, c Config, count int) (*node, *network) {
	w := &network{t: t, attempts: make(chan time.Time, 4096), closed: make(chan struct{})}
	for i := range w.waiting {
		w.waiting[i] = make(chan *remote, 1)
	}
	for i := range count {
		c.Peers = append(c.Peers, peers(fmt.Sprint("tcp://127.0.0.1:", i+1))...)
	}
	if count == 0 {
		c.Listen = must(ParseListen("tcp://127.0.0.1"))
	}
	if c.Destinations == nil {
		c.Destinations = codes(2)
	}
	return startNode(t, c, func(e *Endpoint) {
		e.dial = w.dial
		e.listen = func(transport.Address, func(netip.Addr) bool, *slog.Logger) (transport.Listener, error) {
			return w, nil
		}
	}), w
}

func (w *network) dial(_ context.Context, a transport.Address, _ *slog.Logger) (transport.Conn, error) {
	w.attempts <- time.Now()
	select {
	case r := <-w.waiting[a.Port]:
		return r, nil
	default:
		return nil, errors.New("connection refused")
	}
}

func (w *network) Accept() (transport.Conn, error) {
	select {
	case r := <-w.waiting[0]:
		return r, nil
	case <-w.closed:
		return nil, net.ErrClosed
	}
}

func (w *network) Address() transport.Address { return transport.Address{Scheme: transport.TCP} }
func (w *network) Close()                     { close(w.closed) }

// link returns a peer as soon as the endpoint is connected to it.
func (w *network) link(port int, prepare ...func(*remote)) *remote {
	r := newRemote(w.t)
	for _, f := range prepare {
		f(r)
	}
	w.waiting[port] <- r
	for synctest.Wait(); len(w.waiting[port]) > 0; synctest.Wait() {
		time.Sleep(time.Millisecond)
	}
	return r
}

// activeSG returns a peer at which the endpoint has become active.
func (w *network) activeSG(port int, prepare ...func(*remote)) *remote {
	w.t.Helper()
	r := w.link(port, prepare...)
	r.says(plain(wire.ASPUPAck), plain(wire.ASPACAck))
	r.got(wire.ASPUP, wire.ASPAC, wire.DAUD)
	return r
}

// asp returns an ASP that has made these requests of a listening endpoint.
func (w *network) asp(requests ...wire.Message) *remote {
	r := w.link(0)
	r.says(requests...)
	r.drain()
	return r
}

func plain(kind wire.Kind) wire.Message { return wire.Message{Kind: kind} }

func ntfy(s wire.Status) wire.Message { return wire.Message{Kind: wire.NTFY, Status: wire.Some(s)} }

func about(kind wire.Kind, ranges ...wire.Range) wire.Message {
	return wire.Message{Kind: kind, Affected: wire.ListOf(ranges...)}
}

func data(m mtp.Message) wire.Message { return wire.Message{Kind: wire.DATA, Data: m} }

func bubble(t *testing.T, name string, f func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}
