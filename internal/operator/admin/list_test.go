package admin

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call"
)

func listed(t *testing.T, s Sources, query string) (ids, total string) {
	t.Helper()
	w := request(s, http.MethodGet, "localhost", "/api/calls?"+query)
	var calls []Call
	if err := json.Unmarshal(w.Body.Bytes(), &calls); err != nil {
		t.Fatalf("%s: %v in %s", query, err, w.Body)
	}
	for _, c := range calls {
		ids += c.ID
	}
	return ids, w.Header().Get(TotalHeader)
}

func TestFilters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := sources(t, "trunks: {a: {peers: udp://127.0.0.1:1}, idle: {peers: udp://127.0.0.1:2}}")
		start(s.Calls, "1", answered[:7]...)
		time.Sleep(time.Hour)
		start(s.Calls, "2", call.LegOpened{Trunk: "b"}, call.Identified{Called: "+46846500401", Calling: "front-desk"})
		start(s.Calls, "3", call.LegOpened{Trunk: "a"}, call.Identified{Called: "118", Calling: "+46701740605", Restricted: true})
		for query, want := range map[string]string{
			"": "123", "trunk=a": "13", "trunk=b": "12", "trunk=idle": "", "phase=answered": "1", "older_than=1h": "1", "older_than=61m": "",
			"number=11": "13", "number=%2B468": "2", "number=08-465+004": "2", "number=front-desk": "2", "number=0701": "", "number=0112": "",
			"trunk=a&phase=setup": "3", "limit=0&trunk=": "123",
		} {
			if got, total := listed(t, s, query); got != want || total != strconv.Itoa(len(want)) {
				t.Errorf("%s: got %q of %s, want %q", query, got, total, want)
			}
		}
		wantAnswer(t, s, "GET /api/calls?trunk=c", 404, "there is no trunk")
		for _, query := range []string{"phase=up", "limit=-1", "older_than=2", "older_than=-1s", "trunc=a", "limit=1&limit=2", "number=%zz"} {
			wantAnswer(t, s, "GET /api/calls?"+query, 400, `"error"`)
		}
	})
}

func TestALimitKeepsTheOldest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := sources(t, "")
		for i := range 1000 {
			start(s.Calls, fmt.Sprintf("%03d ", i))
			time.Sleep(time.Duration(i % 2))
		}
		if got, total := listed(t, s, "limit=3"); got != "000 001 002 " || total != "1000" {
			t.Errorf("got %q of %s", got, total)
		}
	})
}

func TestListsTakeTurns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow, start := limitConcurrency(2, func(http.ResponseWriter, *http.Request) { time.Sleep(time.Second) }), time.Now()
		var all sync.WaitGroup
		for range 5 {
			all.Go(func() { slow(discard{}, newRequest("GET /api/calls", nil)) })
		}
		all.Wait()
		if time.Since(start) != 3*time.Second {
			t.Errorf("five took %v, two at a time", time.Since(start))
		}
	})
}

// discard is a client that keeps nothing.
type discard struct{ http.ResponseWriter }

func (discard) Header() http.Header            { return http.Header{} }
func (discard) Write(text []byte) (int, error) { return len(text), nil }

func BenchmarkListOf100000(b *testing.B) {
	s := sources(b, "")
	for i := range 100_000 {
		start(s.Calls, fmt.Sprintf("%016d", i), answered[:7]...)
	}
	for name, query := range map[string]string{"all": "", "the oldest 100": "?limit=100"} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				s.serveCalls(discard{}, newRequest("GET /api/calls"+query, nil))
			}
		})
	}
}
