package siptest

import (
	"crypto/rand"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// Peer is one SIP endpoint. Its methods are for the test's goroutine, and it
// is closed when the test ends.
type Peer struct {
	// Addr is where the peer listens.
	Addr netip.AddrPort
	// Target is where it sends requests, whatever their headers say.
	Target netip.AddrPort
	// Patience is how long it waits for a message.
	Patience time.Duration

	t        testing.TB
	network  string
	socket   net.PacketConn // of a UDP peer
	secure   *tls.Config    // of a TLS peer
	listener io.Closer
	dialled  net.Conn
	readers  sync.WaitGroup
	arrived  chan struct{}
	seen     map[string]bool // every message that the test has taken

	keepAlives atomic.Int32

	mu     sync.Mutex
	conns  []net.Conn
	inbox  []*Message
	closed bool
}

const patience = 10 * time.Second

func newPeer(t testing.TB, addr net.Addr, listener io.Closer) *Peer {
	p := &Peer{
		Addr: netip.MustParseAddrPort(addr.String()), Patience: patience,
		t: t, listener: listener, network: addr.Network(), arrived: make(chan struct{}, 1), seen: map[string]bool{},
	}
	t.Cleanup(func() {
		p.mu.Lock()
		p.closed = true
		p.mu.Unlock()
		listener.Close()
		for _, conn := range p.open() {
			conn.Close()
		}
		p.readers.Wait()
	})
	return p
}

// URL returns the peer as a configuration names it: "udp://127.0.0.1:5070".
func (p *Peer) URL() string { return p.network + "://" + p.Addr.String() }

// Contact returns the URI at which the peer is reached.
func (p *Peer) Contact() string { return "sip:peer@" + p.Addr.String() + ";transport=" + p.network }

func (p *Peer) via() string {
	return fmt.Sprintf("SIP/2.0/%s %s;branch=z9hG4bK%s;rport", strings.ToUpper(p.network), p.Addr, token())
}

func token() string { return rand.Text()[:12] }

// NewRequest builds a request outside any dialog. to is a URI, or a user or
// number at the Target.
func (p *Peer) NewRequest(method, to string, options ...Option) *Message {
	if !strings.Contains(to, ":") {
		to = "sip:" + strings.TrimPrefix(to+"@", "@") + p.Target.String()
	}
	m := Message{StartLine: method + " " + to + " SIP/2.0", Headers: []string{
		"Via: " + p.via(),
		"Max-Forwards: 70",
		"From: <sip:peer@" + p.Addr.String() + ">;tag=" + token(),
		"To: <" + to + ">",
		"Call-ID: " + token(),
		"CSeq: 1 " + method,
		"Contact: <" + p.Contact() + ">",
	}}
	return m.With(options...)
}

// NewResponse builds a response. All to one request have the same To tag,
// unless the option [Tag] gives another.
func (p *Peer) NewResponse(req *Message, status int, options ...Option) *Message {
	m := Message{StartLine: fmt.Sprintf("SIP/2.0 %d Scripted", status), way: req.way}
	for _, name := range []string{"Via", "From", "To", "Call-ID", "CSeq"} {
		Header(name, req.All(name)...)(&m)
	}
	if status > 100 && req.Param("To", "tag") == "" {
		Tag("to-" + req.Param("From", "tag"))(&m)
	}
	if req.Is("INVITE") && 100 < status && status < 300 {
		Header("Record-Route", req.All("Record-Route")...)(&m)
		Header("Contact", "<"+p.Contact()+">")(&m)
	}
	return m.With(options...)
}

// Tag sets the To tag, as for the response of another fork.
func Tag(tag string) Option {
	return func(m *Message) {
		to, _, _ := strings.Cut(m.Get("To"), ";tag=")
		Header("To", to+";tag="+tag)(m)
	}
}

// Send sends a message, or repeats it, and returns it. A response goes where
// its request came from. Any more follow with no gap: on TCP, in the same write.
func (p *Peer) Send(m *Message, more ...*Message) *Message {
	p.t.Helper()
	texts := []string{m.String()}
	for _, next := range more {
		texts = append(texts, next.String())
	}
	if p.socket == nil {
		texts = []string{strings.Join(texts, "")}
	}
	for _, text := range texts {
		p.write(text, m.way)
	}
	return m
}

// Request builds and sends a request outside any dialog.
func (p *Peer) Request(method, to string, options ...Option) *Message {
	p.t.Helper()
	return p.Send(p.NewRequest(method, to, options...))
}

// Respond builds and sends a response.
func (p *Peer) Respond(req *Message, status int, options ...Option) *Message {
	p.t.Helper()
	return p.Send(p.NewResponse(req, status, options...))
}
