package ss7

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
)

// Revision is an [e1bridge.Revision] for each exchange of a stack.
type Revision []*e1bridge.Revision

// Prepare checks the trunk profiles of a new configuration, whose links, circuits and
// bearers must be unchanged. It changes nothing until Commit.
func (s *Stack) Prepare(cfg *config.Config) (Revision, error) {
	profiles := map[string]interwork.Profile{}
	for _, t := range cfg.Trunks {
		profiles[t.Name] = t.Profile
	}
	r := make(Revision, len(s.paths))
	for i, c := range s.paths {
		var err error
		if r[i], err = c.exchange.Prepare(profiles); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Dialer is [Stack.Dialer] with the new profiles.
func (r Revision) Dialer(name string) call.Dialer {
	for _, exchange := range r {
		if d := exchange.Dialer(name); d != nil {
			return d
		}
	}
	return nil
}

// Commit calls [e1bridge.Revision.Commit] for each exchange.
func (r Revision) Commit(routing *call.Routing) {
	for _, exchange := range r {
		exchange.Commit(routing)
	}
}
