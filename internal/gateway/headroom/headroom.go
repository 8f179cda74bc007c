// Package headroom tells Go's collector how much garbage to allow.
//
// Its default, as much as is live, suits neither end of a gateway's range: with
// few calls it collects many times a second, and with 100,000 it doubles the memory.
package headroom

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	least      = 48 << 20 // bytes
	leastShare = 50       // percent of what is live
	smallHeap  = 4 << 20  // the runtime scales this floor of its own by the percentage too
)

// Keep adjusts the collector after each of its cycles, for the life of the
// process. It does nothing if the operator has set GOGC.
func Keep() {
	if os.Getenv("GOGC") == "" {
		adjust()
	}
}

func adjust() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { adjust() }, struct{}{}) // the next cycle frees it
}

func percent(live uint64) int { return max(leastShare, int(100*least/max(live, smallHeap))) }
