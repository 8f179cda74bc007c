package headroom

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestPercent(t *testing.T) {
	for live, want := range map[uint64]int{0: 1200, 12 << 20: 400, 48 << 20: 100, 400 << 20: 50} {
		if got := percent(live); got != want {
			t.Errorf("with %d bytes live: %d%%, want %d%%", live, got, want)
		}
	}
}

func gcPercent() uint64 {
	setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(setting)
	return setting[0].Value.Uint64()
}

// expectPercent runs collections until the collector's setting is the one wanted.
func expectPercent(t *testing.T, when string, want uint64) {
	t.Helper()
	for deadline := time.Now().Add(10 * time.Second); gcPercent() != want; runtime.GC() {
		if time.Now().After(deadline) {
			t.Fatalf("%s: GOGC is %d, want %d", when, gcPercent(), want)
		}
	}
}

func TestKeepFollowsTheHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	Keep()
	expectPercent(t, "with a small heap", 1200)

	held := make([]byte, 200<<20)
	expectPercent(t, "with 200 MiB live", 50)
	runtime.KeepAlive(held)

	expectPercent(t, "after the heap has shrunk", 1200)
}
