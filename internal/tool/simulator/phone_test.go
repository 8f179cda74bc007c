package simulator

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/isup"
)

// place starts a call to a scripted peer. wait returns how it went.
func place(ctx context.Context, t *testing.T, c Call) (d *siptest.Dialog, wait func() (Result, error)) {
	t.Helper()
	peer, link := connect(t, false)
	phone, err := StartPhone(link)
	if err != nil {
		t.Fatal(err)
	}
	stopWith(t, phone.party)
	var result Result
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = phone.Call(ctx, c)
	}()
	return peer.Accept(), func() (Result, error) {
		<-done
		return result, err
	}
}

var local = Call{From: "+46846500400", To: "0846500412"}

func TestPhoneKnowsItsOwnTone(t *testing.T) {
	for name, tt := range map[string]struct {
		distortion byte
		want       Result
	}{
		"echo":        {0, Result{Rang: true, Answered: true, Echoed: true}},
		"other audio": {1, Result{Rang: true, Answered: true, Heard: true}},
	} {
		t.Run(name, func(t *testing.T) {
			far := newHandset(t)
			go func() {
				for buffer := make([]byte, 1500); ; {
					n, source, err := far.ReadFromUDPAddrPort(buffer)
					if err != nil {
						return
					}
					buffer[n-1] ^= tt.distortion
					_, _ = far.WriteToUDPAddrPort(buffer[:n], source)
				}
			}()
			d, wait := place(t.Context(), t, local)
			if !strings.HasPrefix(d.Invite.URI(), "sip:0846500412@") || !strings.Contains(d.Invite.Get("From"), "+46846500400") || d.Invite.ISUP() != "" {
				t.Errorf("the phone sent:\n%s", d.Invite)
			}
			d.Respond(180)
			d.Respond(200, siptest.SDP(siptest.Audio(far.port)))
			d.Expect("ACK")
			d.Confirm("BYE")
			if got, err := wait(); got != tt.want || err != nil {
				t.Errorf("got %+v, %v", got, err)
			}
		})
	}
}

func TestPhoneWithholdsItsNumberAndHearsBusy(t *testing.T) {
	d, wait := place(t.Context(), t, Call{From: local.From, To: local.To, Withheld: true})
	if d.Invite.Get("Privacy") != "id" || strings.Contains(d.Invite.String(), "46500400") {
		t.Errorf("the phone sent:\n%s", d.Invite)
	}
	d.Respond(486)
	if got, err := wait(); got != (Result{Cause: isup.CauseUserBusy}) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestPhoneIsHungUpOn(t *testing.T) {
	d, wait := place(t.Context(), t, local)
	d.Respond(200, siptest.SDP(siptest.Audio(newHandset(t).port)))
	d.Expect("ACK")
	hangUp(d)
	if got, err := wait(); got != (Result{Answered: true, Cause: isup.CauseNormalClearing}) || err != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestPhoneCancelsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	d, wait := place(ctx, t, local)
	d.Respond(180)
	cancel()
	d.Confirm("CANCEL")
	d.Respond(487)
	if got, err := wait(); got.Answered || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestExchangeAlsoCallsAndOffersAgain(t *testing.T) {
	peer, link := connect(t, false)
	exchange, err := StartExchange(link, ExchangeConfig{Absent: []string{"1001"}})
	if err != nil {
		t.Fatal(err)
	}
	stopWith(t, exchange.party)
	absent := peer.Invite("1001")
	absent.Expect("180")

	results := make(chan Result, 1)
	go func() {
		result, _ := exchange.Phone().Call(t.Context(), Call{To: "1002", Hold: time.Hour, Reoffer: true})
		results <- result
	}()
	d := peer.Accept()
	answer := siptest.SDP(d.Invite.SDP()) // so the tone goes to the phone's own port
	d.Respond(200, answer)
	d.Expect("ACK")
	peer.Respond(d.Expect("INVITE"), 200, answer)
	d.Expect("ACK")
	d.Request("BYE")
	d.Expect("200")
	if result := <-results; !result.Reoffered {
		t.Errorf("got %+v, want the second offer accepted", result)
	}

	absent.Cancel()
	absent.Expect("200")
	absent.ExpectFailure(487)
}
