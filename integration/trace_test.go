package integration

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// traced is a gateway between scripted peers, and its collector.
type traced struct {
	*rig.Gateway
	office, carrier *siptest.Peer
	collector       *otlptest.Collector
}

func startTraced(t *testing.T, env ...string) traced {
	t.Helper()
	g := rig.NewGateway(t)
	g.Env = env
	s := traced{g, g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), otlptest.Start(t)}
	g.Start(officeConfig+`tracing: {otlp: "{{.OTLP}}"}`, rig.Vars{"Office": s.office.URL(), "Carrier": s.carrier.URL(), "OTLP": s.collector.URL})
	return s
}

// call makes a whole call from the office, and returns its two legs.
func (s traced) call(dialled string, options ...siptest.Option) (a, b *siptest.Dialog) {
	a = s.office.Invite(dialled, append(options, audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500400>"))...)
	b = connect(a, s.carrier)
	a.Request("BYE")
	a.Expect("200 BYE")
	b.Confirm("BYE", siptest.ISUP(rlc))
	return a, b
}

func TestCallIsTraced(t *testing.T) {
	t.Parallel()
	s := startTraced(t)
	a, b := s.call("46500412")
	trace := s.collector.WaitTrace(t, "call.called", "+46846500412")
	root, in, out := trace.Span(t, "call"), trace.Span(t, "leg.incoming"), trace.Span(t, "leg.outgoing")

	t.Run("spans", func(t *testing.T) {
		equal(t, "spans", len(trace), 7)
		for _, name := range []string{"leg.incoming", "leg.outgoing", "phase.setup", "phase.alerting", "phase.answered", "phase.release"} {
			span := trace.Span(t, name)
			equal(t, "the parent of "+name, span.ParentID, root.ID)
			if span.Start.Before(root.Start) || span.End.After(root.End) {
				t.Errorf("%s lasts from %v to %v, and the call from %v to %v", name, span.Start, span.End, root.Start, root.End)
			}
		}
		reached := root.Start
		for _, name := range []string{"phase.setup", "phase.alerting", "phase.answered", "phase.release"} {
			equal(t, "the start of "+name, trace.Span(t, name).Start, reached)
			reached = trace.Span(t, name).End
		}
		equal(t, "the end of the last phase", reached, root.End)
	})

	t.Run("attributes", func(t *testing.T) {
		equal(t, "service", root.Resource["service.name"], "isthmus")
		equal(t, "error", root.Error, false)
		for key, want := range map[string]string{
			"call.calling": "+46846500400", "call.from_trunk": "office", "call.to_trunk": "carrier",
			"call.outcome": "answered", "call.cause": "16", "call.released_by": "caller",
		} {
			equal(t, key, root.Attributes[key], want)
		}
		equal(t, "the incoming Call-ID", in.Attributes["sip.call_id"], a.Invite.Get("Call-ID"))
		equal(t, "the outgoing Call-ID", out.Attributes["sip.call_id"], b.Invite.Get("Call-ID"))
	})

	t.Run("messages", func(t *testing.T) {
		equal(t, "incoming", messagesOf(in),
			"received INVITE, sent 100 Trying, sent 180 Ringing, sent 200 OK")
		equal(t, "outgoing", messagesOf(out),
			"sent INVITE IAM, received 180 Ringing ACM, received 200 OK ANM, sent ACK")
		release := trace.Span(t, "phase.release")
		equal(t, "after the set-up", messagesOf(trace.Span(t, "phase.answered"))+", "+messagesOf(release),
			"received ACK, received BYE, sent 200 OK (BYE), sent BYE REL, received 200 OK (BYE) RLC")
		contains(t, "the IAM's called number", out.Event(t, "sent INVITE").Attributes["isup.called_party_number"], "846500412", "national")
		contains(t, "the REL's cause", release.Event(t, "sent BYE").Attributes["isup.cause_indicators"], "16 (normal call clearing)")
	})

	t.Run("numbers", func(t *testing.T) {
		equal(t, "called, as read", changeOf(t, in, "called"), "46500412 → +46846500412 by ITS 6.1: subscriber number in the caller's area")
		equal(t, "called, as written", changeOf(t, out, "called"), "+46846500412 → 846500412 (NoA 3) by ITS 6.1 case 1: national number")
		equal(t, "calling, as written", changeOf(t, out, "calling"), "+46846500400 → 846500400 (NoA 3) by ITS 7 case 1: national number")
	})

	equal[any](t, "the log's trace id", s.ExpectLog("call ended")["trace_id"], root.TraceID)
}

func messagesOf(leg otlptest.Span) string {
	var names []string
	for _, e := range leg.Events {
		if e.Attributes["message.name"] != "" {
			names = append(names, strings.TrimSpace(e.Name+" "+e.Attributes["isup.type"]))
		}
	}
	return strings.Join(names, ", ")
}

func changeOf(t *testing.T, leg otlptest.Span, field string) string {
	t.Helper()
	a := leg.Event(t, "changed "+field).Attributes
	return fmt.Sprintf("%s → %s by %s", a["change.before"], a["change.after"], a["change.rule"])
}

func TestRestrictedCallerIsInNoTraceOrLog(t *testing.T) {
	t.Parallel()
	s := startTraced(t)
	s.call("0701740605", siptest.Header("Privacy", "id"))
	trace := s.collector.WaitTrace(t, "call.restricted", "true")
	s.ExpectLog("call ended")
	for what, text := range map[string]string{"the trace": trace.String(), "the log": s.Output()} {
		contains(t, what, text, "+46701740605")
		if strings.Contains(text, "46500400") {
			t.Errorf("%s shows the caller:\n%s", what, text)
		}
	}
}

func TestCallsCompleteWhileTheCollectorHangs(t *testing.T) {
	t.Parallel()
	// The export never times out, so a call that waited for it would never end.
	s := startTraced(t, "OTEL_BSP_EXPORT_TIMEOUT=3600000", "OTEL_EXPORTER_OTLP_TIMEOUT=3600000", "OTEL_BSP_MAX_QUEUE_SIZE=32")
	s.collector.Hang()
	s.call("0846500412")
	s.collector.WaitRequest(t)
	for range 50 { // ten times the spans that the queue holds
		s.call("0846500412")
	}
	s.ExpectIdle()
	s.Expect("the queue is full")
	s.Stop()
	equal(t, "spans that the collector took", len(s.collector.Spans()), 0)
}

func TestAReloadChangesTheSampling(t *testing.T) {
	t.Parallel()
	s := startTraced(t, "OTEL_TRACES_SAMPLER=always_off")
	s.call("0846500401")
	text, err := os.ReadFile(s.Config)
	if err == nil {
		err = os.WriteFile(s.Config, bytes.Replace(text, []byte("tracing: {"), []byte(`tracing: {always: "+468465004", `), 1), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	s.Hangup()
	s.Expect("tracing.always")
	s.call("0846500402")
	s.ExpectIdle()
	s.Stop()
	equal(t, "the second call's spans", len(s.collector.WaitTrace(t, "call.called", "+46846500402")), len(s.collector.Spans()))
}
