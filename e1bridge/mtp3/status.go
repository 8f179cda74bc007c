package mtp3

import (
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

// Status is a snapshot of a link set.
type Status struct {
	Adjacent     mtp.PointCode       `json:"adjacent"`
	Links        []LinkStatus        `json:"links"`
	Destinations []DestinationStatus `json:"destinations"`
	Counts
}

// LinkStatus is a snapshot of a link.
type LinkStatus struct {
	SLC uint8 `json:"slc"`
	// State is "failed", "aligning", "testing", "available" or "blocked".
	State string `json:"state"`
	// Cause is why the link last failed, until it is available again.
	Cause     string `json:"cause,omitempty"`
	Inhibited bool   `json:"inhibited"`
	// Share is how many of the 16 SLS values the link is carrying.
	Share  int         `json:"share"`
	Level2 mtp2.Status `json:"level2"`
}

// DestinationStatus is a snapshot of the way to a destination.
type DestinationStatus struct {
	PointCode mtp.PointCode `json:"point_code"`
	Reachable bool          `json:"reachable"`
	// Route is what the adjacent point last said: "allowed", "restricted" or "prohibited".
	Route string `json:"route"`
}

// Counts are a link set's totals.
type Counts struct {
	Changeovers uint64 `json:"changeovers"`
	// Refused messages were received, and were malformed or not for us.
	Refused uint64 `json:"refused"`
	// Dropped messages were queued by the user, and may not have arrived.
	Dropped uint64 `json:"dropped"`
}

func (m *machine) status() Status {
	s := Status{Adjacent: m.adjacent, Counts: m.counts}
	for _, l := range m.links {
		ls := LinkStatus{SLC: l.slc, State: l.state.String(), Cause: l.cause, Inhibited: l.inhibited, Level2: l.Status()}
		for i := range m.flows {
			if n := &m.flows[i]; n.link == l && n.running() {
				ls.Share++
			}
		}
		s.Links = append(s.Links, ls)
	}
	for _, r := range m.routes {
		s.Destinations = append(s.Destinations, DestinationStatus{r.destination, r.reachable, r.state.String()})
	}
	return s
}
