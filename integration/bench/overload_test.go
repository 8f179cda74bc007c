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
const share = 0.15

// refusable returns the caller's scenario, with a branch that acknowledges a 503.
func refusable(b *testing.B) string {
	return writeFile(b, "uac.xml", strings.NewReplacer(
		`<recv response="180"`, `<recv response="503" optional="true" next="refused"/><recv response="180"`,
		`</scenario>`, readFile(b, "testdata/refused.xml")+`</scenario>`,
	).Replace(readFile(b, callerScenario)))
}

// limited is a gateway with little CPU, and a second caller's trunk.
func limited(second *rig.SIPp) server {
	return func(b *testing.B, caller, called netip.AddrPort) (netip.AddrPort, map[string]*rig.Process) {
		at, p := startGateway(b, fmt.Sprintf("trunks: {"+callerTrunk+", "+calledTrunk+", c: {type: sip-i, peers: '%s'}}\n"+
			"routes: [{from: a, to: b}, {from: c, to: b}]\n", caller, called, second.URL()))
		p.LimitCPU(share)
		return at, map[string]*rig.Process{"isthmus": p}
	}
}

// BenchmarkOverload finds the highest rate at which no call is refused, and then
// offers three times that.
func BenchmarkOverload(b *testing.B) {
	capacity := 0
	for rate := 400; capacity == 0 && rate == 400 || capacity == rate-100; rate += 100 {
		once(b, fmt.Sprint("capacity/", rate), func(b *testing.B) {
			l := newLoad(b, refusable(b), limited(rig.NewSIPp(b, callerScenario)))
			calls := l.offer(rate, *length/2, time.Second)
			l.watch(*length/2 + 4*time.Second)
			if refused := count(l.counters, "_503_Recv"); refused == 0 && int(l.completed()) == calls {
				capacity = rate
			}
			b.ReportMetric(count(l.counters, "_503_Recv"), "refused")
		})
	}
	if capacity == 0 {
		return
	}
	once(b, fmt.Sprint("emergency/", 3*capacity), func(b *testing.B) {
		urgent := rig.NewSIPp(b, writeFile(b, "uac.xml", strings.ReplaceAll(readFile(b, callerScenario), "+4930123456", "112")))
		l := newLoad(b, refusable(b), limited(urgent))
		calls := float64(l.offer(3*capacity, *length, time.Second))
		emergencies := float64(offer(urgent, l.target, 5, *length-2*time.Second, time.Second))
		l.finish()
		refused := count(l.counters, "_503_Recv")
		b.ReportMetric((l.completed()-refused)/length.Seconds()/float64(capacity), "completed/capacity")
		b.ReportMetric(refused, "refused")
		b.ReportMetric(calls-l.completed(), "failed-otherwise")
		b.ReportMetric(emergencies-count(urgent.Stop(), "SuccessfulCall(C)"), "emergency-failed")
		b.ReportMetric(l.peak["isthmus"], "MB")
	})
	once(b, fmt.Sprint("recovery/", 3*capacity), func(b *testing.B) {
		after := rig.NewSIPp(b, refusable(b))
		l := newLoad(b, refusable(b), limited(after))
		l.offer(3*capacity, *length/4, time.Second)
		l.watch(*length / 4)
		calls := offer(after, l.target, capacity/2, 5*time.Second, time.Second)
		counters := after.Wait(time.Minute)
		b.ReportMetric(count(counters, "_503_Recv"), fmt.Sprintf("refused-of-the-next-%d", calls))
	})
}
