package telemetry

import (
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/otlptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// heldCall has every record of a call from SIP to SIP-I, up to the caller's ACK.
func heldCall(restricted bool) []call.Record {
	start := setUp(restricted)
	return slices.Concat(start[:7], []call.Record{
		call.Changed{Leg: 1, Change: interwork.Change{Field: "called", Before: "+46846500412", After: "846500412 (NoA 3)", Rule: "ITS 6.1 case 1: national number"}},
		start[7],
		message(1, false, "100 Trying", nil),
	}, answer[:4], []call.Record{message(1, true, "ACK", nil)}, answer[4:], []call.Record{message(0, false, "ACK", nil)})
}

func wholeCall(restricted bool) []call.Record {
	return slices.Concat(heldCall(restricted), []call.Record{message(0, false, "BYE", nil), message(0, true, "200 OK (BYE)", nil)},
		hangUp[:4], []call.Record{message(1, false, "200 OK (BYE)", isup.New(isup.RLC))}, hangUp[4:])
}

func TestAnUnsampledCallAllocatesLittle(t *testing.T) {
	allocations := func(otlp string) float64 {
		play, records := player(new(ledger.Ledger), start(t, Config{OTLP: otlp, Sampling: none})), wholeCall(false)
		return testing.AllocsPerRun(100, func() { play("CALL", records) })
	}
	// The trace and the traceparent; and its journal, if the pool has lost it.
	if off, unsampled := allocations(""), allocations(otlptest.Start(t).URL); off > 8 || unsampled > off+3 {
		t.Errorf("%v allocations without a collector, %v with one", off, unsampled)
	}
}

func TestAHeldCallPinsLittle(t *testing.T) {
	const calls = 2000
	t.Setenv("OTEL_BSP_MAX_QUEUE_SIZE", "1") // so that no span stays in this process
	held := func(c Config) int {
		play, accounts := player(new(ledger.Ledger), start(t, c)), heldCall(false)
		var before, after runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&before)
		for i := range calls {
			play(strconv.Itoa(i), accounts)
		}
		runtime.GC()
		runtime.ReadMemStats(&after)
		runtime.KeepAlive(play)
		return (int(after.HeapAlloc) - int(before.HeapAlloc)) / calls
	}
	url := otlptest.Start(t).URL
	off := held(Config{})
	sampled, unsampled := held(Config{OTLP: url})-off, held(Config{OTLP: url, Sampling: none})-off
	t.Logf("bytes of a held call: %d sampled, %d unsampled", sampled, unsampled)
	if sampled > 700 || unsampled > 1700 {
		t.Error("that is too many")
	}
}
