package transaction

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

func (b *bench) ask(method wire.Method, flow transport.Flow) *Client {
	c, _ := b.Send(&wire.Request{Method: method, URI: "sip:b@invalid", Branch: "1"}, flow, b.handle, b)
	return c
}

func (b *bench) Answered(_ *Client, res *wire.Message) { b.note("stray:" + res.To.Tag) }

func (b *bench) handle(res *wire.Message, err error) {
	switch {
	case errors.Is(err, ErrTimeout):
		b.note("timeout")
	case err != nil:
		b.note(err)
	default:
		b.note(fmt.Sprint("got:", res.Status))
	}
}

func (b *bench) hear(status int, method, toTag string) {
	b.Receive(message(fmt.Sprint("SIP/2.0 ", status, " X"), method, "1", toTag))
}

func TestClientInvite(t *testing.T) {
	run(t, "timers A and B", func(b *bench) {
		b.ask("INVITE", overUDP)
		b.expect(Timeout, at("INVITE", 0, 0.5, 1.5, 3.5, 7.5, 15.5, 31.5)+" timeout@32")
	})
	run(t, "TCP repeats nothing", func(b *bench) {
		b.ask("INVITE", overTCP)
		b.expect(Timeout, "INVITE@0 timeout@32")
	})
	run(t, "a provisional stops both timers", func(b *bench) {
		b.ask("INVITE", overUDP)
		b.hear(100, "INVITE", "")
		b.expect(time.Hour, "INVITE@0 got:100@0")
		b.hear(603, "INVITE", "b")
		b.hear(180, "INVITE", "b")
		b.expect(0, "ACK@3600 got:603@3600")
	})
	run(t, "timer D", func(b *bench) {
		b.ask("INVITE", overUDP)
		b.hear(486, "INVITE", "b")
		b.expect(31*time.Second, "INVITE@0 ACK@0 got:486@0")
		b.hear(486, "INVITE", "b")
		b.expect(time.Second, "ACK@31")
		b.hear(486, "INVITE", "b")
	})
	run(t, "timer M", func(b *bench) {
		c := b.ask("INVITE", overUDP)
		b.hear(200, "INVITE", "b")
		b.hear(200, "INVITE", "b")
		b.expect(time.Second, "INVITE@0 got:200@0")
		c.Acknowledge("b", (&wire.Request{Method: "ACK", URI: "sip:b@invalid"}).Bytes(), overUDP)
		b.expect(30*time.Second, "ACK@1")
		b.hear(200, "INVITE", "b")
		b.hear(200, "INVITE", "fork")
		b.hear(486, "INVITE", "third")
		b.expect(time.Second, "ACK@31 stray:fork@31")
		b.hear(200, "INVITE", "b")
	})
	run(t, "forks are bounded", func(b *bench) {
		b.ask("INVITE", overUDP)
		for i := range 100 {
			b.hear(200, "INVITE", fmt.Sprint(i))
		}
		if n := strings.Count(strings.Join(b.log, " "), "stray"); n != maxForks-1 {
			b.t.Errorf("%d strays", n)
		}
		b.log = nil
	})
	run(t, "a late answer is a stray", func(b *bench) {
		b.ask("INVITE", overTCP)
		b.expect(40*time.Second, "INVITE@0 timeout@32")
		b.hear(180, "INVITE", "b")
		b.hear(200, "CANCEL", "b")
		b.hear(200, "INVITE", "b")
		b.expect(0, "CANCEL@40 stray:b@40")
	})
	run(t, "the transport fails", func(b *bench) {
		b.ask("INVITE", overTCP)
		b.failed(errors.New("refused"))
		b.expect(0, "INVITE@0 refused@0")
	})
}

func TestClientCancel(t *testing.T) {
	run(t, "waits for a provisional", func(b *bench) {
		c := b.ask("INVITE", overUDP)
		c.Cancel(nil, b.handle)
		b.expect(time.Second, "INVITE@0 INVITE@0.5")
		b.hear(180, "INVITE", "b")
		c.Cancel(nil, nil)
		b.hear(200, "CANCEL", "b")
		b.hear(487, "INVITE", "b")
		b.expect(0, "CANCEL@1 got:180@1 got:200@1 ACK@1 got:487@1")
	})
	run(t, "is dropped at a final response", func(b *bench) {
		b.ask("INVITE", overUDP).Cancel(nil, nil)
		b.hear(486, "INVITE", "b")
		b.hear(180, "INVITE", "b")
		b.expect(0, "INVITE@0 ACK@0 got:486@0")
	})
	run(t, "gives the INVITE 32 s more", func(b *bench) {
		c := b.ask("INVITE", overUDP)
		b.hear(180, "INVITE", "b")
		b.expect(time.Minute, "INVITE@0 got:180@0")
		c.Cancel(nil, nil)
		b.hear(200, "CANCEL", "b")
		b.expect(Timeout, "CANCEL@60 timeout@92")
	})
}

func TestClientNonInvite(t *testing.T) {
	run(t, "timers E and F", func(b *bench) {
		b.ask("BYE", overUDP)
		b.expect(Timeout, at("BYE", upToT2...)+" timeout@32")
	})
	run(t, "a provisional slows timer E", func(b *bench) {
		b.ask("BYE", overUDP)
		b.hear(100, "BYE", "b")
		b.expect(Timeout, at("BYE", 0, 0.5, 4.5, 8.5, 12.5, 16.5, 20.5, 24.5, 28.5)+" timeout@32")
	})
	run(t, "only the first final response counts", func(b *bench) {
		b.ask("BYE", overUDP)
		b.hear(200, "INFO", "b")
		b.hear(481, "BYE", "b")
		b.hear(200, "BYE", "b")
		b.expect(0, "BYE@0 got:481@0")
	})
}
