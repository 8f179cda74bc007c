package admin

import (
	"bufio"
	"cmp"
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
)

// TotalHeader is the response header that says how many calls match, including those beyond the limit.
const TotalHeader = "X-Total-Count"

var phases = []string{call.SettingUp.String(), call.Alerting.String(), call.Answered.String(), call.Releasing.String()}

// filter selects calls by their masked fields, so that no search finds a restricted number.
type filter struct {
	trunk, number, phase string
	before               time.Time // zero for calls of any age
	limit                int       // 0 for no limit
}

// separators removes the characters that people write between digits.
var separators = strings.NewReplacer(" ", "", "-", "", "(", "", ")", "")

func (s Sources) filterOf(r *http.Request) (filter, error) {
	p := paramsOf(r, "trunk", "number", "phase", "older_than", "limit")
	f := filter{trunk: p.text("trunk"), number: p.text("number"), phase: p.text("phase"), limit: p.integer("limit", 0, 0, math.MaxInt32)}
	if digits := separators.Replace(f.number); strings.Trim(digits, "+0123456789") == "" {
		f.number = digits
	}
	if age := p.duration("older_than", 0); age > 0 {
		f.before = time.Now().Add(-age)
	}
	if f.phase != "" && !slices.Contains(phases, f.phase) {
		p.fail("phase: want one of %s, found %q", strings.Join(phases, ", "), f.phase)
	}
	// A trunk that a reload has removed may still have calls.
	if f.trunk != "" && !slices.ContainsFunc(s.Config().Trunks, func(t config.Trunk) bool { return t.Name == f.trunk }) && s.callsByTrunk()[f.trunk] == 0 {
		return f, noTrunk(f.trunk)
	}
	return f, p.err
}

func (f *filter) matches(c *Call) bool {
	return (f.trunk == "" || c.From == f.trunk || c.To == f.trunk) &&
		(f.phase == "" || c.Phase == f.phase) &&
		(f.before.IsZero() || !c.Started.After(f.before)) &&
		(hasNumber(c.Called, f.number) || hasNumber(c.Calling, f.number))
}

// hasNumber reports whether a number contains part. It also finds an international number by
// its national form, such as +468 by 08.
func hasNumber(number, part string) bool {
	bare := strings.TrimLeft(part, "0")
	return strings.Contains(number, part) || bare != "" && strings.HasPrefix(number, "+") && strings.Contains(number, bare)
}

// calls returns the oldest calls that match, oldest first, and the total number of matches.
// With a limit, its memory does not grow with the number of calls.
func (s Sources) calls(f filter) (list []Call, total int) {
	keepOldest := func() {
		slices.SortFunc(list, func(a, b Call) int { return cmp.Or(a.Started.Compare(b.Started), cmp.Compare(a.ID, b.ID)) })
		if f.limit > 0 {
			list = list[:min(len(list), f.limit)]
		}
	}
	if f == (filter{}) {
		list = make([]Call, 0, s.Calls.Len())
	}
	var last Call // Once the list has been cut, calls that began after this one are skipped.
	for summary := range s.Calls.Live() {
		c := statusOf(summary)
		if !f.matches(&c) {
			continue
		}
		total++
		if last.ID != "" && c.Started.After(last.Started) {
			continue
		}
		if list = append(list, c); f.limit > 0 && len(list)/2 >= f.limit {
			keepOldest()
			last = list[len(list)-1]
		}
	}
	keepOldest()
	return list, total
}

// maxLists bounds the lists of calls that are in memory at once.
const maxLists = 4

// limitConcurrency serves n requests at a time, and has further ones wait.
func limitConcurrency(n int, next http.HandlerFunc) http.HandlerFunc {
	turns := make(chan struct{}, n)
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case turns <- struct{}{}:
			defer func() { <-turns }()
			next(w, r)
		case <-r.Context().Done():
		}
	}
}

// serveCalls encodes one call at a time, because the whole list may be tens of megabytes.
func (s Sources) serveCalls(w http.ResponseWriter, r *http.Request) {
	f, err := s.filterOf(r)
	if err != nil {
		fail(w, err)
		return
	}
	list, total := s.calls(f)
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set(TotalHeader, strconv.Itoa(total))
	out := bufio.NewWriterSize(w, 32<<10)
	defer out.Flush()
	out.WriteByte('[')
	for i := range list {
		if i > 0 {
			out.WriteByte(',')
		}
		text, _ := json.Marshal(&list[i]) // No field of a Call can fail to encode.
		if _, err := out.Write(text); err != nil {
			return
		}
	}
	out.WriteString("]\n")
}
