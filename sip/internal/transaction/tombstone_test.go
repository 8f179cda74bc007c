package transaction

import (
	"bytes"
	"fmt"
	"math"
	"testing"
	"time"
)

func TestLinger(t *testing.T) {
	run(t, "while the ticks wrap", func(b *bench) {
		b.began = b.began.Add(10*time.Second - math.MaxUint32*time.Millisecond)
		respond(b.Accept(request("INFO", "1"), overUDP, nil), 200)
		b.expect(20*time.Second, "200@0")
		respond(b.Accept(request("BYE", "1"), overUDP, nil), 200)
		b.expect(12*time.Second, "200@20")
		b.match("INFO", "1", Fresh)
		b.match("BYE", "1", Absorbed)
		b.expect(20*time.Second, "200@32")
		b.match("BYE", "1", Fresh)
	})
	run(t, "a key that is used again gets its own time", func(b *bench) {
		respond(b.Accept(request("BYE", "1"), overUDP, nil), 500)
		b.expect(20*time.Second, "500@0")
		b.match("BYE", "2", Fresh)
		respond(b.Accept(request("BYE", "2"), overUDP, nil), 200)
		b.expect(31*time.Second, "200@20")
		b.match("BYE", "2", Absorbed)
		b.expect(time.Second, "200@51")
		b.match("BYE", "2", Fresh)
	})
	run(t, "an acknowledged INVITE is folded, and comes back whole", func(b *bench) {
		c, ack := b.ask("INVITE", overUDP), []byte("ACK sip:b@invalid")
		b.hear(200, "INVITE", "b")
		c.LastCSeq.Store(7)
		c.Acknowledge("b", ack, overTCP)
		b.expect(0, "INVITE@0 got:200@0 ACK@0")
		b.mu.Lock()
		defer b.mu.Unlock()
		if len(b.clients) != 0 {
			b.t.Fatal("it is kept whole")
		}
		back := b.client(c.key)
		if a := back.acks[0]; back.flow != overUDP || back.LastCSeq.Load() != 7 || *a.flow != overTCP || !bytes.Equal(a.data, ack) {
			b.t.Errorf("got %+v", back)
		}
	})
	run(t, "an ACK after the transaction has gone", func(b *bench) {
		c := b.ask("INVITE", overUDP)
		b.hear(200, "INVITE", "b")
		b.expect(time.Minute, "INVITE@0 got:200@0")
		c.Acknowledge("b", []byte("ACK sip:b@invalid"), overUDP)
		b.expect(0, "ACK@60")
	})
	run(t, "responses of all sizes keep apart", func(b *bench) {
		response := func(i int) []byte { return fmt.Appendf(nil, "%d %s", i, make([]byte, i*i)) }
		for i := range 2 * blockTombstones {
			b.Accept(request(fmt.Sprint("M", i), "1"), overUDP, nil).Respond(200, response(i))
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		for i := range 2 * blockTombstones {
			req := request(fmt.Sprint("M", i), "1")
			if known, _ := b.find(b.serverKey(req, req.Method, peer.Addr())); !bytes.Equal(known.response, response(i)) {
				b.t.Fatalf("response %d is %.20q", i, known.response)
			}
		}
		b.log = nil
	})
	run(t, "more than one sweep's batch", func(b *bench) {
		for i := range 3*sweepBatch + 1 {
			respond(b.Accept(request(fmt.Sprint("M", i), "1"), overUDP, nil), 200)
		}
		b.log = nil
		b.expect(Timeout, "")
		if b.Len() != 0 {
			b.t.Errorf("%d are left", b.Len())
		}
	})
}
