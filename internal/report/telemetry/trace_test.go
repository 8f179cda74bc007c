package telemetry

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/isup"
)

var (
	answeredCall = slices.Concat(setUp(false), answer, hangUp)
	// spansPerCall counts the root, two legs and four phases.
	spansPerCall = 7
)

func eventNames(s otlptest.Span) (names []string) {
	for _, e := range s.Events {
		names = append(names, e.Name)
	}
	return names
}

func TestTraceOfAnAnsweredCall(t *testing.T) {
	trace, _ := observe(t, Config{}, answeredCall)
	root := trace.Span(t, "call")
	if root.TraceID != ownTrace() || len(trace) != spansPerCall || root.Resource["service.name"] != "isthmus" {
		t.Errorf("trace %s of %v, want %s:\n%v", root.TraceID, root.Resource, ownTrace(), trace)
	}
	wantAttributes(t, root.Attributes, map[string]string{
		"call.called": "+46846500412", "call.calling": "+46701740605", "call.restricted": "false", "call.emergency": "false",
		"call.from_trunk": "office", "call.to_trunk": "carrier", "call.outcome": "answered",
		"call.cause": "16", "call.cause_name": "normal call clearing", "call.released_by": "caller",
	})
	for _, s := range trace {
		if s.Error || s.Name != "call" && s.ParentID != root.ID || s.Start.Before(root.Start) || s.End.After(root.End) {
			t.Errorf("span %s is an error, or not within the root", s.Name)
		}
	}
	at := root.Start
	for _, name := range []string{"phase.setup", "phase.alerting", "phase.answered", "phase.release"} {
		phase := trace.Span(t, name)
		if !phase.Start.Equal(at) {
			t.Errorf("%s starts %v after the phase before it", name, phase.Start.Sub(at))
		}
		at = phase.End
	}

	in, out := trace.Span(t, "leg.incoming"), trace.Span(t, "leg.outgoing")
	wantAttributes(t, in.Attributes, map[string]string{"leg.id": "0", "leg.trunk": "office", "sip.call_id": "in@pbx"})
	wantAttributes(t, out.Attributes, map[string]string{
		"leg.id": "1", "leg.trunk": "carrier", "sip.call_id": "out", "network.peer.address": "192.0.2.1", "network.peer.port": "5061",
	})
	if got, want := eventNames(out), []string{"changed calling", "sent INVITE", "received 180 Ringing", "received 200 OK"}; !slices.Equal(got, want) {
		t.Errorf("events %q, want %q", got, want)
	}
	wantAttributes(t, trace.Span(t, "phase.release").Event(t, "sent BYE").Attributes, map[string]string{"leg.id": "1", "isup.type": "REL"})
	wantAttributes(t, in.Event(t, "changed called").Attributes, map[string]string{
		"change.field": "called", "change.before": "0846500412", "change.after": "+46846500412", "change.rule": "dialled with 0",
	})
	wantAttributes(t, out.Event(t, "sent INVITE").Attributes, map[string]string{
		"message.direction": "sent", "message.name": "INVITE", "isup.type": "IAM",
		"isup.called_party_number":    "nature=3 (national number), plan=1 (E.164), digits=846500412",
		"isup.calling_party_category": "10 (ordinary subscriber)",
	})
}

func TestOutcomes(t *testing.T) {
	ringing := answer[:3]
	for _, tt := range []struct {
		progress []call.Record
		by       call.Party
		cause    isup.Cause
		want     string
		isError  bool
	}{
		{answer, call.Called, 16, "answered", false},
		{answer, call.Caller, 31, "answered", false},
		{answer, call.Called, 41, "dropped", true},
		{answer, call.Called, 27, "dropped", true},
		{answer, call.Gateway, 16, "dropped", true},
		{nil, call.Called, 17, "busy", false},
		{ringing, call.Called, 19, "no_answer", false},
		{ringing, call.Called, 18, "no_answer", false},
		{ringing, call.Gateway, 19, "no_answer", false},
		{nil, call.Gateway, 20, "no_answer", false},
		{nil, call.Gateway, 18, "failed", true},
		{ringing, call.Caller, 16, "cancelled", false},
		{ringing, call.Called, 21, "declined", false},
		{nil, call.Called, 21, "failed", true},
		{nil, call.Called, 1, "failed", true},
		{ringing, call.Called, 34, "failed", true},
	} {
		t.Run(fmt.Sprintf("%s by %s with %d", tt.want, tt.by, tt.cause), func(t *testing.T) {
			trace, _ := observe(t, Config{}, slices.Concat(setUp(false), tt.progress, end(tt.by, tt.cause, "")))
			if root := trace.Span(t, "call"); root.Attributes["call.outcome"] != tt.want || root.Error != tt.isError ||
				slices.ContainsFunc(trace, func(s otlptest.Span) bool { return s.Error }) != tt.isError {
				t.Errorf("outcome %s, error %v", root.Attributes["call.outcome"], root.Error)
			}
		})
	}
}

func TestFailoverMarksOnlyTheLegThatFailed(t *testing.T) {
	trace, _ := observe(t, Config{}, slices.Concat(setUp(false), []call.Record{
		call.Failed{Trunk: "carrier", Cause: 18, Why: "the peer did not respond"},
		call.Failed{Trunk: "spare", Cause: 28, Why: "not a number for this plan"},
		call.LegOpened{Leg: 2, Trunk: "backup"},
		call.LegClosed{Leg: 1},
		call.Entered{Phase: call.Answered},
		call.LegClosed{Leg: 2},
	}, hangUp))
	statuses := map[string]string{}
	for _, s := range trace {
		if s.Error {
			statuses[s.Attributes["leg.trunk"]] = s.Status
		}
	}
	if len(statuses) != 1 || statuses["carrier"] != "cause 18 (no user responding): the peer did not respond" {
		t.Errorf("errors %q", statuses)
	}
	root := trace.Span(t, "call")
	if !slices.Equal(eventNames(root), []string{"leg", "leg", "leg", "trunk failed", "trunk failed"}) || root.Attributes["call.to_trunk"] != "backup" {
		t.Fatalf("root:\n%v", otlptest.Trace{root})
	}
	wantAttributes(t, root.Events[4].Attributes, map[string]string{
		"failure.trunk": "spare", "failure.cause": "28", "failure.reason": "not a number for this plan",
	})
}

func TestAnAttemptThatIsBusyOrRedirectedIsNoError(t *testing.T) {
	for _, failed := range []call.Failed{{Cause: 17}, {Cause: 19}, {Cause: 23, Why: "the call is redirected", Redirected: true}} {
		trace, _ := observe(t, Config{}, slices.Concat(setUp(false), []call.Record{failed, call.LegOpened{Leg: 2}}, answer[4:], hangUp))
		if first := trace.Span(t, "leg.outgoing"); first.Error || first.Attributes["leg.cause"] != fmt.Sprint(uint8(failed.Cause)) {
			t.Errorf("got:\n%v", trace)
		}
	}
}

func TestAResumedCallHasOnlyItsOwnPart(t *testing.T) {
	first, _ := observe(t, Config{}, answeredCall)
	calls := new(ledger.Ledger)
	calls.Expect(&ledger.Call{Summary: ledger.Summary{
		ID: "CALL", Resumed: true, Started: time.Now().Add(-time.Hour), Answered: time.Now(), Out: ledger.Leg{CallID: "out"},
	}})
	second, _ := observeIn(t, calls, Config{}, slices.Concat([]call.Record{call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}}, answer[4:], hangUp))
	root := second.Span(t, "call")
	if len(second) != 3 || root.ID == first.Span(t, "call").ID || root.End.Sub(root.Start) >= time.Hour || root.Events[1].Attributes["sip.call_id"] != "out" {
		t.Errorf("got:\n%v", second)
	}
}

func TestALongSpanKeepsItsStartAndItsEnd(t *testing.T) {
	flood := slices.Repeat([]call.Record{message(1, false, "INFO", nil)}, 1000)
	for setting, limit := range map[string]int{"": 128, "5": 5} {
		t.Setenv("OTEL_SPAN_EVENT_COUNT_LIMIT", setting)
		trace, _ := observe(t, Config{}, slices.Concat(setUp(false), flood, answer, hangUp))
		out := trace.Span(t, "leg.outgoing")
		names := eventNames(out)
		if len(names) != limit || names[1] != "sent INVITE" || names[limit-1] != "received 200 OK" || out.Attributes["events_omitted"] != fmt.Sprint(1004-limit) {
			t.Errorf("limit %d: %v, events %q", limit, out.Attributes, names)
		}
	}
}

func TestLargeMessagesDoNotHideTheRelease(t *testing.T) {
	large := call.Message{Name: "INFO", Problem: strings.Repeat("x", 20_000)}
	trace, _ := observe(t, Config{}, slices.Concat(setUp(false), answer, slices.Repeat([]call.Record{large}, 50), hangUp))
	wantAttributes(t, trace.Span(t, "phase.answered").Attributes, map[string]string{"events_omitted": "46"})
	trace.Span(t, "phase.release").Event(t, "sent BYE")
}

func TestRestrictedNumbersAreMasked(t *testing.T) {
	// The IAM shows the number, and only later is it known that a header restricts it.
	invite := message(0, false, "INVITE", iam(isup.PresentationAllowed))
	invite.CallID = "070-174 06 05@pbx"
	records := slices.Concat([]call.Record{call.LegOpened{Trunk: "office"}, invite}, setUp(true)[2:], answer, []call.Record{
		message(1, false, "INFO", isup.New(isup.CPG, isup.EventInformation{}, isup.CallTransferNumber{Digits: "46701740605"})),
		call.Failed{Trunk: "carrier", Why: "0701740605 is barred"},
		call.Panicked{Value: "bad number 701740605"},
	}, end(call.Gateway, 41, "cannot call 0701740605 back"))

	trace, log := observe(t, Config{}, records)
	for name, text := range map[string]string{"trace": trace.String(), "log": log.String()} {
		if strings.Contains(text, "1740605") || strings.Contains(text, "06 05") || !strings.Contains(text, "digits=846500412") {
			t.Errorf("the %s shows the caller, or hides the called party:\n%s", name, text)
		}
	}
	wantAttributes(t, trace.Span(t, "call").Attributes, map[string]string{"call.calling": "[masked]", "call.restricted": "true", "call.called": "+46846500412"})

	trace, log = observeIn(t, &ledger.Ledger{Reveal: true}, Config{}, records)
	for name, text := range map[string]string{"trace": trace.String(), "log": log.String()} {
		if strings.Contains(text, "[masked]") || !strings.Contains(text, "digits=701740605") {
			t.Errorf("the %s reveals nothing:\n%s", name, text)
		}
	}
}

func TestAPeersBytesDoNotSpoilTheBatch(t *testing.T) {
	odd := call.Message{Name: "X\xff\x1b[2J", CallID: "\xc3" + strings.Repeat("é", 40_000), Problem: "a\nb"}
	trace, _ := observe(t, Config{}, slices.Concat([]call.Record{call.LegOpened{}, odd}, hangUp))
	in := trace.Span(t, "leg.incoming")
	if problem := in.Event(t, "received X��[2J").Attributes["message.problem"]; problem != "a�b" || len(in.Attributes["sip.call_id"]) > 600 {
		t.Errorf("got:\n%v", trace)
	}
}

func TestRepeatedParametersShareAnAttribute(t *testing.T) {
	twice := isup.New(isup.CPG, isup.HopCounter{Count: 1}, isup.HopCounter{Count: 2})
	trace, _ := observe(t, Config{}, slices.Concat(setUp(false), []call.Record{message(1, false, "INFO", twice)}, hangUp))
	wantAttributes(t, trace.Span(t, "leg.outgoing").Event(t, "received INFO").Attributes, map[string]string{"isup.hop_counter": "count=1; count=2"})
}
