package bench

import (
	"fmt"
	"testing"
	"time"
)

// BenchmarkCost has the servers take turns at 1,000 calls a second.
func BenchmarkCost(b *testing.B) {
	servers := []struct {
		name  string
		start server
	}{
		{"kamailio", kamailio}, {"isthmus", isthmus}, {"traced", traced("traced", "1")}, {"sampled", traced("sampled", "0.01")},
		{"m3ua", overM3UA}, {"recorded", recorded}, {"clustered", clustered},
	}
	cpu, memory := map[string][]float64{}, map[string][]float64{}
	for round := range *rounds {
		for _, s := range servers {
			once(b, fmt.Sprintf("%s/%d", s.name, round+1), func(b *testing.B) {
				l := newLoad(b, callerScenario, s.start)
				idle := map[string]time.Duration{}
				for name, meter := range l.meters {
					idle[name] = meter.CPU()
				}
				calls := float64(l.offer(1000, *length, time.Second))
				l.finish()
				for name, meter := range l.meters {
					each := milliseconds(meter.CPU()-idle[name]) / calls
					cpu[name], memory[name] = append(cpu[name], each), append(memory[name], l.peak[name])
					b.ReportMetric(each, name+"-ms/call")
					b.ReportMetric(l.peak[name], name+"-MB")
				}
				b.ReportMetric(calls-l.completed(), "failed")
			})
		}
	}
	ratio := func(what string, of map[string][]float64, over, under string) {
		if len(of[over]) > 0 && len(of[under]) > 0 {
			fmt.Printf("%s, %s to %s: %.3g / %.3g = %.2f\n", what, over, under, median(of[over]), median(of[under]), median(of[over])/median(of[under]))
		}
	}
	ratio("peak MB", memory, "isthmus", "kamailio")
	ratio("CPU ms a call", cpu, "isthmus", "kamailio")
	for _, name := range []string{"traced", "sampled", "to-m3ua", "from-m3ua", "recorded"} {
		ratio("CPU ms a call", cpu, name, "isthmus")
	}
	ratio("CPU ms a call", cpu, "clustered", "recorded")
}

// BenchmarkHighestRate raises each server's rate until a call fails, or SIPp
// cannot make the calls in time. "direct" has no server, and shows SIPp's own limit.
func BenchmarkHighestRate(b *testing.B) {
	for _, s := range []struct {
		name  string
		start server
		from  int
	}{{"kamailio", kamailio, 1000}, {"isthmus", isthmus, 2000}, {"direct", direct, 4000}} {
		for rate, carried := s.from, true; carried; rate += max(500, rate/4000*1000) {
			carried = false
			once(b, fmt.Sprintf("%s/%d", s.name, rate), func(b *testing.B) {
				l := newLoad(b, callerScenario, s.start)
				calls := float64(l.offer(rate, *length, time.Second))
				l.watch(*length + 4*time.Second)
				carried = l.completed() == calls
				b.ReportMetric(calls-l.completed(), "not-completed")
				b.ReportMetric(count(l.counters, "_Retrans"), "repeats")
				for _, meter := range l.meters {
					b.ReportMetric(milliseconds(meter.CPU())/calls, "ms/call")
				}
			})
		}
	}
}

// BenchmarkHeld keeps a number of answered calls up, while 1,000 a second begin and end.
func BenchmarkHeld(b *testing.B) {
	const rate = 1000
	for _, held := range []int{10_000, 100_000} {
		once(b, fmt.Sprint(held), func(b *testing.B) {
			hold := time.Duration(held/rate) * time.Second
			steady := hold + 33*time.Second // when the first BYE's transaction has gone too
			l := newLoad(b, callerScenario, isthmus)
			l.offer(rate, 2*(steady+*length), hold)
			l.watch(steady)
			meter, calls := l.meters["isthmus"], l.completed()
			before := meter.CPU()
			l.watch(*length)
			b.ReportMetric(milliseconds(meter.CPU()-before)/rate/length.Seconds(), "ms/call")
			b.ReportMetric((l.completed()-calls)/length.Seconds(), "calls/s")
			b.ReportMetric(count(l.counters, "CurrentCall"), "held")
			b.ReportMetric(count(l.counters, "FailedCall(C)"), "failed")
			b.ReportMetric(l.peak["isthmus"], "MB")
		})
	}
}
