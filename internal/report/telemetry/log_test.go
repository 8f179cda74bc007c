package telemetry

import (
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/isthmus/isthmus/call"
)

func TestOneLineForEachCall(t *testing.T) {
	log := new(logs)
	play(start(t, Config{Logger: log.logger(slog.LevelInfo)}), "CALL", slices.Concat(setUp(true), end(call.Gateway, 18, "the peer did not respond")))
	lines := log.lines(t, "")
	if len(lines) != 1 {
		t.Fatalf("got:\n%s", log)
	}
	for key, want := range map[string]any{
		"level": "INFO", "msg": "call ended", "trace_id": ownTrace(), "outcome": "failed", "called": "+46846500412", "calling": "[masked]",
		"from_trunk": "office", "to_trunk": "carrier", "cause": 18.0, "released_by": "gateway", "reason": "the peer did not respond",
		"talk_ms": 0.0, "sip_call_id": "in@pbx",
	} {
		if lines[0][key] != want {
			t.Errorf("%s is %v, want %v", key, lines[0][key], want)
		}
	}
}

func TestDebugLinesAndPanics(t *testing.T) {
	trace, log := observe(t, Config{}, slices.Concat(setUp(false), []call.Record{call.Panicked{Value: "boom", Stack: "main.go:1"}}, hangUp))
	root := trace.Span(t, "call")
	var got []string
	for _, line := range log.lines(t, "")[1:] { // after "exporting traces"
		got = append(got, line["level"].(string)+" "+line["msg"].(string))
		if line["trace_id"] != root.TraceID {
			t.Errorf("no trace id in %v", line)
		}
	}
	want := []string{
		"DEBUG message received", "DEBUG message sent", "DEBUG field changed", "DEBUG field changed", "DEBUG message sent",
		"ERROR call panicked", "DEBUG message sent", "INFO call ended",
	}
	if !slices.Equal(got, want) || log.lines(t, "message sent")[1]["isup.type"] != "IAM" {
		t.Errorf("got:\n%s", log)
	}
	if !root.Error || root.Event(t, "exception").Attributes["exception.message"] != "boom" {
		t.Errorf("got:\n%v", trace)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestLoggerFormatAndLevel(t *testing.T) {
	for json, want := range map[bool]string{false: ` level=INFO msg=shown peer="a\nb"`, true: `"msg":"shown","peer":"a\nb"}`} {
		out := new(logs)
		log, flush := NewLogger(out, slog.LevelInfo, json)
		log.Debug("hidden")
		log.Info("shown", "peer", "a\nb")
		flush()
		if got := out.String(); !strings.HasSuffix(got, want+"\n") || strings.Count(got, "\n") != 1 {
			t.Errorf("got %q", got)
		}
	}
}

func TestLoggerOutlastsAStuckWriter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const lines = 5000
		out, unstuck := new(logs), make(chan struct{})
		log, flush := NewLogger(writerFunc(func(p []byte) (int, error) {
			<-unstuck
			return out.Write(p)
		}), slog.LevelInfo, true)
		for range lines {
			log.Info("line", "filler", strings.Repeat("x", 1000))
		}
		flush() // gives up
		close(unstuck)
		flush()
		written, dropped := len(out.lines(t, "line")), 0
		for _, notice := range out.lines(t, "log lines dropped") {
			dropped += int(notice["lines"].(float64))
		}
		if dropped == 0 || written+dropped != lines {
			t.Errorf("%d lines written and %d reported dropped, of %d", written, dropped, lines)
		}
	})
}

func TestLoggerCountsWhatItsWriterRefused(t *testing.T) {
	var works atomic.Bool
	out := new(logs)
	log, flush := NewLogger(writerFunc(func(p []byte) (int, error) {
		if !works.Load() {
			return 0, io.ErrShortWrite
		}
		return out.Write(p)
	}), slog.LevelError, true)
	log.Error("lost")
	log.Error("lost")
	flush()
	works.Store(true)
	log.Error("kept")
	flush()
	if got := out.lines(t, ""); len(got) != 2 || got[0]["msg"] != "kept" || got[1]["lines"] != 2.0 {
		t.Errorf("got:\n%s", out)
	}
}
