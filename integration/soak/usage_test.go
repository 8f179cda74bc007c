package soak

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// lingerTime outlasts a SIP transaction that has ended (64·T1, RFC 3261 17).
const lingerTime = 35 * time.Second

// gauges are what must come back to its baseline. Each is the sum of the series
// that have a name and a label.
var gauges = [...]struct {
	title, name, label string
	unit, slack        float64
}{
	// A map or a queue keeps the room of its busiest moment, and used nonces outlast the rest.
	{"live heap, kB", "go_gc_heap_live_bytes", "", 1000, 1000},
	// The scrape that counts them has some of its own, and not always as many.
	{"goroutines", "go_goroutines", "", 1, 2},
	{"descriptors", "process_open_fds", "", 1, 0},
	{"calls", "isthmus_calls_in_progress", `direction="in"`, 1, 0},
	{"circuits busy", "isthmus_circuits", `state="busy"`, 1, 0},
	{"circuits blocked", "isthmus_circuits", `state="blocked"`, 1, 0},
	{"circuits unavailable", "isthmus_circuits", `state="unavailable"`, 1, 0},
}

type usage [len(gauges)]float64

func (u *usage) raise(other usage) {
	for i := range u {
		u[i] = max(u[i], other[i])
	}
}

// scrape is one answer of /metrics.
type scrape struct {
	t    *testing.T
	text string
}

func (n *network) scrape() scrape { return scrape{n.t, n.ExpectMetrics("shutting_down 0")} }

func (s scrape) sum(name, label string) (total float64) {
	found := false
	for line := range strings.Lines(s.text) {
		if rest, ok := strings.CutPrefix(line, name); ok && (rest[0] == ' ' || rest[0] == '{') && strings.Contains(rest, label) {
			value, err := strconv.ParseFloat(strings.TrimSpace(rest[strings.LastIndexByte(rest, ' '):]), 64)
			check(s.t, err)
			total, found = total+value, true
		}
	}
	if !found {
		s.t.Fatalf("/metrics has no %s{%s}", name, label)
	}
	return total
}

func (s scrape) usage() (u usage) {
	for i, g := range gauges {
		u[i] = s.sum(g.name, g.label) / g.unit
	}
	return u
}

// rest waits until nothing of the calls should be left, and returns what is.
func (n *network) rest() usage {
	n.ExpectIdle()
	time.Sleep(lingerTime)
	n.ExpectCircuitsIdle("stp", "line")
	n.toOffice.Cut() // how many connections stay open is the peer's choice
	n.fromOffice.Cut()
	defer n.toOffice.Mend()
	defer n.fromOffice.Mend()

	// The scrapes' own garbage brings the collections: two empty a sync.Pool, and a
	// third may be under way. The least of the readings leaves out what a scrape holds.
	const collections = "go_gc_duration_seconds_count"
	s := n.scrape()
	least := s.usage()
	for enough := s.sum(collections, "") + 3; s.sum(collections, "") < enough; {
		s = n.scrape()
		for i, value := range s.usage() {
			least[i] = min(least[i], value)
		}
	}
	return least
}

func compare(t *testing.T, before, peak, after usage) {
	fmt.Printf("%-20s %8s %8s %8s\n", "", "before", "peak", "after")
	for i, g := range gauges {
		fmt.Printf("%-20s %8.0f %8.0f %8.0f\n", g.title, before[i], peak[i], after[i])
	}
	for i, g := range gauges {
		if after[i] > before[i]+g.slack {
			t.Errorf("%s: %.0f more than before", g.title, after[i]-before[i])
		}
	}
}

// checkRecords wants one for each call that the gateway counted. The callers'
// own counts are a floor, since a cut keeps some calls and answers from arriving.
func (n *network) checkRecords(l *load) {
	files, err := filepath.Glob(filepath.Join(n.records, "*"))
	check(n.t, err)
	ids, records, answered := map[string]bool{}, 0, 0
	for _, path := range files {
		text, err := os.ReadFile(path)
		check(n.t, err)
		for line := range strings.Lines(string(text)) {
			var record struct {
				ID       string
				Answered string `json:"answered_at"`
			}
			check(n.t, json.Unmarshal([]byte(line), &record))
			ids[record.ID], records = true, records+1
			if record.Answered != "" {
				answered++
			}
		}
	}
	s := n.scrape()
	calls, dropped := int(s.sum("isthmus_call_attempts_total", `direction="in"`)), s.sum("isthmus_dropped_total", "")
	fmt.Printf("%d calls reached the gateway, %d records in %d files, %.0f spans, records or log lines dropped\n", calls, records, len(files), dropped)
	if records != calls || len(ids) != calls || records < l.planned || answered < l.answered {
		n.t.Errorf("%d records of %d ids, %d answered; the callers saw %d answers", records, len(ids), answered, l.answered)
	}
}
