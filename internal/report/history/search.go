package history

import (
	"cmp"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// Query selects calls. A field that is zero selects all. It sees only an
// [Entry], so a search for a restricted number cannot tell that it has called.
type Query struct {
	// Text is part of a number, a name or a Call-ID, or a call's or trace's whole id.
	Text    string
	Trunk   string
	CIC     *isup.CIC
	Cause   isup.Cause
	Outcome ledger.Outcome

	// After is the place of the last call of the page before.
	After Place
	Limit int
}

// Place is a call's place in the list, which has the latest first.
type Place struct {
	Started int64 // in Unix nanoseconds
	ID      string
}

// Place returns the call's place.
func (e *Entry) Place() Place { return Place{e.Started.UnixNano(), e.ID} }

func (p Place) compare(q Place) int {
	return cmp.Or(cmp.Compare(q.Started, p.Started), cmp.Compare(p.ID, q.ID))
}

// Page is a part of the calls that match a query.
type Page struct {
	Calls []Entry
	// Before and Total count the matches on earlier pages, and on all.
	Before, Total int
	// Outcomes counts the calls that match but for their outcome.
	Outcomes map[ledger.Outcome]int
}

// Search looks through the calls in progress and those that are kept.
func (h *History) Search(q Query) Page {
	p, digits := Page{Outcomes: map[ledger.Outcome]int{}}, digitsOf(q.Text)
	traceID, _ := trace.TraceIDFromHex(q.Text)
	var cut *Place // of the page's last call so far
	trim := func() {
		slices.SortFunc(p.Calls, func(a, b Entry) int { return a.Place().compare(b.Place()) })
		p.Calls = p.Calls[:min(len(p.Calls), q.Limit)]
	}
	offer := func(e Entry) {
		if !q.matches(&e, digits, traceID) {
			return
		}
		p.Outcomes[e.Outcome]++
		if q.Outcome != "" && e.Outcome != q.Outcome {
			return
		}
		p.Total++
		switch {
		case q.After != Place{} && e.Place().compare(q.After) <= 0:
			p.Before++
		case q.Limit > 0 && (cut == nil || e.Place().compare(*cut) < 0):
			p.Calls = append(p.Calls, e)
			if len(p.Calls) == 2*q.Limit {
				trim()
				cut = new(p.Calls[q.Limit-1].Place())
			}
		}
	}
	live, ended := h.calls()
	for s := range live {
		offer(liveEntry(&s))
	}
	for e := range ended {
		offer(e)
	}
	trim()
	return p
}

func (q *Query) matches(e *Entry, digits string, traceID trace.TraceID) bool {
	on := func(l *Leg) bool {
		return (q.Trunk == "" || l.Trunk == q.Trunk) && (q.CIC == nil || l.OnCircuit && l.CIC == *q.CIC)
	}
	has := func(part string) bool { return strings.Contains(e.Called, part) || strings.Contains(e.Calling, part) }
	switch {
	case !on(&e.In) && !on(&e.Out), q.Cause != 0 && e.Release.Cause != q.Cause:
		return false
	case has(q.Text), digits != "" && has(digits), e.ID == q.Text, traceID.IsValid() && e.Trace.ID == traceID:
		return true
	case digits != "" && len(q.Text) < minCallID:
		return false
	default:
		return strings.Contains(e.In.CallID, q.Text) || strings.Contains(e.Out.CallID, q.Text)
	}
}

// minCallID is the fewest digits that are looked for in Call-IDs, many of which hold 112.
const minCallID = 8

// digitsOf returns what a number as people write it has in common with its
// international form, or "" if the text is no number.
func digitsOf(text string) string {
	if strings.Trim(text, "0123456789+-() ") != "" {
		return ""
	}
	return strings.TrimLeft(strings.NewReplacer("-", "", "(0)", "", "(", "", ")", "", " ", "").Replace(text), "0")
}
