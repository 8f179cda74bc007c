package admin

import (
	"net/http"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/sip"
)

// Trunk is an element of /api/trunks.
type Trunk struct {
	Name          string         `json:"name"`
	Type          string         `json:"type"`
	Peers         []string       `json:"peers"`
	Addresses     []Address      `json:"addresses"`
	Trusted       bool           `json:"trusted"`
	Plan          string         `json:"plan"`
	Registrations []Registration `json:"registrations"`
	State         State          `json:"state"`
	// Reason says why the state is not Up.
	Reason   string      `json:"reason,omitempty"`
	Draining bool        `json:"draining"`
	Calls    int         `json:"calls"`
	SS7      *ss7.Status `json:"ss7,omitempty"`
}

// Address is one address that a trunk's peer has now.
type Address struct {
	Peer       string     `json:"peer"`
	Address    string     `json:"address"`
	State      sip.Health `json:"state"`
	Problem    string     `json:"problem"`
	Registered bool       `json:"registered"`
}

// Registration is one contact of a trunk's user.
type Registration struct {
	User    string    `json:"user"`
	Contact string    `json:"contact"`
	Source  string    `json:"source"`
	Expires time.Time `json:"expires_at"`
	// Node is the cluster node at which the phone has registered.
	Node string `json:"node,omitempty"`
}

// Trunks returns the trunks in force, in the configuration's order.
func (s Sources) Trunks() []Trunk {
	calls, trunks := s.callsByTrunk(), s.Config().Trunks
	list := make([]Trunk, len(trunks))
	for i, c := range trunks {
		list[i] = s.trunk(c)
		list[i].Calls = calls[c.Name]
	}
	return list
}

// trunk returns a trunk's state, without the count of its calls.
func (s Sources) trunk(c config.Trunk) Trunk {
	t := Trunk{
		Name: c.Name, Type: string(c.Type), Trusted: c.Profile.Trusted, Plan: c.Profile.Plan.Name(), Draining: s.Draining(c.Name),
		Peers: []string{}, Addresses: []Address{}, Registrations: []Registration{},
	}
	if c.SS7 != nil {
		t.Peers, t.State = c.SS7.Signalling.Peers(), Unknown
		t.SS7 = s.SS7(c.Name)
		if t.SS7 != nil { // A reload may just have removed the trunk.
			t.State, t.Reason = ss7State(t.SS7)
		}
		return t
	}
	for _, peer := range c.Peers {
		t.Peers = append(t.Peers, peer.String())
	}
	for _, p := range s.Peers(c.Name) {
		t.Addresses = append(t.Addresses, Address{p.Peer.String(), p.Address.String(), p.Health, p.Problem, p.Registered})
	}
	for _, r := range s.Registrations(c.Name) {
		t.Registrations = append(t.Registrations, Registration{r.User, r.Contact, r.Source.String(), r.Expires.UTC(), r.Node})
	}
	t.State, t.Reason = sipState(c, t)
	return t
}

// trunkFromPath returns the trunk that a request's path names.
func (s Sources) trunkFromPath(r *http.Request) (config.Trunk, error) {
	name := r.PathValue("name")
	for _, t := range s.Config().Trunks {
		if t.Name == name {
			return t, nil
		}
	}
	return config.Trunk{}, noTrunk(name)
}

func noTrunk(name string) error { return refuse(http.StatusNotFound, "there is no trunk %q", name) }

func (s Sources) getTrunk(r *http.Request) (Trunk, error) {
	c, err := s.trunkFromPath(r)
	if err != nil {
		return Trunk{}, err
	}
	t := s.trunk(c)
	t.Calls = s.callsByTrunk()[c.Name]
	return t, nil
}
