package console

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/report/history"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

const (
	defaultLimit = 50
	maxLimit     = 500
)

// page is the response of /api/history.
type page struct {
	Calls    []summary              `json:"calls"`
	Before   int                    `json:"before"`
	Total    int                    `json:"total"`
	Outcomes map[ledger.Outcome]int `json:"outcomes"`
	// Next is the value of "after" for the next page, if there is one.
	Next string `json:"next,omitempty"`
	// Keeping is false if the history is off, so that only calls in progress are listed.
	Keeping bool `json:"keeping"`
}

type summary struct {
	ID         string         `json:"id"`
	Calling    string         `json:"calling"`
	Restricted bool           `json:"calling_restricted"`
	Called     string         `json:"called"`
	Emergency  bool           `json:"emergency"`
	From       leg            `json:"from"`
	To         leg            `json:"to"`
	Phase      string         `json:"phase"`
	Outcome    ledger.Outcome `json:"outcome"`
	Cause      *cause         `json:"cause,omitempty"`
	Started    time.Time      `json:"started_at"`
	Alerted    time.Time      `json:"alerted_at,omitzero"`
	Answered   time.Time      `json:"answered_at,omitzero"`
	Released   time.Time      `json:"released_at,omitzero"`
}

type leg struct {
	Trunk  string    `json:"trunk"`
	Peer   string    `json:"peer,omitempty"`
	CallID string    `json:"sip_call_id,omitempty"`
	CIC    *isup.CIC `json:"cic,omitempty"`
}

type cause struct {
	Value uint8  `json:"value"`
	Name  string `json:"name"`
}

func causeOf(c isup.Cause) *cause { return &cause{uint8(c), c.String()} }

func (c Console) search(w http.ResponseWriter, r *http.Request) {
	q, err := queryOf(newForm(r.URL))
	if err != nil {
		admin.WriteError(w, http.StatusBadRequest, err.Error())
		return
	}
	found := c.History.Search(q)
	p := page{Calls: []summary{}, Before: found.Before, Total: found.Total, Outcomes: found.Outcomes, Keeping: c.History.Enabled()}
	for _, e := range found.Calls {
		p.Calls = append(p.Calls, summaryOf(&e))
	}
	if n := len(found.Calls); found.Before+n < found.Total {
		last := found.Calls[n-1].Cursor()
		p.Next = fmt.Sprintf("%d.%s", last.Started, last.ID)
	}
	admin.WriteJSON(w, p)
}

func queryOf(f *form) (history.Query, error) {
	q := history.Query{Text: f.text("q"), Trunk: f.text("trunk")}
	q.Outcome = ledger.Outcome(f.choice("outcome", "live", "answered", "busy", "no_answer", "cancelled", "declined", "failed", "dropped", "moved"))
	if cic, ok := f.number("cic", 0, int(isup.MaxCIC)); ok {
		q.CIC = new(isup.CIC(cic))
	}
	value, _ := f.number("cause", 1, 127)
	limit, _ := f.number("limit", 1, maxLimit)
	q.Cause, q.Limit = isup.Cause(value), cmp.Or(limit, defaultLimit)
	if after := f.text("after"); after != "" {
		started, id, _ := strings.Cut(after, ".")
		nanoseconds, err := strconv.ParseInt(started, 10, 64)
		q.After = (history.Cursor{Started: nanoseconds, ID: id})
		if err != nil {
			f.fail("after", "want the value of next from the page before, found %.40q", after)
		}
	}
	return q, f.finish()
}

func summaryOf(e *history.Entry) summary {
	at := func(since time.Duration) time.Time {
		if since == 0 {
			return time.Time{}
		}
		return e.Started.Add(since).UTC()
	}
	s := summary{
		ID: e.ID, Calling: e.Calling, Restricted: e.Restricted, Called: e.Called, Emergency: e.Emergency,
		From: legOf(e.In), To: legOf(e.Out), Phase: e.Phase.String(), Outcome: e.Outcome,
		Started: e.Started.UTC(), Alerted: at(e.Alerted), Answered: at(e.Answered), Released: at(e.Released),
	}
	if e.Released != 0 {
		s.Cause = causeOf(e.Release.Cause)
	}
	return s
}

func legOf(l history.Leg) leg {
	shown := leg{Trunk: l.Trunk, CallID: l.CallID}
	if l.Peer.IsValid() {
		shown.Peer = l.Peer.String()
	}
	if l.OnCircuit {
		shown.CIC = &l.CIC
	}
	return shown
}
