package bench

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

// share is the part of a core that the gateway gets, so that SIPp can overload it.
const share = 0.3

// refusable returns the caller's scenario, with a branch that acknowledges a 503.
func refusable(b *testing.B) string {
	return writeFile(b, "uac.xml", strings.NewReplacer(
		`<recv response="180"`, `<recv response="503" optional="true" next="refused"/><recv response="180"`,
		`</scenario>`, readFile(b, "testdata/refused.xml")+`</scenario>`,
	).Replace(readFile(b, callerScenario)))
}

// twoCallers is a gateway with a second caller's trunk.
func twoCallers(second *rig.SIPp) server {
	return func(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
		at, p := startGateway(b, fmt.Sprintf("trunks: {"+callerTrunk+", "+calledTrunk+", c: {type: sip-i, peers: '%s'}}\n"+
			"routes: [{from: a, to: b}, {from: c, to: b}]\n", caller, called, second.URL()))
		return at, map[string]*rig.Process{"isthmus": p}
	}
}

// warmUp is how long calls come before the CPU is limited. Memory that is touched
// for the first time costs several times as much.
const warmUp = 4 * time.Second

// squeeze offers calls, and limits the gateway's CPU for all but the warm-up.
func (l *load) squeeze(rate int, length time.Duration) (calls float64) {
	calls = float64(l.offer(rate, warmUp+length, time.Second))
	l.watch(warmUp)
	l.processes["isthmus"].LimitCPU(share)
	return calls
}

func (l *load) refused() float64 { return count(l.counters, "_503_Recv") }

// BenchmarkOverload finds the highest rate at which no call is refused, and then
// offers three times that.
func BenchmarkOverload(b *testing.B) {
	capacity := 0
	for rate := 500; rate == 500 || capacity == rate-100; rate += 100 {
		once(b, fmt.Sprint("capacity/", rate), func(b *testing.B) {
			l := newLoad(b, refusable(b), twoCallers(rig.NewSIPp(b, callerScenario)))
			calls := l.squeeze(rate, *length/4)
			l.watch(*length/4 + 4*time.Second)
			if l.refused() == 0 && l.completed() == calls {
				capacity = rate
			}
			b.ReportMetric(l.refused(), "refused")
		})
	}
	if capacity == 0 {
		return
	}
	once(b, fmt.Sprint("emergency/", 3*capacity), func(b *testing.B) {
		urgent := rig.NewSIPp(b, writeFile(b, "uac.xml", strings.ReplaceAll(readFile(b, callerScenario), "+4930123456", "112")))
		l := newLoad(b, refusable(b), twoCallers(urgent))
		calls := l.squeeze(3*capacity, *length)
		emergencies := float64(offer(urgent, l.target, 5, *length-2*time.Second, time.Second))
		l.watch(2 * time.Second) // until the calls of the warm-up have ended
		start, answered := time.Now(), l.completed()-l.refused()
		l.watch(*length - 5*time.Second)
		b.ReportMetric((l.completed()-l.refused()-answered)/time.Since(start).Seconds()/float64(capacity), "completed/capacity")
		l.finish()
		b.ReportMetric(l.refused(), "refused")
		b.ReportMetric(calls-l.completed(), "failed-otherwise")
		b.ReportMetric(emergencies-count(urgent.Stop(), "SuccessfulCall(C)"), "emergency-failed")
		b.ReportMetric(l.peak["isthmus"], "MB")
	})
	once(b, fmt.Sprint("recovery/", 3*capacity), func(b *testing.B) {
		after := rig.NewSIPp(b, refusable(b))
		l := newLoad(b, refusable(b), twoCallers(after))
		l.squeeze(3*capacity, *length/4)
		l.watch(*length/4 + time.Second)
		calls := offer(after, l.target, capacity/2, 5*time.Second, time.Second)
		b.ReportMetric(count(after.Wait(time.Minute), "_503_Recv"), fmt.Sprintf("refused-of-the-next-%d", calls))
	})
}
