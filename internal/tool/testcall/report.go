package testcall

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ladder"
	"github.com/isthmus/isthmus/isup"
)

// Report describes how one call went. Restricted numbers are masked.
type Report struct {
	Called  string    `json:"called"`
	Calling string    `json:"calling"`
	CIC     *isup.CIC `json:"cic,omitempty"`
	// The delays count from the call's start, and are absent if the call did not ring or was not answered.
	RingingMS *float64 `json:"ringing_ms,omitempty"`
	AnswerMS  *float64 `json:"answer_ms,omitempty"`
	Answered  bool     `json:"answered"`
	// Audio says what came back for the test tone, in an answered call of "b2bua call".
	Audio Audio `json:"audio,omitempty"`
	Cause uint8 `json:"cause"`
	// ReleasedBy is "caller", "called", or "local" for a fault or a timer at this end.
	ReleasedBy string `json:"released_by"`
	Why        string `json:"why,omitempty"`
	// Cleared says that the other end released an answered call, or confirmed our release.
	Cleared bool `json:"cleared"`

	ladder ladder.Call
}

// Audio is what came back for a tone.
type Audio string

// These are the values of Audio.
const (
	AudioEcho  Audio = "echo"
	AudioOther Audio = "other"
	AudioNone  Audio = "none"
)

var audioWords = map[Audio]string{AudioEcho: "the tone came back", AudioOther: "audio came, but not the tone", AudioNone: "no audio came"}

const local = "local"

func (r Report) succeeded() bool { return r.Answered && r.Cleared && r.ReleasedBy != local }

// outcome describes the call in words, without its numbers.
func (r Report) outcome() string {
	var words []string
	if r.RingingMS != nil {
		words = append(words, fmt.Sprintf("rang after %.0f ms", *r.RingingMS))
	}
	if r.Answered {
		words = append(words, fmt.Sprintf("answered after %.0f ms", *r.AnswerMS))
	} else {
		words = append(words, "not answered")
	}
	if r.Audio != "" {
		words = append(words, audioWords[r.Audio])
	}
	by := map[string]string{local: "here", "caller": "by the caller", "called": "by the called side"}[r.ReleasedBy]
	words = append(words, fmt.Sprintf("released %s with cause %d (%s)", by, r.Cause, cmp.Or(r.Why, isup.Cause(r.Cause).String())))
	if r.Answered && !r.Cleared {
		words = append(words, "which the other end did not confirm")
	}
	return strings.Join(words, ", ")
}

func (r Report) String() string {
	circuit := ""
	if r.CIC != nil {
		circuit = fmt.Sprint(" on circuit ", *r.CIC)
	}
	return fmt.Sprintf("%s → %s%s: %s", cmp.Or(r.Calling, "unknown"), cmp.Or(r.Called, "unknown"), circuit, r.outcome())
}

// reportBuilder builds a call's report from its records.
type reportBuilder struct {
	start time.Time
	done  func(Report) // gets the report, and must not block

	mu     sync.Mutex
	record func(call.Record) // the ladder's observer; nil once the report is made
	report Report
}

// observe is a call.Observer for one call.
func (w *reportBuilder) observe(id string) func(call.Record) {
	w.start, w.record = time.Now(), ladder.Observer(w.finish)(id)
	return w.add
}

// giveUp reports the call as far as it has come, unless it has ended.
func (w *reportBuilder) giveUp() { w.add(call.Ended{}) }

func (w *reportBuilder) add(record call.Record) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.record == nil {
		return
	}
	switch r := &w.report; record := record.(type) {
	case call.Entered:
		ms := float64(time.Since(w.start).Microseconds()) / 1000
		switch record.Phase {
		case call.Alerting:
			r.RingingMS = &ms
		case call.Answered:
			r.AnswerMS, r.Answered = &ms, true
		default:
		}
	case call.Message:
		if record.Circuit != nil {
			r.CIC = new(record.Circuit.CIC)
		}
		r.Cleared = r.Cleared || r.Answered && clears(record)
	}
	w.record(record)
}

// clears reports whether a message shows that the other end has cleared an answered call.
func clears(m call.Message) bool {
	if m.Circuit != nil {
		return !m.Sent && (m.Name == "REL" || m.Name == "RLC")
	}
	return !m.Sent && (m.Name == "BYE" || strings.HasPrefix(m.Name, "2") && strings.HasSuffix(m.Name, "(BYE)"))
}

func (w *reportBuilder) finish(c ladder.Call) {
	r := &w.report
	r.ladder, r.Called, r.Calling = c, c.Called, c.Calling
	for _, step := range c.Steps {
		if released, ok := step.Record.(call.Released); ok {
			r.Cause, r.Why, r.ReleasedBy = uint8(released.Cause), released.Why, released.By.String()
			if released.By == call.Gateway {
				r.ReleasedBy = local
			}
		}
	}
	w.record = nil
	w.done(*r)
}

func writeJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
