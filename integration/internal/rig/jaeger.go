package rig

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Unlike Jaeger's own, this uses no port but those that it is given: by default it sends traces of itself to 4317.
const jaegerConfig = `
service:
  extensions: [jaeger_storage, jaeger_query]
  pipelines:
    traces: {receivers: [otlp], exporters: [jaeger_storage_exporter]}
  telemetry: {metrics: {level: none}}
extensions:
  jaeger_storage: {backends: {store: {{.Store}} } }
  jaeger_query: {enable_tracing: false, storage: {traces: store}, http: {endpoint: "{{.Query}}"}, grpc: {endpoint: "{{.GRPC}}"}}
receivers:
  otlp: {protocols: {http: {endpoint: "{{.OTLP}}"}}}
exporters:
  jaeger_storage_exporter: {trace_storage: store}
`

// JaegerStore is where Jaeger keeps its traces, as written in its configuration.
type JaegerStore string

// The stores that need no other program.
const (
	JaegerMemory JaegerStore = "{memory: {max_traces: 1000}}"
	JaegerBadger JaegerStore = "{badger: {ephemeral: true}}"
)

// Jaeger is a running Jaeger server.
type Jaeger struct {
	*Process
	// OTLP is the base URL of its collector.
	OTLP string

	query string
}

// JaegerTrace is a trace as the query API gives it to Jaeger's UI.
type JaegerTrace struct {
	TraceID string
	Spans   []struct {
		OperationName string
		Logs          json.RawMessage
		Warnings      []string
	}
}

// StartJaeger starts Jaeger. It skips the test outside "make test-jaeger", which builds the program.
func StartJaeger(t testing.TB, store JaegerStore) *Jaeger {
	t.Helper()
	program := os.Getenv("ISTHMUS_TEST_JAEGER")
	if program == "" {
		t.Skip("needs Jaeger: run make test-jaeger")
	}
	port, path := freePorts(t), filepath.Join(t.TempDir(), "jaeger.yaml")
	vars := Vars{"Store": string(store), "OTLP": loopback(port).String(), "Query": loopback(port + 1).String(), "GRPC": loopback(port + 2).String()}
	render(t, path, jaegerConfig, vars)
	cmd := exec.Command(program, "--config", path)
	cmd.Env = []string{"OTEL_TRACES_SAMPLER=always_off", "TMPDIR=" + filepath.Dir(path)}
	j := &Jaeger{Start(t, cmd), "http://" + vars["OTLP"], "http://" + vars["Query"]}
	t.Cleanup(func() {
		if strings.Contains(j.Output(), "127.0.0.1:4317") {
			t.Error("Jaeger has tried to send traces of itself")
		}
	})
	j.Expect("Everything is ready")
	return j
}

// Search returns the gateway's traces with all the tags, given as in Jaeger's UI: "a=1 b=2".
func (j *Jaeger) Search(tags string) []JaegerTrace {
	j.t.Helper()
	query := url.Values{"service": {"isthmus"}}
	for tag := range strings.FieldsSeq(tags) {
		query.Add("tag", strings.Replace(tag, "=", ":", 1))
	}
	res, err := (&http.Client{Timeout: patience}).Get(j.query + "/api/traces?" + query.Encode())
	check(j.t, err)
	defer res.Body.Close()
	var found struct{ Data []JaegerTrace }
	if err := json.NewDecoder(res.Body).Decode(&found); err != nil || res.StatusCode != http.StatusOK {
		j.t.Fatalf("Jaeger's search for %s: %s, %v", tags, res.Status, err)
	}
	return found.Data
}

// Find waits for a trace with the tags, and fails the test if there are several.
func (j *Jaeger) Find(tags string) JaegerTrace {
	j.t.Helper()
	var found []JaegerTrace
	j.until("find "+tags, func() bool {
		found = j.Search(tags)
		return len(found) > 0
	})
	if slices.ContainsFunc(found, func(tr JaegerTrace) bool { return tr.TraceID != found[0].TraceID }) {
		j.t.Fatalf("Jaeger finds %d traces with %s", len(found), tags)
	}
	return found[0]
}
