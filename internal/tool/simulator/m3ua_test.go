package simulator

import (
	"context"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/numberfmt"
)

// behindGateway starts a party on an M3UA link, and returns a SIP peer that a gateway joins to it.
func behindGateway(t *testing.T, start func(Link) party) *siptest.Peer {
	t.Helper()
	link, err := ListenM3UA("tcp://127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	stopWith(t, start(link))
	peer := siptest.Listen(t, "udp", "127.0.0.1")
	cfg, err := config.Parse("f", fmt.Appendf(nil, `
sip: {listen: udp://127.0.0.1:0}
trunks:
  office: {peers: %s, numbers: {plan: se, origin: 274}}
  stp: {type: m3ua, peers: %s, opc: 1, dpc: 2, circuits: 1-8, numbers: {plan: se}, bearer: {type: static, address: 127.0.0.1, base_port: %d}}
routes: [{from: office, to: stp}, {from: stp, to: office}]`, peer.URL(), link.URL(), link.BasePort()))
	if err != nil {
		t.Fatal(err)
	}
	g, err := gateway.Start(t.Context(), cfg, gateway.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
		defer cancel()
		if err := g.Shutdown(ctx); err != nil {
			t.Error(err)
		}
	})
	peer.Target = netip.AddrPortFrom(loopback, g.SIP()[0].Port)
	siptest.Eventually(t, "the circuits are idle", func() bool { return g.SS7("stp").Idle == len(circuits) })
	return peer
}

func TestExchangeEchoesOnACircuit(t *testing.T) {
	peer := behindGateway(t, func(link Link) party {
		plan, _ := numberfmt.Lookup("se")
		exchange, err := StartExchange(link, ExchangeConfig{Plan: plan, Busy: []string{"+46846500417"}})
		if err != nil {
			t.Fatal(err)
		}
		return exchange.party
	})
	peer.Invite("0846500417", siptest.SDP(siptest.Audio(newHandset(t).port))).ExpectFailure(486)

	for i := range len(circuits) + 1 { // so that a circuit is used again
		h, words := newHandset(t), fmt.Sprint("call ", i)
		d := peer.Invite("0846500412", siptest.SDP(siptest.Audio(h.port)))
		d.Expect("180")
		h.say(audioAt(d.Expect("200").SDP()), payloadPCMA, words)
		h.hear(words)
		d.Ack()
		d.Request("BYE")
		d.Expect("200 BYE")
	}
}

func TestPhoneCallsOverACircuit(t *testing.T) {
	var phone *Phone
	peer := behindGateway(t, func(link Link) party {
		var err error
		if phone, err = StartPhone(link); err != nil {
			t.Fatal(err)
		}
		return phone.party
	})
	results := make(chan Result, 1)
	go func() {
		result, err := phone.Call(t.Context(), Call{From: "+46701740605", To: "+46846500412"})
		if err != nil {
			t.Error(err)
		}
		results <- result
	}()
	d, far := peer.Accept(), newHandset(t)
	far.say(audioAt(d.Invite.SDP()), payloadPCMA, "the circuit's port learns of us from this")
	go func() {
		for buffer := make([]byte, 1500); ; {
			n, source, err := far.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			_, _ = far.WriteToUDPAddrPort(buffer[:n], source)
		}
	}()
	d.Respond(180)
	d.Respond(200, siptest.SDP(siptest.Audio(far.port)))
	d.Expect("ACK")
	d.Confirm("BYE")
	if got, want := <-results, (Result{Rang: true, Answered: true, Echoed: true}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
