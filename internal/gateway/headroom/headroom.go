// Package headroom tunes GOGC, which sets how much garbage may build up between two runs of Go's garbage collector.
//
// The default allows as much garbage as there is live heap, which suits neither end of a gateway's
// range: with few calls the collector runs many times a second, and with 100,000 calls memory doubles.
package headroom

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	least      = 48 << 20 // the least headroom, in bytes
	leastShare = 50       // the least headroom, in percent of the live heap
	smallHeap  = 4 << 20  // the runtime's minimum heap size, which it also scales by GOGC
)

// Keep adjusts GOGC after each collection, for the life of the process. It does nothing if the operator has set GOGC.
func Keep() {
	if os.Getenv("GOGC") == "" {
		adjust()
	}
}

func adjust() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), func(struct{}) { adjust() }, struct{}{}) // The next collection runs this cleanup.
}

func percent(live uint64) int { return max(leastShare, int(100*least/max(live, smallHeap))) }
