package m3ua

import (
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// Status is a snapshot of an endpoint.
type Status struct {
	// Listen is the URL that is listened on, with the ports that were bound.
	Listen string `json:"listen,omitempty"`
	// Associations has each configured peer, or each ASP that is connected.
	Associations []AssociationStatus `json:"associations"`
	Destinations []DestinationStatus `json:"destinations"`
	Counters     Counters            `json:"counters"`
}

// AssociationStatus describes the way to one peer.
type AssociationStatus struct {
	Peer string `json:"peer"`
	// ASP is "connecting", "down", "inactive", "standby", "withdrawing",
	// "activating", "active", "leaving" or "closing".
	ASP   string    `json:"asp"`
	Since time.Time `json:"since,omitzero"`
	// AS is "down", "inactive", "active" or "pending", as last notified.
	AS      string `json:"as"`
	Streams int    `json:"streams"` // the number of outbound streams
	Queued  int    `json:"queued"`  // the number of messages that wait to be sent
	// Problem is the last thing to go wrong since the ASP became active.
	Problem string `json:"problem,omitempty"`
}

// DestinationStatus says whether messages to a point code are taken.
type DestinationStatus struct {
	PointCode mtp.PointCode `json:"point_code"`
	Reachable bool          `json:"reachable"`
}

// Counters are an endpoint's totals since it was created.
type Counters struct {
	Sent             uint64 `json:"sent"`        // DATA queued for an association
	Received         uint64 `json:"received"`    // DATA given to the user
	Discarded        uint64 `json:"discarded"`   // DATA dropped from a queue, or received while not active
	Refused          uint64 `json:"refused"`     // messages that were malformed or out of place
	PeerErrors       uint64 `json:"peer_errors"` // ERRs received
	AssociationsLost uint64 `json:"associations_lost"`
}

func (m *machine) status() Status {
	s := Status{Listen: m.Listen.String(), Associations: []AssociationStatus{}, Counters: m.counters}
	peers := slices.Clone(m.peers)
	if m.listens() {
		for _, a := range m.associations {
			peers = append(peers, a.peer)
		}
	}
	for _, p := range peers {
		row := AssociationStatus{Peer: p.name, ASP: "connecting", AS: asDown.String()}
		if i := slices.IndexFunc(m.associations, func(a *association) bool { return a.peer == p }); i >= 0 {
			a := m.associations[i]
			row.ASP, row.Since, row.AS = a.state.String(), a.since, a.as.String()
			row.Streams, row.Queued = a.streams, a.outbox.Len()
		}
		if p.problem != nil {
			row.Problem = p.problem.Error()
		}
		s.Associations = append(s.Associations, row)
	}
	for _, destination := range m.Destinations {
		s.Destinations = append(s.Destinations, DestinationStatus{destination, m.reachable[destination]})
	}
	return s
}
