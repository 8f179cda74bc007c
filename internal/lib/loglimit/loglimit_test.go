package loglimit

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAllow(t *testing.T) {
	var l Limiter
	start := time.Time{} // A protocol machine under test may start its clock here.
	for _, c := range []struct {
		second int
		want   bool
	}{{0, true}, {0, false}, {9, false}, {10, true}, {19, false}, {35, true}} {
		if got := l.Allow(start.Add(time.Duration(c.second)*time.Second), 10*time.Second); got != c.want {
			t.Errorf("at %d s: got %v", c.second, got)
		}
	}
	if n := testing.AllocsPerRun(10, func() { l.Allow(start, time.Second) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestEachLevelHasItsLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		log := New(slog.New(slog.NewTextHandler(&out, nil)), 2)
		for range 5 {
			log.With("peer", 1).Warn("flood")
		}
		log.Error("fault")
		time.Sleep(time.Second)
		log.Warn("later")
		for text, want := range map[string]int{"flood peer=1\n": 2, "fault\n": 1, "later lines_skipped=3\n": 1} {
			if got := strings.Count(out.String(), text); got != want {
				t.Errorf("%q is there %d times, want %d:\n%s", text, got, want, &out)
			}
		}
	})
}
