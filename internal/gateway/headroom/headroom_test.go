package headroom

import (
	"runtime"
	"runtime/metrics"
	"testing"
)

func TestPercent(t *testing.T) {
	for live, want := range map[uint64]int{0: 1200, 12 << 20: 400, 48 << 20: 100, 400 << 20: 50} {
		if got := percent(live); got != want {
			t.Errorf("with %d bytes live: %d%%, want %d%%", live, got, want)
		}
	}
}

func TestKeepFollowsTheHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	Keep()
	held := make([]byte, 200<<20)
	for setting := []metrics.Sample{{Name: "/gc/gogc:percent"}}; ; runtime.GC() { // until the test's deadline
		metrics.Read(setting)
		if setting[0].Value.Uint64() == leastShare {
			break
		}
	}
	runtime.KeepAlive(held)
}
