// Package bench measures the built gateway beside Kamailio, with SIPp on both
// sides. It holds benchmarks only: docs/reference/performance.md has their method and results.
package bench

import (
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

var (
	length = flag.Duration("length", 40*time.Second, "of each run; memory levels off after 32 s")
	rounds = flag.Int("rounds", 3, "how many runs a median is taken of")
)

func TestMain(m *testing.M) {
	flag.Parse()
	if flag.Lookup("test.bench").Value.String() == "" {
		return // without a build of the gateway
	}
	os.Exit(rig.Main(m))
}

// once runs a measurement as a benchmark of its own, whose processes end with it.
func once(b *testing.B, name string, measure func(*testing.B)) {
	b.Run(name, func(b *testing.B) {
		if b.N > 1 {
			b.Fatal("run this with -benchtime 1x")
		}
		measure(b)
		b.ReportMetric(0, "ns/op")
	})
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func check(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}
