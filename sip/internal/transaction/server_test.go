package transaction

import (
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

func request(method, branch string) *wire.Message {
	return message(method+" sip:b@invalid SIP/2.0", method, branch, "")
}

func respond(s *Server, status int) { s.Respond(status, fmt.Append(nil, status, " X")) }

func (b *bench) Cancelled(*wire.Message) {}

func (b *bench) Settled(ack *wire.Message) {
	b.note(map[bool]string{true: "acknowledged", false: "unacknowledged"}[ack != nil])
}

func (b *bench) match(method, branch string, want Match) {
	b.t.Helper()
	if got := b.Match(request(method, branch), overUDP); got != want {
		b.t.Errorf("%s with branch %s: got match %d, want %d", method, branch, got, want)
	}
}

func TestServerInvite(t *testing.T) {
	run(t, "timers G and H", func(b *bench) {
		respond(b.Accept(request("INVITE", "1"), overUDP, b), 486)
		b.expect(Timeout, at("486", upToT2...)+" unacknowledged@32")
	})
	run(t, "TCP repeats no failure", func(b *bench) {
		respond(b.Accept(request("INVITE", "1"), overTCP, b), 486)
		b.expect(Timeout, "486@0 unacknowledged@32")
	})
	run(t, "TCP repeats a 2xx", func(b *bench) {
		respond(b.Accept(request("INVITE", "1"), overTCP, b), 200)
		b.expect(Timeout, at("200", upToT2...)+" unacknowledged@32")
	})
	run(t, "the ACK of a failure", func(b *bench) {
		s := b.Accept(request("INVITE", "1"), overUDP, b)
		respond(s, 487)
		respond(s, 200)
		b.expect(time.Second, "487@0 487@0.5")
		b.match("ACK", "1", Absorbed)
		b.match("ACK", "1", Absorbed)
		b.match("INVITE", "1", Absorbed)
		b.expect(0, "acknowledged@1")
	})
	run(t, "timer L", func(b *bench) {
		s := b.Accept(request("INVITE", "1"), overUDP, b)
		respond(s, 180)
		b.expect(time.Hour, "180@0")
		b.match("INVITE", "1", Absorbed)
		b.match("INVITE", "2", Merged)
		respond(s, 200)
		b.match("ACK", "1", Fresh)
		s.Acknowledged()
		b.expect(31*time.Second, "180@3600 200@3600")
		b.match("INVITE", "1", Absorbed)
		b.expect(time.Second, "")
		b.match("INVITE", "1", Fresh)
	})
	run(t, "a proxy tries again after a failure", func(b *bench) {
		respond(b.Accept(request("INVITE", "1"), overUDP, b), 404)
		b.match("INVITE", "2", Fresh)
		s := b.Accept(request("INVITE", "2"), overUDP, b)
		b.expect(time.Minute, "404@0")
		respond(s, 486)
		b.match("ACK", "2", Absorbed)
		b.expect(0, "486@60 acknowledged@60")
	})
}

func TestServerCancel(t *testing.T) {
	run(t, "finds the INVITE of the same host", func(b *bench) {
		check := func(source netip.Addr, wantWatch Watcher, wantFound bool) {
			b.t.Helper()
			if watch, found := b.Cancel(request("CANCEL", "1"), source); watch != wantWatch || found != wantFound {
				b.t.Errorf("got watcher %t, found %t", watch != nil, found)
			}
		}
		s := b.Accept(request("INVITE", "1"), overTCP, b)
		check(peer.Addr().Next(), nil, false)
		check(peer.Addr(), b, true)
		respond(s, 487)
		check(peer.Addr(), nil, true)
		b.expect(Timeout, "487@0 unacknowledged@32")
		check(peer.Addr(), nil, false)
	})
}

func TestServerNonInvite(t *testing.T) {
	run(t, "timer J", func(b *bench) {
		s := b.Accept(request("BYE", "1"), overUDP, nil)
		b.match("BYE", "1", Absorbed)
		respond(s, 200)
		b.expect(31*time.Second, "200@0")
		b.match("BYE", "1", Absorbed)
		b.expect(time.Second, "200@31")
		b.match("BYE", "1", Fresh)
	})
}
