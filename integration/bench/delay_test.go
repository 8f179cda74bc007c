package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/internal/tool/capture"
)

// BenchmarkDelay takes from a capture how long a server holds a call's INVITE and
// its 180 together, at 500 calls a second.
func BenchmarkDelay(b *testing.B) {
	for round := range *rounds {
		once(b, fmt.Sprint("relay/", round+1), func(b *testing.B) { measureDelay(b, relay) })
		once(b, fmt.Sprint("kamailio/", round+1), func(b *testing.B) { measureDelay(b, kamailio) })
		once(b, fmt.Sprint("isthmus/", round+1), func(b *testing.B) { measureDelay(b, isthmus) })
	}
}

func measureDelay(b *testing.B, start server) {
	l, path := newLoad(b, callerScenario, start), filepath.Join(b.TempDir(), "calls.pcapng")
	clear(l.meters) // reading a process's memory holds it up
	filter := fmt.Sprintf("udp and host %s and port %d", l.target.Addr(), l.target.Port())
	dumpcap := rig.Start(b, exec.Command(testenv.Tool(b, "dumpcap"), "-q", "-i", "lo", "-B", "64", "-f", filter, "-w", path))
	dumpcap.Expect("File: ")
	calls := l.offer(500, *length, time.Second)
	l.finish()
	dumpcap.Stop()

	delays := delaysIn(b, path, l, calls)
	slices.Sort(delays)
	b.ReportMetric(milliseconds(delays[calls/2]), "median-ms")
	b.ReportMetric(milliseconds(delays[calls*99/100]), "p99-ms")
}

// delaysIn pairs the messages by their order, which the gateway and SIPp both keep.
// Kamailio's workers may swap two, which evens its delays out a little.
func delaysIn(b *testing.B, path string, l *load, calls int) []time.Duration {
	type kind struct {
		status   int
		arriving bool
	}
	file, err := os.Open(path)
	check(b, err)
	defer file.Close()
	times := map[kind][]time.Time{}
	_, err = capture.Read(file, func(m *capture.Message) {
		if m.SIP != nil && m.SIP.Method == "INVITE" {
			k := kind{m.SIP.Status, m.Destination == l.target}
			times[k] = append(times[k], m.Time)
		}
	})
	check(b, err)
	delays := make([]time.Duration, calls)
	for _, status := range []int{0, 180} {
		in, out := times[kind{status, true}], times[kind{status, false}]
		if len(in) != calls || len(out) != calls {
			b.Fatalf("of status %d, %d came and %d left in %d calls", status, len(in), len(out), calls)
		}
		for i := range delays {
			delays[i] += out[i].Sub(in[i])
		}
	}
	return delays
}
