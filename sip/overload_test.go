package sip_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

func wantSent(t *testing.T, got []byte, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !bytes.Contains(got, []byte(part)) {
			t.Fatalf("no %q in:\n%s", part, got)
		}
	}
}

func TestOverload(t *testing.T) {
	t.Run("a new call is refused with cause 42, and leaves nothing", func(t *testing.T) {
		x := newTransit(t)
		keepingUp := x.receive
		x.receive = x.server.ReceiveBehind
		x.invite()
		refusal := x.last[nearPeer]
		wantSent(t, refusal, "SIP/2.0 503 ", "Reason: Q.850;cause=42", "\r\n\r\n\x0c\x02\x00\x02\x83\xaa\r\n")

		x.receive, x.last[nearPeer] = keepingUp, nil
		x.request("INVITE", "1", endIAM)
		if !bytes.Equal(x.last[nearPeer], refusal) {
			t.Errorf("a repeat, once the gateway keeps up, gets:\n%s", x.last[nearPeer])
		}
		if shed := x.server.Shed("a"); shed != 1 || x.last[farPeer] != nil || x.server.Dialogs()+x.server.Transactions() != 0 {
			t.Errorf("%d shed, %d dialogs, %d transactions, sent on: %q", shed, x.server.Dialogs(), x.server.Transactions(), x.last[farPeer])
		}
		x.invite()
		wantSent(t, x.last[farPeer], "INVITE ")
	})
	t.Run("an emergency call goes through", func(t *testing.T) {
		x := newTransit(t)
		x.receive, x.called = x.server.ReceiveBehind, "112"
		x.connect()
		wantSent(t, x.last[nearPeer], "SIP/2.0 200 ")
	})
	t.Run("a call in progress ends", func(t *testing.T) {
		x := newTransit(t)
		x.connect()
		x.receive = x.server.ReceiveBehind
		x.request("BYE", "2", endREL)
		wantSent(t, x.last[nearPeer], "SIP/2.0 200 ", "2 BYE")
		wantSent(t, x.last[farPeer], "BYE ")
	})
}

func TestOverloadSparesAnEmergencyAfterARefusal(t *testing.T) {
	x := newTransit(t)
	x.receive = x.server.ReceiveBehind
	x.invite()
	x.called = "112"
	x.request("INVITE", "1", endIAM)
	wantSent(t, x.last[farPeer], "INVITE ")
}

func TestOverloadAndOverlap(t *testing.T) {
	overlapping := func(name string, test func(t *testing.T, g *gateway, caller, called *siptest.Peer)) {
		virtual(t, name, sipI, sip.Procedures{Overlap: true}, sip.Procedures{}, test)
	}
	overlapping("more digits of a call that is in", func(t *testing.T, g *gateway, caller, called *siptest.Peer) {
		a := caller.Invite(number[:10], offer)
		time.Sleep(time.Second)
		whole := redial(caller, a.Invite, number)
		g.server.ReceiveBehind([]byte(whole.String()), caller.Addr)
		a.ExpectFailure(484)
		b := called.Accept()
		contains(t, "Request-URI", b.Invite.URI(), number)
		busy(caller.Dialog(whole), b)
	})
	overlapping("the start of 112", func(_ *testing.T, g *gateway, caller, called *siptest.Peer) {
		start := caller.NewRequest("INVITE", "11", offer)
		whole := redial(caller, start, "112")
		g.server.ReceiveBehind([]byte(start.String()), caller.Addr)
		g.server.ReceiveBehind([]byte(whole.String()), caller.Addr)
		caller.Dialog(start).ExpectFailure(484)
		busy(caller.Dialog(whole), called.Accept())
	})
}

func BenchmarkShedCall(b *testing.B) {
	x := newTransit(b)
	x.receive = x.server.ReceiveBehind
	b.ReportAllocs()
	for b.Loop() {
		x.invite()
		x.to = append(x.to[:0], headerLine(x.last[nearPeer], "\r\nTo:")...)
		x.request("ACK", "1", "\r\nContent-Length: 0\r\n\r\n")
	}
}
