package siptest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

func (p *Peer) deliver(text string, from way) {
	if strings.Trim(text, "\r\n") == "" {
		p.keepAlives.Add(1)
		return
	}
	m, err := parse(text)
	if err != nil {
		p.t.Errorf("%s received a malformed message: %v\n%s", p.URL(), err, text)
		return
	}
	m.Source, m.way = from.addr, from
	p.mu.Lock()
	p.inbox = append(p.inbox, m)
	p.mu.Unlock()
	wake.Signal(p.arrived)
}

// KeepAlives returns how many datagrams of mere line ends have come.
func (p *Peer) KeepAlives() int { return int(p.keepAlives.Load()) }

// take returns the first message that wanted accepts, and leaves the others.
// It returns nil if none comes in time.
func (p *Peer) take(wanted func(*Message) bool, wait time.Duration) *Message {
	timeout := time.After(wait)
	for {
		p.mu.Lock()
		if i := slices.IndexFunc(p.inbox, wanted); i >= 0 {
			m := p.inbox[i]
			p.inbox = slices.Delete(p.inbox, i, i+1)
			p.mu.Unlock()
			p.seen[m.String()] = true
			return m
		}
		p.mu.Unlock()
		select {
		case <-p.arrived:
		case <-timeout:
			return nil
		}
	}
}

// isNews leaves out what a script cannot foresee: repeats, and 100 Trying.
func (p *Peer) isNews(m *Message) bool { return m.Status() != 100 && !p.seen[m.String()] }

// Expect returns the next message, which must be what [Message.Is] calls what.
// It skips repeats, and a 100 unless that is what it expects.
func (p *Peer) Expect(what string) *Message {
	p.t.Helper()
	return p.expect(what, "")
}

// expect is Expect among the messages of one Call-ID, or with "" among all.
func (p *Peer) expect(what, callID string) *Message {
	p.t.Helper()
	m := p.take(func(m *Message) bool {
		return (callID == "" || m.Get("Call-ID") == callID) && (p.isNews(m) || m.Is(what) && !p.seen[m.String()])
	}, p.Patience)
	if m == nil {
		p.t.Fatalf("%s waited %v for %s in vain", p.URL(), p.Patience, what)
	} else if !m.Is(what) {
		p.t.Fatalf("%s expected %s, and received:\n%s", p.URL(), what, m)
	}
	return m
}

// ExpectRepeat waits for one more copy of a message that came before.
func (p *Peer) ExpectRepeat(m *Message) {
	p.t.Helper()
	if p.take(func(o *Message) bool { return o.String() == m.String() }, p.Patience) == nil {
		p.t.Fatalf("%s waited %v in vain for a repeat of:\n%s", p.URL(), p.Patience, m)
	}
}

// ExpectNothing fails the test if a message that Expect would not skip is
// waiting, or comes within d.
func (p *Peer) ExpectNothing(d time.Duration) {
	p.t.Helper()
	if m := p.take(p.isNews, d); m != nil {
		p.t.Fatalf("%s expected nothing, and received:\n%s", p.URL(), m)
	}
}

// Next returns the next message and skips none. It returns nil if none comes
// within d.
func (p *Peer) Next(d time.Duration) *Message {
	return p.take(func(*Message) bool { return true }, d)
}

// Ping sends an OPTIONS and returns its response, whatever the status. A
// gateway that works in wire order has by then acted on all that the peer sent
// before, so a test need not sleep to see that nothing came of it.
func (p *Peer) Ping() *Message {
	p.t.Helper()
	callID := p.Request("OPTIONS", "").Get("Call-ID")
	m := p.take(func(m *Message) bool { return m.Get("Call-ID") == callID }, p.Patience)
	if m == nil {
		p.t.Fatalf("%s waited %v in vain for a response to OPTIONS", p.URL(), p.Patience)
	}
	return m
}

// Eventually waits until a condition holds, and fails the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v in vain until %s", patience, what)
		}
	}
}
