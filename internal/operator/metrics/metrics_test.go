package metrics

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/hep"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/sip"
)

type scene struct {
	Metrics
	t      *testing.T
	ledger ledger.Ledger
	state  State
}

func newScene(t *testing.T) *scene {
	return &scene{t: t, state: State{Shed: map[string]uint64{"office": 7}, Cluster: new(cluster.Stats), Trunks: []admin.Trunk{
		{Name: "office", State: admin.Degraded, Draining: true, Registrations: make([]admin.Registration, 3),
			Addresses: []admin.Address{{State: sip.Up}, {State: sip.Up}, {State: sip.Down}}},
		{Name: "stp", State: admin.Down, SS7: &ss7.Status{M3UA: &m3ua.Status{Associations: []m3ua.AssociationStatus{{ASP: "connecting"}}}}},
		{Name: "e1", State: admin.Up, SS7: &ss7.Status{
			Reachable: true, Busy: 1, Unavailable: 2, Spans: []ss7.SpanStatus{{Name: "s1", Alarm: span.AIS}},
			Circuits: []ss7.CircuitStatus{{Call: "incoming", BlockedLocally: []string{"maintenance"}}, {BlockedRemotely: []string{"hardware"}}, {}},
			Linkset:  &mtp3.Status{Links: []mtp3.LinkStatus{{SLC: 4, State: "available", Inhibited: true}}},
		}},
	}}}
}

// call starts a call from the office, and returns what plays more of it. A duration passes.
func (s *scene) call(script ...any) func(...any) {
	var watchers []func(call.Record)
	for _, observe := range s.ledger.Observers(s.Follow) {
		watchers = append(watchers, observe("id"))
	}
	play := func(script ...any) {
		for _, step := range script {
			if d, ok := step.(time.Duration); ok {
				time.Sleep(d)
				continue
			}
			for _, watch := range watchers {
				watch(step.(call.Record))
			}
		}
	}
	play(call.LegOpened{Trunk: "office"})
	play(script...)
	return play
}

func (s *scene) scrape() string {
	s.t.Helper()
	handler, err := s.Handler(func() State { return s.state }, slog.New(slog.DiscardHandler))
	if err != nil {
		s.t.Fatal(err)
	}
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return w.Body.String()
}

// expect takes series, a line each, without their prefix and with ' for ".
func (s *scene) expect(series string) {
	s.t.Helper()
	text := s.scrape()
	for line := range strings.Lines(strings.TrimSpace(series)) {
		want := "\nisthmus_" + strings.ReplaceAll(strings.TrimSpace(line), "'", `"`)
		if !strings.Contains(text, want+"\n") {
			found := regexp.MustCompile(regexp.QuoteMeta(want[:strings.LastIndex(want, " ")+1]) + ".*").FindString(text)
			s.t.Errorf("want%s\nfound%s", want, found)
		}
	}
}

func TestAnEmergencyCallThatFailsOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t)
		play := s.call(call.Identified{Called: "112", Emergency: true},
			call.Failed{Trunk: "stp", Cause: 38, Why: "unreachable"},
			call.LegOpened{Leg: 1, Trunk: "e1"}, 2*time.Second, call.Failed{Trunk: "e1", Cause: 44},
			call.LegOpened{Leg: 2, Trunk: "e1"}, time.Second/2, call.Entered{Phase: call.Alerting},
			time.Second, call.Entered{Phase: call.Answered})
		s.expect(`
			calls_in_progress{direction='in',trunk='office'} 1
			calls_in_progress{direction='out',trunk='e1'} 1
			calls_in_progress{direction='out',trunk='stp'} 0`)
		play(time.Minute, call.Released{By: call.Caller, Cause: 16}, call.Entered{Phase: call.Releasing}, call.Ended{})
		s.expect(`
			calls_in_progress{direction='in',trunk='office'} 0
			calls_in_progress{direction='out',trunk='e1'} 0
			call_attempts_total{direction='in',trunk='office'} 1
			call_attempts_total{direction='out',trunk='stp'} 1
			call_attempts_total{direction='out',trunk='e1'} 2
			call_answers_total{direction='out',trunk='e1'} 1
			call_failovers_total{trunk='stp'} 1
			call_failovers_total{trunk='e1'} 1
			call_outcomes_total{direction='out',outcome='failed',trunk='e1'} 1
			call_outcomes_total{direction='out',outcome='answered',trunk='e1'} 1
			call_releases_total{by='gateway',cause='38',direction='out',trunk='stp'} 1
			call_releases_total{by='called',cause='44',direction='out',trunk='e1'} 1
			call_releases_total{by='caller',cause='16',direction='in',trunk='office'} 1
			call_setup_delay_seconds_sum{direction='in',trunk='office'} 2.5
			call_setup_delay_seconds_bucket{direction='out',trunk='e1',le='0.25'} 0
			call_setup_delay_seconds_bucket{direction='out',trunk='e1',le='0.5'} 1
			call_setup_delay_seconds_count{direction='out',trunk='e1'} 1
			call_duration_seconds_sum{direction='out',trunk='e1'} 60
			call_duration_seconds_count{direction='out',trunk='e1'} 1
			emergency_calls_total{direction='in',trunk='office'} 1
			emergency_failures_total{direction='in',trunk='office'} 0
			emergency_failures_total{direction='out',trunk='e1'} 1`)
	})
}

func TestRedirectsAndLastTriesAreNoFailovers(t *testing.T) {
	s := newScene(t)
	s.call(call.LegOpened{Leg: 1, Trunk: "stp"}, call.Failed{Trunk: "stp", Cause: 23, Why: "redirected", Redirected: true},
		call.LegOpened{Leg: 2, Trunk: "e1"}, call.Failed{Trunk: "e1", Cause: 25, Why: "too often"}, call.Failed{Trunk: "e1", Cause: 23},
		call.Released{By: call.Called, Cause: 23})
	s.expect(`
		call_outcomes_total{direction='out',outcome='redirected',trunk='stp'} 1
		call_outcomes_total{direction='out',outcome='failed',trunk='stp'} 0
		call_attempts_total{direction='out',trunk='e1'} 1
		calls_in_progress{direction='out',trunk='e1'} 0
		call_failovers_total{trunk='stp'} 0
		call_failovers_total{trunk='e1'} 0`)
}

func TestACallThatPassesThroughANode(t *testing.T) {
	s := newScene(t)
	s.ledger.Expect(&ledger.Call{Summary: ledger.Summary{ID: "id", Resumed: true, Answered: time.Now()}})
	play := s.call(call.LegOpened{Leg: 1, Trunk: "stp"}, call.Resumed{}, call.Entered{Phase: call.Answered})
	s.expect(`calls_in_progress{direction='out',trunk='stp'} 1`)
	play(call.Moved{}, call.Released{Cause: 31})
	s.expect(`
		calls_in_progress{direction='out',trunk='stp'} 0
		call_outcomes_total{direction='out',outcome='moved',trunk='stp'} 1
		call_attempts_total{direction='out',trunk='stp'} 0
		call_answers_total{direction='out',trunk='stp'} 0
		call_duration_seconds_count{direction='out',trunk='stp'} 0`)
}

func TestStates(t *testing.T) {
	s := newScene(t)
	s.state.SpansDropped, s.state.LogLinesDropped, s.state.Records, s.state.HEP = 1, 2, cdr.Stats{Lost: 3}, hep.Stats{Dropped: 4}
	s.expect(`
		trunk_state{state='degraded',trunk='office'} 1
		trunk_state{state='down',trunk='office'} 0
		trunk_draining{trunk='office'} 1
		sip_peers{state='up',trunk='office'} 2
		sip_peers{state='unknown',trunk='office'} 0
		sip_registrations{trunk='office'} 3
		ss7_reachable{trunk='stp'} 0
		m3ua_associations{state='connecting',trunk='stp'} 1
		m3ua_associations{state='active',trunk='stp'} 0
		circuits{state='busy',trunk='e1'} 1
		circuits{state='blocked',trunk='e1'} 1
		circuits{state='unavailable',trunk='e1'} 1
		link_state{slc='4',state='inhibited',trunk='e1'} 1
		link_state{slc='4',state='available',trunk='e1'} 0
		span_alarm{span='s1',trunk='e1'} 1
		dropped_total{what='spans'} 1
		dropped_total{what='log_lines'} 2
		dropped_total{what='records'} 3
		dropped_total{what='hep'} 4`)
}

func TestSeriesFollowAReload(t *testing.T) {
	s := newScene(t)
	play := s.call()
	s.state.Trunks[0].Name, s.state.Shed = "växel", nil
	s.expect(`
		call_attempts_total{direction='in',trunk='växel'} 0
		calls_in_progress{direction='in',trunk='office'} 1`)
	play(call.Released{})
	if strings.Contains(s.scrape(), "office") {
		t.Error("a removed trunk is shown without a call")
	}
	s.state.Trunks[0].Name = "office" // its counts are gone, or each name ever used would cost memory
	s.expect(`call_attempts_total{direction='in',trunk='office'} 0`)
}

func TestPrometheusFindsNoFault(t *testing.T) {
	if problems, err := promlint.New(strings.NewReader(newScene(t).scrape())).Lint(); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
}

func TestAlertsAndDocsNameWhatExists(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), path))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	scraped, docs := newScene(t).scrape(), read("docs/reference/monitoring.md")
	selector := regexp.MustCompile(`\b((?:isthmus|go|process)_\w+)(?:\{(.*?)\})?`)
	for _, m := range selector.FindAllStringSubmatch(docs+read("configs/prometheus/alerts.yml")+read("configs/prometheus/alerts_test.yml"), -1) {
		series := regexp.MustCompile(`(?m)^(# TYPE )?`+m[1]+`[{ ].*`).FindAllString(scraped, -1)
		if len(series) == 0 && m[1] != "go_version" {
			t.Errorf("there is no metric %s", m[1])
		}
		for _, label := range regexp.MustCompile(`\b(direction|outcome|state|what|reason|le)="[^"]*"`).FindAllString(m[2], -1) {
			if !slices.ContainsFunc(series, func(s string) bool { return strings.Contains(s, label) }) {
				t.Errorf("%s has no series with %s", m[1], label)
			}
		}
	}
	for _, m := range regexp.MustCompile(`# TYPE (isthmus_\w+)`).FindAllStringSubmatch(scraped, -1) {
		if !strings.Contains(docs, "`"+m[1]+"`") {
			t.Errorf("%s is not documented", m[1])
		}
	}
}

// start is a variable so that a follower is on the heap, as in the gateway.
var start ledger.Follower

// answeredCall returns what follows one call, whose summary the ledger has ready.
func answeredCall() func() {
	start = new(Metrics).Follow
	now := time.Now()
	c := &ledger.Call{Summary: ledger.Summary{Started: now, Alerted: now, Answered: now, Released: now}}
	records := []call.Record{call.LegOpened{Trunk: "office"}, call.Identified{}, call.LegOpened{Leg: 1, Trunk: "carrier"},
		call.Entered{Phase: call.Alerting}, call.Entered{Phase: call.Answered}, call.Released{}, call.Entered{Phase: call.Releasing}, call.Ended{}}
	records = append(records, slices.Repeat([]call.Record{call.Message{}}, 14)...)
	return func() {
		follow := start(c)
		for _, r := range records {
			follow(r)
		}
	}
}

func TestACallAllocatesOnlyItsFollower(t *testing.T) {
	if n := testing.AllocsPerRun(100, answeredCall()); n > 2 {
		t.Errorf("%g allocations", n)
	}
}

func BenchmarkCall(b *testing.B) {
	follow := answeredCall()
	b.ReportAllocs()
	for b.Loop() {
		follow()
	}
}
