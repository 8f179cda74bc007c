package history

import (
	"cmp"
	"slices"
	"strings"

	"go.opentelemetry.io/otel/trace"

	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// Query selects calls. A zero field matches every call. Only the masked [Entry] is searched,
// so a search for a restricted number cannot reveal that it has called.
type Query struct {
	// Text is part of a number, a name or a Call-ID, or a call's or trace's whole id.
	Text    string
	Trunk   string
	CIC     *isup.CIC
	Cause   isup.Cause
	Outcome ledger.Outcome

	// After is the cursor of the last call on the previous page.
	After Cursor
	Limit int
}

// Cursor is a call's position in the list of calls, which is sorted newest first.
type Cursor struct {
	Started int64 // Unix time in nanoseconds
	ID      string
}

// Cursor returns the call's position in the list.
func (e *Entry) Cursor() Cursor { return Cursor{e.Started.UnixNano(), e.ID} }

func (p Cursor) compare(q Cursor) int {
	return cmp.Or(cmp.Compare(q.Started, p.Started), cmp.Compare(p.ID, q.ID))
}

// Page is one page of the calls that match a query.
type Page struct {
	Calls []Entry
	// Before counts the matches on earlier pages, and Total those on all pages.
	Before, Total int
	// Outcomes counts, by outcome, the calls that match the rest of the query.
	Outcomes map[ledger.Outcome]int
}

// Search looks through the calls in progress and those that are kept.
func (h *History) Search(q Query) Page {
	p, digits := Page{Outcomes: map[ledger.Outcome]int{}}, digitsOf(q.Text)
	traceID, _ := trace.TraceIDFromHex(q.Text)
	var cut *Cursor // the last call on the page so far
	trim := func() {
		slices.SortFunc(p.Calls, func(a, b Entry) int { return a.Cursor().compare(b.Cursor()) })
		p.Calls = p.Calls[:min(len(p.Calls), q.Limit)]
	}
	consider := func(e Entry) {
		if !q.matches(&e, digits, traceID) {
			return
		}
		p.Outcomes[e.Outcome]++
		if q.Outcome != "" && e.Outcome != q.Outcome {
			return
		}
		p.Total++
		switch {
		case q.After != Cursor{} && e.Cursor().compare(q.After) <= 0:
			p.Before++
		case q.Limit > 0 && (cut == nil || e.Cursor().compare(*cut) < 0):
			p.Calls = append(p.Calls, e)
			if len(p.Calls) == 2*q.Limit {
				trim()
				cut = new(p.Calls[q.Limit-1].Cursor())
			}
		}
	}
	live, ended := h.calls()
	for s := range live {
		consider(liveEntry(&s))
	}
	for e := range ended {
		consider(e)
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

// minCallID is the shortest string of digits that is looked for in Call-IDs. A shorter one,
// such as 112, would match many by chance.
const minCallID = 8

// digitsOf returns the digits that a number as people write it shares with its international
// form, or "" if the text is not a number.
func digitsOf(text string) string {
	if strings.Trim(text, "0123456789+-() ") != "" {
		return ""
	}
	return strings.TrimLeft(strings.NewReplacer("-", "", "(0)", "", "(", "", ")", "", " ", "").Replace(text), "0")
}
