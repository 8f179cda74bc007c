package audit

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/isup"
)

func routed(t testing.TB, from string) Options {
	t.Helper()
	cfg, err := config.Load("testdata/gateway.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return Options{Config: cfg, From: from, List: DefaultList}
}

func TestRouting(t *testing.T) {
	rich := iam(3, "846500412", caller("701740605"), isup.CorrelationID{Identifier: "\x01"})
	link := onLink(forth(1, rich), forth(2, iam(3, "313900601")), back(3, iam(3, "0846500412")))
	for from, file := range map[string][]byte{"stp": link, "carrier": onUDP(ct.SIP(inviteLine, "INVITE", "a", rich))} {
		r := run(file, routed(t, from))
		route := r.CallList[0].Route
		equal(t, "plan", r.Plan, "se")
		equal(t, "routed", route.Routed, true)
		equal(t, "verdict", route.Verdict, "to abroad, then office")
		abroad, office := route.Attempts[0], route.Attempts[1]
		equal(t, "on SIP-I", fmt.Sprint(abroad.Called, abroad.Changed, abroad.Lost), "46846500412 (NoA 4)[called_party_number calling_party_number] []")
		equal(t, "on SIP", fmt.Sprint(office.Called, office.Lost), "sip:+46846500412@127.0.0.1:5070;user=phone[correlation_id]")
	}

	o := routed(t, "stp")
	o.Sender = "1"
	equal(t, "routes", gist(run(link, o).Routing.Routes), "1 to abroad, then office|1 refused with cause 3 (no route to destination): no route matches the call")
	o.From = "nobody"
	if _, err := Run(nil, o); err == nil || !strings.Contains(err.Error(), `no trunk "nobody"`) {
		t.Errorf("got %v", err)
	}
}

func TestRestrictedNumbersAreMaskedUnlessAskedFor(t *testing.T) {
	const secret = "1740605"
	restricted := func(digits string, p isup.Presentation) isup.Parameter {
		n := caller(digits)
		n.Presentation = p
		return n
	}
	files := map[string][]byte{
		"restricted":      onLink(forth(1, iam(3, "846500412", restricted("701740605", 1)))),
		"in a finding":    onLink(forth(1, iam(3, "846500412", restricted("0701740605", 1)))),
		"not available":   onLink(forth(1, iam(3, "846500412", restricted("701740605", 2)))),
		"by the network":  onLink(forth(1, iam(3, "846500412", restricted("701740605", 3)))),
		"redirecting":     onLink(forth(1, iam(3, "846500412", isup.RedirectingNumber{Nature: 2, Plan: 1, Presentation: 1, Digits: "0701740605"}))),
		"in the Call-ID":  onUDP(ct.SIP(inviteLine, "INVITE", "0701740605@host", iam(3, "846500412", restricted("701740605", 1)))),
		"by Privacy":      onUDP(ct.SIP(inviteLine, "INVITE", "a", ordinary, "Privacy: id")),
		"refused":         onUDP(ct.SIP("INVITE sip:0@192.0.2.2 SIP/2.0", "INVITE", "a", iam(3, "0", caller("0701740605")), "Privacy: id")),
		"without an IAM":  onUDP(ct.SIP(inviteLine, "INVITE", "a", nil, "Privacy: id", "P-Asserted-Identity: <tel:+46-70-1740605>")),
		"a malformed IAM": onUDP(ct.SIP(inviteLine, "INVITE", "a", iam(3, "846500412", restricted("701740605", 1))[:20])),
	}
	for name, file := range files {
		for _, o := range []Options{plan("se"), routed(t, "carrier"), routed(t, "stp"), routed(t, "office")} {
			if out := everyForm(t, run(file, o)); strings.Contains(out, secret) {
				t.Errorf("%s, from %q: the number shows near %q", name, o.From, out[strings.Index(out, secret)-80:][:100])
			}
			o.Reveal = true
			if !strings.Contains(everyForm(t, run(file, o)), secret) {
				t.Errorf("%s, from %q: the number is not revealed", name, o.From)
			}
		}
	}
}

func TestAPeersTextStaysText(t *testing.T) {
	out := everyForm(t, run(onUDP(ct.SIP("INVITE sip:%3Cscript%3E%1b%0a@192.0.2.2 SIP/2.0", "INVITE", "<img/src=x>\x1b[2J", nil)), routed(t, "office")))
	_, page, _ := strings.Cut(out, "<!DOCTYPE")
	if strings.Contains(page, "<script") || strings.Contains(page, "<img") || strings.Contains(out, "\x1b") || !strings.Contains(page, "&lt;img/src=x&gt;") {
		t.Errorf("the report is\n%s", out)
	}
}

func TestProgressShowsOnlyInALongRun(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		p := &Progress{In: iotest.OneByteReader(strings.NewReader("abcd")), Size: 4, Terminal: &terminal}
		must(io.ReadFull(p, make([]byte, 2)))
		equal(t, "at first", terminal.String(), "")
		time.Sleep(time.Second)
		must(io.ReadAll(p))
		p.Clear()
		equal(t, "later", terminal.String(), "\rRead 0.0 MB of 0.0 (75%)\r"+strings.Repeat(" ", 24)+"\r")
	})
}
