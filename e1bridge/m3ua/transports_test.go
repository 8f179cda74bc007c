package m3ua

import (
	"bytes"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/mtp"
)

func TestTCP(t *testing.T)         { endToEnd(t, "tcp://127.0.0.1:0", 3000) }
func TestSCTPOverUDP(t *testing.T) { endToEnd(t, "sctp+udp://127.0.0.1:0", 3000) }

// slack keeps a starved process from being taken for a dead one.
var slack = Timers{Ack: 10 * time.Second, Beat: patience, Reconnect: 200 * time.Millisecond}

func listening(t testing.TB, url string) *node {
	return startNode(t, Config{
		Listen: must(ParseListen(url)),
		Own:    codes(2), Destinations: codes(1), RoutingContext: new(uint32(10)), Timers: slack,
	})
}

func connecting(t testing.TB, url string) *node {
	return startNode(t, Config{Peers: peers(url), Destinations: codes(2), RoutingContext: new(uint32(10)), Timers: slack})
}

func endToEnd(t *testing.T, listen string, count int) {
	sg := listening(t, listen)
	url := sg.Status().Listen
	asp := connecting(t, url)
	asp.hears("2 resumed")
	sg.hears("1 resumed")
	exchange(t, asp, sg, count)

	longest := rlc(1, 2, 1)
	longest.Data = bytes.Repeat([]byte{0xa5}, maxUserData)
	asp.sends(longest)
	sg.receives(longest)

	t.Log("the listening side restarts, and what it had queued still arrives")
	sg.sends(rlc(2, 1, 7))
	sg.Close()
	asp.receives(rlc(2, 1, 7))
	asp.hears("2 paused")
	equal(t, "error", asp.Transfer(rlc(1, 2, 1)), mtp.ErrUnreachable)
	sg = listening(t, url)
	asp.hears("2 resumed")
	sg.hears("1 resumed")
	exchange(t, asp, sg, 20)

	t.Log("the ASP leaves, and likewise")
	asp.sends(rlc(1, 2, 9))
	asp.Close()
	sg.receives(rlc(1, 2, 9))
	sg.hears("1 paused")
	equal(t, "counters", sg.Status().Counters, Counters{Sent: 20, Received: 21})
}

// A user that takes nothing fills each buffer on the way back to the sender, whose
// messages go from being written at once to being queued, and then back.
func TestSlowUserHoldsUpThePeerAndLosesNothing(t *testing.T) {
	sg := listening(t, "tcp://127.0.0.1:0")
	asp := connecting(t, sg.Status().Listen)
	asp.hears("2 resumed")
	sg.hears("1 resumed")
	for range cap(sg.messages) {
		sg.messages <- mtp.Message{}
	}
	numbered := func(n int) mtp.Message {
		m := rlc(1, 2, n)
		m.Data = append(m.Data, make([]byte, 1001)...)
		return m
	}
	sent := 0
	for asp.Transfer(numbered(sent)) == nil {
		sent++
	}
	equal(t, "the ASP", asp.Status().Associations[0].ASP, "active")
	for range cap(sg.messages) {
		<-sg.messages
	}
	for n := 0; n < sent; n++ {
		sg.receives(numbered(n))
		if n%2 == 0 && asp.Transfer(numbered(sent)) == nil {
			sent++
		}
	}
}

func TestWithoutKernelSCTP(t *testing.T) {
	if transport.CheckKernel() == nil {
		t.Skip("this host has kernel SCTP")
	}
	for _, c := range []Config{{Peers: peers("sctp://127.0.0.1")}, {Listen: must(ParseListen("sctp://127.0.0.1:0"))}} {
		c.Destinations = codes(2)
		e := must(New(c))
		err := e.Start(nil)
		e.Close()
		for _, want := range []string{"no kernel SCTP", "modprobe sctp", "sctp+udp://", "tcp://"} {
			contains(t, "Start", err, want)
		}
	}
}

func BenchmarkTransfer(b *testing.B) {
	for _, scheme := range []string{"tcp", "sctp+udp"} {
		b.Run(scheme, func(b *testing.B) {
			sg := listening(b, scheme+"://127.0.0.1:0")
			asp := connecting(b, sg.Status().Listen)
			asp.hears("2 resumed")
			const window = 256
			m, sent := rlc(1, 2, 1), 0
			b.ReportAllocs()
			for b.Loop() {
				m.SLS++
				if asp.Transfer(m) != nil {
					b.Fatal("not sent")
				}
				sent++
				if sent > window {
					<-sg.messages
				}
			}
		})
	}
}
