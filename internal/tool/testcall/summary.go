package testcall

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"text/tabwriter"

	"github.com/isthmus/isthmus/isup"
)

// Summary sums up a run of calls.
type Summary struct {
	Calls    int `json:"calls"`
	Answered int `json:"answered"`
	// Succeeded counts the calls that were answered and cleared.
	Succeeded int           `json:"succeeded"`
	Echoed    int           `json:"echoed"`
	Causes    map[uint8]int `json:"causes"`
	// SetupMS is the post-dial delay (PDD): the time to ringing or, if there is none, to the answer.
	SetupMS *Spread `json:"setup_ms,omitempty"`

	delays []float64
	failed Report // the last call that failed
}

// Spread describes a set of delays.
type Spread struct {
	Median float64 `json:"median"`
	P95    float64 `json:"p95"`
	Max    float64 `json:"max"`
}

func (s *Summary) add(r Report) {
	s.Calls++
	if s.Causes == nil {
		s.Causes = map[uint8]int{}
	}
	s.Causes[r.Cause]++
	if r.Answered {
		s.Answered++
	}
	if r.Audio == AudioEcho {
		s.Echoed++
	}
	if r.succeeded() {
		s.Succeeded++
	} else {
		s.failed = r
	}
	if delay := cmp.Or(r.RingingMS, r.AnswerMS); delay != nil {
		s.delays = append(s.delays, *delay)
	}
}

func (s *Summary) verdict() error {
	switch {
	case s.Succeeded == s.Calls:
		return nil
	case s.Calls == 1:
		return fmt.Errorf("the call failed: %s", s.failed.outcome())
	default:
		return fmt.Errorf("%d of %d calls failed", s.Calls-s.Succeeded, s.Calls)
	}
}

func (s *Summary) write(out io.Writer, asJSON bool) error {
	slices.Sort(s.delays)
	if len(s.delays) > 0 {
		rank := func(percent int) float64 { return s.delays[(len(s.delays)*percent+99)/100-1] }
		s.SetupMS = &Spread{rank(50), rank(95), rank(100)}
	}
	if asJSON {
		return writeJSON(out, map[string]*Summary{"summary": s})
	}
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "calls\t%d\nanswered\t%d\nand cleared\t%d\ntone came back\t%d\n", s.Calls, s.Answered, s.Succeeded, s.Echoed)
	if d := s.SetupMS; d != nil {
		fmt.Fprintf(w, "set-up delay\tmedian %.1f ms, 95%% within %.1f ms, longest %.1f ms\n", d.Median, d.P95, d.Max)
	}
	for _, cause := range slices.Sorted(maps.Keys(s.Causes)) {
		fmt.Fprintf(w, "cause %d\t%d (%s)\n", cause, s.Causes[cause], isup.Cause(cause))
	}
	return w.Flush()
}
