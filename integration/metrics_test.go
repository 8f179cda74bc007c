package integration

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

func lintMetrics(t *testing.T, text string) {
	t.Helper()
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Error(problems, err)
	}
	if os.Getenv("ISTHMUS_TEST_PROMTOOL") != "" {
		cmd := exec.Command(testenv.Tool(t, "promtool"), "check", "metrics")
		cmd.Stdin = strings.NewReader(text)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("promtool: %v\n%s", err, out)
		}
	}
}

func TestMetricsOfAFailover(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(nil)
	c.ExpectMetrics(`call_attempts_total{direction="in",trunk="office"} 0`, `call_duration_seconds_count{direction="out",trunk="second"} 0`)

	a := c.office.Invite("112", audio)
	turnDown(c.first, 503)
	b := connect(a, c.second)
	c.ExpectMetrics(`calls_in_progress{direction="out",trunk="second"} 1`, `call_failovers_total{trunk="first"} 1`,
		`emergency_calls_total{direction="in",trunk="office"} 1`, `call_answers_total{direction="out",trunk="second"} 1`)
	clearDown(a, b)
	text := c.ExpectMetrics(`calls_in_progress{direction="out",trunk="second"} 0`,
		`call_releases_total{by="caller",cause="16",direction="in",trunk="office"} 1`,
		`call_outcomes_total{direction="out",outcome="failed",trunk="first"} 1`)
	contains(t, "/metrics", text, "\nisthmus_build_info{", "\ngo_goroutines ")
	lintMetrics(t, text)
}

func TestMetricsFollowAReload(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(nil)
	c.reaches(stockholm, c.first)
	config, err := os.ReadFile(c.Config)
	if err != nil {
		t.Fatal(err)
	}
	reload := func(text string) {
		if err := os.WriteFile(c.Config, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		c.Hangup()
	}

	reload(strings.ReplaceAll(string(config), "second", "third"))
	text := c.ExpectMetrics(`reloads_total{result="applied"} 1`,
		`call_attempts_total{direction="out",trunk="third"} 0`, `call_attempts_total{direction="out",trunk="first"} 1`)
	equal(t, "the removed trunk is shown", strings.Contains(text, `"second"`), false)

	c.ExpectedError = "trunks"
	reload("trunks: 7")
	c.ExpectMetrics(`reloads_total{result="refused"} 1`, "last_reload_refused 1")
}

func TestMetricsOfCircuits(t *testing.T) {
	t.Parallel()
	west, east := rig.NewGateway(t), rig.NewGateway(t)
	office, carrier := west.Peer("udp", "127.0.0.1"), east.Peer("udp", "127.0.0.1")
	joinByCircuits(t, west, east, office.URL(), carrier.URL())
	a := office.Invite(stockholm, audio)
	b := connect(a, carrier)
	lintMetrics(t, west.ExpectMetrics(`circuits{state="busy",trunk="stp"} 1`, `circuits{state="idle",trunk="stp"} 29`,
		`m3ua_associations{state="active",trunk="stp"} 1`, `trunk_state{state="up",trunk="stp"} 1`))
	clearDown(a, b)
	east.Stop()
	west.ExpectMetrics(`trunk_state{state="down",trunk="stp"} 1`, `ss7_reachable{trunk="stp"} 0`, `m3ua_associations_lost_total{trunk="stp"} 1`)
}

func TestMetricsCountLostSpans(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t)
	refusing := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(refusing.Close)
	c.Env = []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + refusing.URL, "OTEL_BSP_SCHEDULE_DELAY=10"}
	c.start(nil).reaches(stockholm, c.first)
	siptest.Eventually(t, "spans are counted as dropped", func() bool {
		_, text := c.Get("/metrics")
		return regexp.MustCompile(`isthmus_dropped_total{what="spans"} [1-9]`).MatchString(text)
	})
}
