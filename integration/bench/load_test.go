package bench

import (
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

const (
	callerScenario = "../testdata/uac_sipi.xml"
	calledScenario = "../testdata/uas_sipi.xml"
)

// load is SIPp calling SIPp through a server. Calls ring for 100 ms.
type load struct {
	caller, called *rig.SIPp
	target         netip.AddrPort
	processes      map[string]*rig.Process
	meters         map[string]rig.Meter
	peak           map[string]float64 // megabytes
	counters       map[string]string  // the caller's
}

func newLoad(b *testing.B, scenario string, start server) *load {
	l := &load{caller: rig.NewSIPp(b, scenario), called: rig.NewSIPp(b, calledScenario), meters: map[string]rig.Meter{}, peak: map[string]float64{}}
	l.called.Start("-d", "100")
	l.target, l.processes = start(b, l.caller.Addr, l.called.Addr)
	for name, p := range l.processes {
		l.meters[name] = p.Meter()
	}
	return l
}

// offer has the caller make calls at a rate for a time. Each talks for hold.
func (l *load) offer(rate int, length, hold time.Duration) (calls int) {
	return offer(l.caller, l.target, rate, length, hold)
}

func offer(caller *rig.SIPp, target netip.AddrPort, rate int, length, hold time.Duration) (calls int) {
	calls = int(float64(rate) * length.Seconds())
	n := strconv.Itoa(calls)
	caller.Start(target.String(), "-r", strconv.Itoa(rate), "-m", n, "-l", n, "-d", strconv.FormatInt(hold.Milliseconds(), 10), "-recv_timeout", "33000")
	return calls
}

// watch follows the load for a time, or until the caller is done.
func (l *load) watch(limit time.Duration) {
	for end, exited := time.Now().Add(limit), false; !exited && time.Now().Before(end); {
		time.Sleep(min(time.Second, time.Until(end)))
		for name, meter := range l.meters {
			l.peak[name] = max(l.peak[name], meter.Megabytes())
		}
		l.counters, exited = l.caller.Progress()
	}
}

func (l *load) finish() { l.watch(time.Hour) }

func (l *load) completed() float64 { return count(l.counters, "SuccessfulCall(C)") }

// count adds up SIPp's counters whose names end so.
func count(counters map[string]string, suffix string) (total float64) {
	for name, value := range counters {
		if n, err := strconv.ParseFloat(value, 64); err == nil && strings.HasSuffix(name, suffix) {
			total += n
		}
	}
	return total
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
