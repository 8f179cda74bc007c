package telemetry

import (
	"fmt"
	"log/slog"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/isup"
)

var none = Sampling{Ratio: new(0.0)}

const (
	callersTrace = "0af7651916cd43dd8448eb211c80319c"
	callersSpan  = "b7ad6b7169203331"
	sampledCall  = "00-" + callersTrace + "-" + callersSpan + "-01"
	skippedCall  = "00-" + callersTrace + "-" + callersSpan + "-00"
)

// joined plays a call that comes with a context, and returns its account.
func joined(tel *Telemetry, with call.TraceContext, records []call.Record) *ledger.Call {
	calls := new(ledger.Ledger)
	observers := calls.Observers(tel.Follow)
	account, watch, c := observers[0]("CALL"), observers[1]("CALL"), calls.Find("CALL")
	calls.Tracer("CALL").Join(with)
	for _, r := range records {
		account(r)
		watch(r)
	}
	return c
}

func TestWhoIsSampled(t *testing.T) {
	collector := otlptest.Start(t)
	for name, tt := range map[string]struct {
		sampling Sampling
		env      string
		parent   string
		want     bool
	}{
		"by default":                   {want: true},
		"at ratio 0":                   {sampling: none},
		"with the sampler off":         {env: "OTEL_TRACES_SAMPLER=always_off"},
		"at the variables' ratio":      {env: "OTEL_TRACES_SAMPLER=TraceIDRatio OTEL_TRACES_SAMPLER_ARG=0"},
		"where the key beats them":     {sampling: Sampling{Ratio: new(1.0)}, env: "OTEL_TRACES_SAMPLER=always_off", want: true},
		"as the parent is":             {sampling: none, parent: sampledCall, want: true},
		"as the parent is not":         {parent: skippedCall},
		"as the parent is, by name":    {env: "OTEL_TRACES_SAMPLER=parentbased_always_off", parent: sampledCall, want: true},
		"where parents do not count":   {env: "OTEL_TRACES_SAMPLER=traceidratio", sampling: none, parent: sampledCall},
		"for a called prefix":          {sampling: Sampling{none.Ratio, []string{"112", "+4684"}}, parent: skippedCall, want: true},
		"for a withheld caller":        {sampling: Sampling{none.Ratio, []string{"+46701740605"}}, want: true},
		"for numbers that only differ": {sampling: Sampling{none.Ratio, []string{"+467017406051", "4684", "+4685"}}},
	} {
		t.Run(name, func(t *testing.T) {
			setenv(t, tt.env)
			c := joined(start(t, Config{OTLP: collector.URL, Sampling: tt.sampling}), call.TraceContext{Parent: tt.parent}, setUp(true))
			if sent := c.Tracer.Context(1).Parent; c.Trace.Exported != tt.want || strings.HasSuffix(sent, "-01") != tt.want {
				t.Errorf("exported: %v, and %s is sent on", c.Trace.Exported, sent)
			}
		})
	}
}

func TestSamplingChangesOnTheRun(t *testing.T) {
	collector := otlptest.Start(t)
	tel := start(t, Config{OTLP: collector.URL, Sampling: none})
	play(tel, "BEFORE", answeredCall)
	tel.SetSampling(Sampling{none.Ratio, []string{"+468"}})
	play(tel, "AFTER", answeredCall)
	if err := tel.Shutdown(t.Context()); err != nil || len(collector.WaitTrace(t, "call.id", "AFTER")) != len(collector.Spans()) {
		t.Errorf("got %v and:\n%v", err, otlptest.Trace(collector.Spans()))
	}
}

func TestPrefixesMatchAsALoopWould(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		digits := rapid.StringMatching(`[12]{1,4}`)
		all, number := rapid.SliceOf(digits).Draw(t, "prefixes"), digits.Draw(t, "number")
		want := slices.ContainsFunc(all, func(prefix string) bool { return strings.HasPrefix(number, prefix) })
		if newPrefixes(all).match(number) != want {
			t.Errorf("want %v", want)
		}
	})
}

func TestAFailedCallGetsTheSameTraceUnsampled(t *testing.T) {
	shape := func(trace otlptest.Trace) string { // less what a span that is sent early cannot know
		slices.SortStableFunc(trace, func(a, b otlptest.Span) int { return strings.Compare(a.Name, b.Name) })
		for _, s := range trace {
			delete(s.Attributes, "call.talk_ms")
			if s.Name != "call" {
				delete(s.Attributes, "call.cause")
				delete(s.Attributes, "call.outcome")
			}
		}
		return trace.String()
	}
	for name, records := range map[string][]call.Record{
		"before the answer": slices.Concat(setUp(true), answer[:3], end(call.Called, 34, "")),
		"after it":          slices.Concat(setUp(true), answer, end(call.Called, 41, "")),
		"in the release":    slices.Concat(setUp(true), answer, hangUp[:2], []call.Record{call.Panicked{Value: "boom"}}, hangUp[2:]),
	} {
		sampled, _ := observe(t, Config{}, records)
		late, _ := observe(t, Config{Sampling: none}, records)
		if got, want := shape(late), shape(sampled); got != want || !late.Span(t, "call").Error || strings.Contains(got, "1740605") {
			t.Errorf("%s: got:\n%swant:\n%s", name, got, want)
		}
	}
}

func TestOnlyAFailureIsTracedLate(t *testing.T) {
	tel := start(t, Config{OTLP: otlptest.Start(t).URL, Sampling: none})
	for cause, want := range map[isup.Cause]bool{17: false, 19: false, 34: true} {
		if c := joined(tel, call.TraceContext{}, slices.Concat(setUp(false), end(call.Called, cause, ""))); c.Snapshot().Trace.Exported != want {
			t.Errorf("cause %d: exported is not %v", cause, want)
		}
	}
}

func TestWithoutMemoryADroppedCallLosesItsSetUp(t *testing.T) {
	collector := otlptest.Start(t)
	tel := start(t, Config{OTLP: collector.URL, Sampling: none})
	dropped := slices.Concat(setUp(false), answer, end(call.Called, 41, ""))
	play(tel, "FIRST", dropped)
	if !tel.export.budget.take(maxReserved) {
		t.Fatal("a call that has ended still holds memory")
	}
	play(tel, "CALL", dropped)
	if err := tel.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	trace := collector.WaitTrace(t, "call.id", "CALL")
	wantAttributes(t, trace.Span(t, "leg.outgoing").Attributes, map[string]string{"events_omitted": "4", "sip.call_id": "out"})
	trace.Span(t, "phase.release").Event(t, "sent BYE")
	if len(trace) != spansPerCall {
		t.Errorf("got:\n%v", trace)
	}
}

func TestAStormOfFailuresIsRationedByCause(t *testing.T) {
	log := new(logs)
	tel := start(t, Config{OTLP: otlptest.Start(t).URL, Sampling: none, Logger: log.logger(slog.LevelWarn)})
	f, from, admitted := &tel.export.failures, time.Now(), 0
	for i := range 10_000 { // in ten seconds
		if f.admit(42, from.Add(time.Duration(i)*time.Millisecond)) {
			admitted++
		}
	}
	if want := failureBurst + 10*failureRate - 1; admitted != want {
		t.Errorf("%d were admitted, want %d", admitted, want)
	}
	f.fullAt[42] = from.Add(time.Hour) // however slow this machine is
	for _, tt := range []struct {
		cause           isup.Cause
		emergency, want bool
	}{{42, false, false}, {42, true, true}, {3, false, true}} {
		records := slices.Concat([]call.Record{call.LegOpened{}, call.Identified{Emergency: tt.emergency}}, end(call.Gateway, tt.cause, "no"))
		if joined(tel, call.TraceContext{}, records).Trace.Exported != tt.want {
			t.Errorf("%+v", tt)
		}
	}
	_ = tel.Shutdown(t.Context())
	if want := fmt.Sprintf(`"total":%d,"error":"more than 100 calls a second fail with cause 42"`, 10_001-admitted); !strings.Contains(log.String(), want) {
		t.Errorf("the log lacks %s:\n%s", want, log)
	}
}

func TestACallJoinsItsCallersTrace(t *testing.T) {
	collector, log := otlptest.Start(t), new(logs)
	tel := start(t, Config{OTLP: collector.URL, Logger: log.logger(slog.LevelInfo)})
	c := joined(tel, call.TraceContext{Parent: sampledCall}, answeredCall)
	if err := tel.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	trace := collector.WaitTrace(t, "call.id", "CALL")
	if root := trace.Span(t, "call"); root.TraceID != callersTrace || root.ParentID != callersSpan || log.lines(t, "call ended")[0]["trace_id"] != callersTrace {
		t.Errorf("trace %s under %s, and the log:\n%s", root.TraceID, root.ParentID, log)
	}
	if got, want := c.Tracer.Context(1).Parent, "00-"+callersTrace+"-"+trace.Span(t, "leg.outgoing").ID+"-01"; got != want {
		t.Errorf("sent %s, want %s", got, want)
	}
}

func TestAMalformedContextIsIgnored(t *testing.T) {
	tel := start(t, Config{OTLP: otlptest.Start(t).URL})
	for _, parent := range []string{
		"", "junk", sampledCall[1:], sampledCall + "-more", strings.ToUpper(sampledCall), "ff" + sampledCall[2:],
		strings.Replace(sampledCall, callersTrace, strings.Repeat("0", 32), 1), strings.Replace(sampledCall, callersSpan, strings.Repeat("0", 16), 1),
	} {
		c := joined(tel, call.TraceContext{Parent: parent, State: "a=1"}, setUp(false))
		if c.Trace.ID.String() != ownTrace() || c.Tracer.Context(1).State != "" {
			t.Errorf("%q was believed", parent)
		}
	}
	var long []string
	for i := range 30 {
		long = append(long, "vendor"+strconv.Itoa(i)+"=0123456789")
	}
	for state, want := range map[string]string{"a=1, b=2": "a=1,b=2", "a=1\r\nVia: x": "", "junk": "", strings.Join(long, ","): ""} {
		c := joined(tel, call.TraceContext{Parent: sampledCall, State: state}, setUp(false))
		if got := c.Tracer.Context(1).State; got != want || c.Trace.ID.String() != callersTrace {
			t.Errorf("%q is sent on as %q, in trace %s", state, got, c.Trace.ID)
		}
	}
}

// FuzzPeersText checks that whatever a peer sends, what is passed on is one
// well-formed header each, and the spans are valid protobuf.
func FuzzPeersText(f *testing.F) {
	f.Add(sampledCall, "a=1", []byte{0x06, 0x16, 0x14, 0x00})
	f.Add("\xff", "\r\n", []byte{0x28, 0x09, 0x00})
	f.Add("", "", []byte{0xf0})
	tel := start(f, Config{OTLP: otlptest.Start(f).URL, Sampling: Sampling{Always: []string{"+"}}})
	_ = tel.Shutdown(f.Context()) // so the spans stay in the queue
	wellFormed := regexp.MustCompile(`^00-[0-9a-f]{32}-[0-9a-f]{16}-01 [ -~]*$`)
	f.Fuzz(func(t *testing.T, parent, state string, octets []byte) {
		decoded, _ := isup.Decode(octets)
		odd := call.Message{Name: parent, CallID: state, Problem: string(octets), ISUP: decoded}
		c := joined(tel, call.TraceContext{Parent: parent, State: state}, slices.Concat(setUp(true), []call.Record{odd}, end(call.Gateway, 41, state)))
		if sent := c.Tracer.Context(1); !wellFormed.MatchString(sent.Parent + " " + sent.State) {
			t.Errorf("sent %q", sent)
		}
		if spans := queued(t, tel); len(spans) != 5 {
			t.Errorf("got %v", spans)
		}
	})
}
