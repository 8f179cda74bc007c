package admin

import (
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/sip"
)

func TestFloodOfRefusalsHidesNoOtherKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		r := NewRefusals(slog.New(slog.NewTextHandler(&log, nil)))
		flood := sip.Refusal{Reason: "unknown_source", Transport: sip.UDP, Source: netip.MustParseAddrPort("192.0.2.1:5060")}
		emergency, other := flood, flood
		emergency.Emergency, other.Reason = true, "malformed"
		for i := range 3000 {
			r.Add(flood)
			if i == 1 {
				r.Add(emergency)
				r.Add(other)
			}
			time.Sleep(time.Millisecond)
		}

		report := r.Report()
		if report.Counts["unknown_source"] != 3001 || report.Counts["malformed"] != 1 || report.Emergency != 1 {
			t.Errorf("got the counts %v, with %d emergency calls", report.Counts, report.Emergency)
		}
		if n := len(report.Latest); n != keptRefusals+2 || !report.Latest[n-1].Emergency && !report.Latest[n-2].Emergency {
			t.Errorf("got the list %v", report.Latest)
		}
		if lines := strings.Count(log.String(), "source=udp://192.0.2.1:5060"); lines != 3+2 {
			t.Errorf("want a line for each second, and one for each other kind:\n%s", &log)
		}
		if allocations := testing.AllocsPerRun(100, func() { r.Add(flood) }); allocations != 0 {
			t.Errorf("a refusal that is not logged takes %v allocations", allocations)
		}
	})
}
