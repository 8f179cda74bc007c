package ladder

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

var update = flag.Bool("update", false, "rewrite the files in testdata")

// record plays a call, in which a Duration is a pause.
func record(t *testing.T, script ...any) (c Call) {
	synctest.Test(t, func(*testing.T) {
		entry := new(ledger.Call)
		watch := Follower(func(done Call) { c = done })(entry)
		entry.Trace.ID, _ = trace.TraceIDFromHex("86c4446cd3075629866a40da8d2bc1a3") // it joins its caller's
		for _, line := range slices.Concat([]any{call.LegOpened{Trunk: "in"}}, script, []any{call.Ended{}}) {
			if pause, ok := line.(time.Duration); ok {
				time.Sleep(pause)
			} else {
				watch(line.(call.Record))
			}
		}
	})
	return c
}

func got(leg call.LegID, name string, m *isup.Message) call.Message {
	return call.Message{Leg: leg, Name: name, ISUP: m}
}

func sent(leg call.LegID, name string, m *isup.Message) call.Message {
	return call.Message{Leg: leg, Sent: true, Name: name, ISUP: m}
}

func changed(leg call.LegID, field, before, after, rule string) call.Changed {
	return call.Changed{Leg: leg, Change: interwork.Change{Field: field, Before: before, After: after, Rule: rule}}
}

func iam(presentation isup.Presentation) *isup.Message {
	return isup.New(isup.IAM,
		isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{Interworking: true, ISUPPreference: isup.ISUPNotRequired},
		isup.CategoryOrdinary, isup.MediumSpeech,
		isup.CalledPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "846500412"},
		isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: presentation, Screening: isup.UserProvidedVerified, Digits: "701740605"})
}

func rel(cause isup.Cause) *isup.Message {
	return isup.New(isup.REL, isup.CauseIndicators{Location: isup.LocationTransit, Value: cause})
}

func TestText(t *testing.T) {
	public, withheld := iam(isup.PresentationAllowed), iam(isup.PresentationRestricted)
	for name, script := range map[string][]any{
		"answered": {
			got(0, "INVITE", nil), call.Identified{Called: "+46846500412", Calling: "+46701740605"},
			changed(0, "called", "0846500412", "+46846500412", "ITS 6.1: dialled with 0"),
			call.LegOpened{Leg: 1, Trunk: "carrier"}, sent(1, "INVITE", public), 1500 * time.Microsecond,
			got(1, "200 OK", isup.New(isup.ANM)), sent(0, "200 OK", nil), 90 * time.Second,
			got(0, "BYE", nil), call.Released{By: call.Caller, Cause: 16}, sent(1, "BYE", rel(16)), 2 * time.Hour,
			got(1, "200 OK (BYE)", isup.New(isup.RLC)),
		},
		"failover": {
			got(0, "INVITE", withheld), call.Identified{Called: "+46846500412", Calling: "+46701740605", Restricted: true},
			call.LegOpened{Leg: 1, Trunk: "first"}, changed(1, "generic", "0701740605", "", "it may not be shown"), sent(1, "INVITE", withheld),
			got(1, "503 Service Unavailable", rel(34)), call.Failed{Trunk: "first", Cause: 34},
			call.LegOpened{Leg: 2, Trunk: "second"}, sent(2, "INVITE", nil), 32 * time.Second,
			call.Released{Cause: 18, Why: "the peer did not respond"}, sent(0, "408 Request Timeout", rel(18)),
		},
		"refused": {
			call.Message{Name: "INVITE", ISUP: public, Problem: "a part of the body could not be read"},
			call.Released{Cause: 28, Why: "the number holds a character that is not a digit"},
			sent(0, "484 Address Incomplete", rel(28)),
		},
	} {
		text, path := record(t, script...).Text("caller", "called"), "testdata/"+name+".txt"
		if *update {
			if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || text != string(want) {
			t.Errorf("%s (%v) differs from:\n%s", path, err, text)
		}
	}
}

func TestAPeersTextKeepsToItsLane(t *testing.T) {
	odd := "\x1b[2J\n" + strings.Repeat("long", 100) + " words"
	unknown := &isup.Message{Type: isup.CPG, Parameters: []isup.RawParameter{{Code: 0xf0, Value: make([]byte, 255)}}}
	c := record(t, call.Identified{Called: odd, Calling: odd}, call.Message{Name: odd, Problem: odd}, got(1, odd, unknown),
		changed(0, "called", odd, odd+"x", odd), call.Released{Why: odd})
	for i, line := range strings.Split(strings.TrimSuffix(c.Text(odd[5:], odd[5:]), "\n"), "\n") {
		if n := length(line); i != 1 && n != Width || strings.Contains(line, "\x1b") {
			t.Errorf("line %d has %d columns: %q", i, n, line)
		}
	}
}

func TestTheModelHoldsNoRestrictedNumber(t *testing.T) {
	c := record(t, call.Message{Name: "INVITE", CallID: "0701740605@pbx", ISUP: iam(isup.PresentationAllowed)},
		call.Identified{Calling: "+46701740605", Restricted: true}, call.Failed{Why: "701740605 is barred"})
	text := fmt.Sprintf("%+v %+v", c, c.Steps[1].ISUP)
	if strings.Contains(text, "1740605") || !strings.Contains(text, "846500412") {
		t.Errorf("got %s", text)
	}
}

func TestALongCallKeepsItsStartAndItsEnd(t *testing.T) {
	c := record(t, slices.Concat([]any{got(0, "INVITE", nil)}, slices.Repeat([]any{got(0, "INFO", nil)}, 1000), []any{got(0, "BYE", nil)})...)
	text := c.Text("caller", "called")
	for _, want := range []string{"INVITE", fmt.Sprintf("… %d steps left out", 1003-maxSteps), "BYE"} {
		if len(c.Steps) != maxSteps || strings.Count(text, want) != 1 {
			t.Errorf("%d steps, and not one %q", len(c.Steps), want)
		}
	}
}
