package cluster

import (
	"syscall"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/natstest"
)

// BenchmarkStoredCall reports the CPU time that storing and deleting a call adds
// to the node's process, at 5,000 calls a second. NATS's own is not in it.
func BenchmarkStoredCall(b *testing.B) {
	const perTick, tick, ticksHeld = 5, time.Millisecond, 200
	server := natstest.Start(b)
	direct := func(h *host) { h.config.Servers, h.config.Lease = []string{"nats://" + server.Addr()}, 5*time.Second }
	cpu := func() time.Duration {
		var u syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u) // it fails only for bad arguments
		return time.Duration(u.Utime.Nano() + u.Stime.Nano())
	}
	run := func(h *host) (microseconds float64) {
		ticks, began := b.N/perTick+1, cpu()
		ticker := time.NewTicker(tick)
		defer ticker.Stop()
		for n := range ticks + ticksHeld {
			<-ticker.C
			if n < ticks {
				h.connect(perTick)
			}
			if n >= ticksHeld {
				h.hangUpFirst(perTick)
			}
		}
		h.expectCalls(0)
		return float64((cpu() - began).Microseconds()) / float64(ticks*perTick)
	}
	alone := start(b, server, "alone", direct, func(h *host) { h.keeper = nil })
	without := run(alone)
	alone.leave()
	h := start(b, server, "a", direct)
	with := run(h)
	writes := must(h.epoch.Load().stream.Info(b.Context())).State.LastSeq
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(with-without, "added-µs/call")
	b.ReportMetric(float64(writes)/float64(b.N), "writes/call")
}
