package admin

import (
	"fmt"
	"io"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/sip"
)

// State summarises whether a trunk can carry calls. Draining is reported separately.
type State string

// The states.
const (
	Up       State = "up"
	Degraded State = "degraded" // The trunk carries calls, but part of it is out of service.
	Down     State = "down"
	Unknown  State = "unknown" // Its peers are not probed, and no user is registered.
	Standby  State = "standby" // Another node of the cluster serves its circuits.
)

// sipState returns a SIP trunk's state, and the reason for any but Up.
func sipState(c config.Trunk, t Trunk) (State, string) {
	all := len(t.Addresses)
	down := count(t.Addresses, func(a Address) bool { return a.State == sip.Down })
	registered := slices.ContainsFunc(t.Addresses, func(a Address) bool { return a.Registered })
	lost := Down
	if len(t.Registrations) > 0 {
		lost = Degraded // Its registered users can still be called.
	}
	switch {
	case all == 0 && len(c.Peers) > 0:
		return lost, "no peer has an address"
	case down > 0 && down == all:
		return lost, "no address answers probes"
	case down > 0:
		return Degraded, fmt.Sprintf("%d of %d addresses down", down, all)
	case c.Login.Register && !registered:
		return Degraded, "the login is not registered"
	case registered, len(t.Registrations) > 0, slices.ContainsFunc(t.Addresses, func(a Address) bool { return a.State == sip.Up }):
		return Up, ""
	case all == 0:
		return Unknown, "nobody is registered"
	default:
		return Unknown, "not probed"
	}
}

// ss7State returns an SS7 trunk's state, and the reason for any but Up. A circuit that is
// only being released does not count as out of service.
func ss7State(s *ss7.Status) (State, string) {
	out := count(s.Circuits, func(c ss7.CircuitStatus) bool {
		return len(c.BlockedLocally)+len(c.BlockedRemotely) > 0 || c.State == unequipped
	})
	var links, failed int
	if s.Linkset != nil {
		links = len(s.Linkset.Links)
		failed = count(s.Linkset.Links, func(l mtp3.LinkStatus) bool { return l.State != "available" || l.Inhibited })
	} else if s.M3UA != nil {
		links = len(s.M3UA.Associations)
		failed = count(s.M3UA.Associations, func(a m3ua.AssociationStatus) bool { return a.ASP != "active" && a.ASP != "standby" })
	}
	vacant := func(a m3ua.AssociationStatus) bool { return a.AS == "inactive" || a.AS == "pending" }
	switch {
	case s.Standby && count(s.M3UA.Associations, vacant) == links:
		return Down, "on standby, and no node has the circuits"
	case s.Standby && failed > 0:
		return Degraded, fmt.Sprintf("on standby, with %d of %d links down", failed, links)
	case s.Standby:
		return Standby, "another node has the circuits"
	case !s.Reachable:
		return Down, "the far exchange cannot be reached"
	case out == len(s.Circuits):
		return Down, "every circuit is out of service"
	case failed > 0:
		return Degraded, fmt.Sprintf("%d of %d links down", failed, links)
	case s.Congested:
		return Degraded, "congested"
	case out > 0:
		return Degraded, fmt.Sprintf("%d of %d circuits out of service", out, len(s.Circuits))
	default:
		return Up, ""
	}
}

func count[T any](list []T, matches func(T) bool) (n int) {
	for _, item := range list {
		if matches(item) {
			n++
		}
	}
	return n
}

// listStandby names the trunks whose circuits another node serves. This node is still ready, for its other trunks.
func (s Sources) listStandby(w io.Writer) {
	cfg := s.Config()
	if cfg.Cluster == nil {
		return
	}
	for _, t := range cfg.Trunks {
		if status := s.SS7(t.Name); status != nil && status.Standby {
			fmt.Fprintln(w, "standby:", t.Name)
		}
	}
}
