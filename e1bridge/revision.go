package e1bridge

import (
	"fmt"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
)

// Revision is a profile for each trunk of an exchange. It never changes, and a
// call keeps the profile that it began with.
type Revision struct {
	exchange *Exchange
	routing  *call.Routing // nil before Serve
	trunks   map[string]*profiled
}

// Prepare checks the profiles, keyed by trunk name, that are to replace those in force, and changes nothing. It ignores
// profiles of trunks that the exchange lacks.
func (x *Exchange) Prepare(profiles map[string]interwork.Profile) (*Revision, error) {
	r := &Revision{exchange: x, trunks: map[string]*profiled{}}
	for name, t := range x.trunks {
		config := t.Trunk
		config.Profile = profiles[name]
		if err := config.check(); err != nil {
			return nil, fmt.Errorf("trunk %s: %w", name, err)
		}
		r.trunks[name] = &profiled{t, config.Profile}
	}
	return r, nil
}

// Dialer returns what makes a trunk's outgoing legs, or nil if there is no such trunk.
func (r *Revision) Dialer(trunk string) call.Dialer {
	if t := r.trunks[trunk]; t != nil {
		return t
	}
	return nil
}

// Commit has new calls read by the revision and accepted by routing, which has
// the revision's dialers. Links and circuits are not touched.
func (r *Revision) Commit(routing *call.Routing) {
	r.exchange.current.Store(&Revision{r.exchange, routing, r.trunks})
}
