package telemetry

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/netip"
	"os"
	"strings"
	"sync"
	"testing"

	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "OTEL_") {
			os.Unsetenv(name)
		}
	}
	os.Exit(m.Run())
}

// logs keeps what a JSON logger writes.
type logs struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *logs) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logs) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *logs) logger(level slog.Level) *slog.Logger {
	return slog.New(slog.NewJSONHandler(l, &slog.HandlerOptions{Level: level}))
}

// lines returns the lines with a message, or with "" all.
func (l *logs) lines(t *testing.T, message string) (lines []map[string]any) {
	t.Helper()
	for text := range strings.Lines(l.String()) {
		var line map[string]any
		if err := json.Unmarshal([]byte(text), &line); err != nil {
			t.Fatalf("log line %q: %v", text, err)
		}
		if message == "" || line["msg"] == message {
			lines = append(lines, line)
		}
	}
	return lines
}

func start(t testing.TB, c Config) *Telemetry {
	t.Helper()
	tel, err := New(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = tel.Shutdown(done()) })
	return tel
}

func done() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

// player returns a function that plays a call as a switch would.
func player(calls *ledger.Ledger, tel *Telemetry) func(id string, records []call.Record) {
	observers := calls.Observers(tel.Follow)
	return func(id string, records []call.Record) {
		account, watch := observers[0](id), observers[1](id)
		if tel.Exports() {
			defer calls.Tracer(id).Context(1) // as a trusted trunk's leg would ask
		}
		for _, r := range records {
			account(r)
			watch(r)
		}
	}
}

func play(tel *Telemetry, id string, records []call.Record) {
	player(new(ledger.Ledger), tel)(id, records)
}

// observe returns the exported trace of one call, and its logs at Debug.
func observe(t *testing.T, c Config, records []call.Record) (otlptest.Trace, *logs) {
	t.Helper()
	return observeIn(t, new(ledger.Ledger), c, records)
}

func observeIn(t *testing.T, calls *ledger.Ledger, c Config, records []call.Record) (otlptest.Trace, *logs) {
	t.Helper()
	collector, log := otlptest.Start(t), new(logs)
	c.OTLP, c.Logger = collector.URL, log.logger(slog.LevelDebug)
	tel := start(t, c)
	player(calls, tel)("CALL", records)
	if err := tel.Shutdown(t.Context()); err != nil {
		t.Fatal(err)
	}
	return collector.WaitTrace(t, "call.id", "CALL"), log
}

// queued empties the queue of a Telemetry that has been shut down.
func queued(t *testing.T, tel *Telemetry) (spans []*tracepb.Span) {
	t.Helper()
	for range tel.export.queue.waiting() {
		var scope tracepb.ScopeSpans
		if err := proto.Unmarshal(tel.export.queue.take().encoded, &scope); err != nil {
			t.Fatal(err)
		}
		spans = append(spans, scope.GetSpans()...)
	}
	return spans
}

func wantAttributes(t *testing.T, got, want map[string]string) {
	t.Helper()
	for key, value := range want {
		if got[key] != value {
			t.Errorf("%s is %q, want %q", key, got[key], value)
		}
	}
}

func message(leg call.LegID, sent bool, name string, m *isup.Message) call.Message {
	peer := netip.AddrPortFrom(netip.MustParseAddr("192.0.2.1"), 5060+uint16(leg))
	return call.Message{Leg: leg, Sent: sent, Name: name, Peer: peer, CallID: []string{"in@pbx", "out", "again"}[leg], ISUP: m}
}

func iam(presentation isup.Presentation) *isup.Message {
	return isup.New(isup.IAM,
		isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary, isup.Medium3k1Audio,
		isup.CalledPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Digits: "846500412"},
		isup.CallingPartyNumber{Nature: isup.NationalNumber, Plan: isup.PlanISDN, Presentation: presentation, Screening: isup.NetworkProvided, Digits: "701740605"})
}

// setUp is the start of a call from SIP to SIP-I.
func setUp(restricted bool) []call.Record {
	presentation := isup.PresentationAllowed
	if restricted {
		presentation = isup.PresentationRestricted
	}
	return []call.Record{
		call.LegOpened{Leg: 0, Trunk: "office"},
		message(0, false, "INVITE", nil),
		message(0, true, "100 Trying", nil),
		call.Identified{Called: "+46846500412", Calling: "+46701740605", Restricted: restricted},
		call.Changed{Leg: 0, Change: interwork.Change{Field: "called", Before: "0846500412", After: "+46846500412", Rule: "dialled with 0"}},
		call.LegOpened{Leg: 1, Trunk: "carrier"},
		call.Changed{Leg: 1, Change: interwork.Change{Field: "calling", Before: "+46701740605", After: "701740605 (NoA 3)", Rule: "national", Restricted: restricted}},
		message(1, true, "INVITE", iam(presentation)),
	}
}

var answer = []call.Record{
	message(1, false, "180 Ringing", isup.New(isup.ACM, isup.BackwardCallIndicators{CalledPartyStatus: isup.StatusSubscriberFree})),
	call.Entered{Phase: call.Alerting},
	message(0, true, "180 Ringing", nil),
	message(1, false, "200 OK", isup.New(isup.ANM)),
	call.Entered{Phase: call.Answered},
	message(0, true, "200 OK", nil),
}

func end(by call.Party, cause isup.Cause, why string) []call.Record {
	return []call.Record{
		call.Released{By: by, Cause: cause, Why: why},
		call.Entered{Phase: call.Releasing},
		call.LegClosed{Leg: 0},
		message(1, true, "BYE", isup.New(isup.REL, isup.CauseIndicators{Value: cause})),
		call.LegClosed{Leg: 1},
		call.Ended{},
	}
}

var hangUp = end(call.Caller, isup.CauseNormalClearing, "")

// ownTrace returns, in hex, the id of the trace that the call "CALL" starts.
func ownTrace() string {
	id, _ := idsOf("CALL")
	return id.String()
}
