package admin

import (
	"testing"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/sip"
)

func TestStateOfASIPTrunk(t *testing.T) {
	up, down, unknown := Address{State: sip.Up}, Address{State: sip.Down}, Address{State: sip.Unknown}
	peers := sip.Trunk{Peers: make([]sip.Endpoint, 1)}
	login := sip.Trunk{Peers: peers.Peers, Login: sip.Login{Register: true}}
	for i, tt := range []struct {
		trunk     sip.Trunk
		addresses []Address
		users     int
		want      State
	}{
		{peers, []Address{up, unknown}, 0, Up},
		{peers, []Address{up, down}, 0, Degraded},
		{peers, []Address{down, down}, 0, Down},
		{peers, []Address{down}, 1, Degraded},
		{peers, []Address{unknown}, 0, Unknown},
		{peers, nil, 0, Down},
		{login, []Address{up}, 0, Degraded},
		{login, []Address{{State: sip.Unknown, Registered: true}}, 0, Up},
		{sip.Trunk{}, nil, 0, Unknown},
		{sip.Trunk{}, nil, 1, Up},
	} {
		got, reason := sipState(config.Trunk{Trunk: tt.trunk}, Trunk{Addresses: tt.addresses, Registrations: make([]Registration, tt.users)})
		if got != tt.want || (reason == "") != (got == Up) {
			t.Errorf("row %d: got %s (%s), want %s", i, got, reason, tt.want)
		}
	}
}

func TestStateOfAnSS7Trunk(t *testing.T) {
	blocked := ss7.CircuitStatus{BlockedRemotely: []string{"hardware"}}
	for i, tt := range []struct {
		change func(*ss7.Status)
		want   State
	}{
		{func(s *ss7.Status) { s.Circuits[0].State = "releasing" }, Up},
		{func(s *ss7.Status) { s.Reachable = false }, Down},
		{func(s *ss7.Status) { s.Congested = true }, Degraded},
		{func(s *ss7.Status) { s.Circuits[0] = blocked }, Degraded},
		{func(s *ss7.Status) { s.Circuits[0], s.Circuits[1].State = blocked, unequipped }, Down},
		{func(s *ss7.Status) {
			s.M3UA = &m3ua.Status{Associations: []m3ua.AssociationStatus{{ASP: "active"}, {ASP: "standby"}}}
		}, Up},
		{func(s *ss7.Status) {
			s.M3UA = &m3ua.Status{Associations: []m3ua.AssociationStatus{{ASP: "active"}, {ASP: "down"}}}
		}, Degraded},
		{func(s *ss7.Status) {
			s.Linkset = &mtp3.Status{Links: []mtp3.LinkStatus{{State: "available"}, {State: "failed"}}}
		}, Degraded},
	} {
		status := &ss7.Status{Reachable: true, Circuits: make([]ss7.CircuitStatus, 2)}
		tt.change(status)
		if got, reason := ss7State(status); got != tt.want || (reason == "") != (got == Up) {
			t.Errorf("row %d: got %s (%s), want %s", i, got, reason, tt.want)
		}
	}
}
