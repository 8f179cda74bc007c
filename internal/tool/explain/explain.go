// Package explain works out what a gateway would do with a call, without opening a socket.
//
// It places the call on a real [call.Switch], between legs that record what they would send. Each
// outgoing leg then refuses the call, so that the switch goes on to the next trunk of the route.
package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
)

// Explainer explains the calls of one configuration. It is safe for concurrent use.
type Explainer struct {
	config *config.Config
	calls  *call.Switch

	// mu is held for one call. The legs never wait, so the call is over when Accept returns.
	mu     sync.Mutex
	result *Result // the result of the call in progress
	fault  error
}

// New returns an explainer for a configuration. It shares that configuration's tables, and so sees their reloads.
func New(cfg *config.Config) (*Explainer, error) {
	e := &Explainer{config: cfg}
	trunks := make([]call.Trunk, len(cfg.Trunks))
	for i := range cfg.Trunks {
		t := &cfg.Trunks[i]
		trunks[i] = call.Trunk{Name: t.Name, Profile: t.Profile, Dialer: dialer{e, t}}
	}
	var err error
	e.calls, err = call.NewSwitch(call.Config{
		Trunks: trunks, Routes: cfg.Routes,
		Observers: []call.Observer{func(string) func(call.Record) { return e.observe }},
	})
	if err != nil {
		return nil, err
	}
	return e, nil
}

// Explain returns what would happen to a call if every peer were up and had capacity. A call that
// would be refused is a Result too. The error is for a query that does not describe a valid call.
func (e *Explainer) Explain(q Query) (*Result, error) {
	from, err := e.Trunk(q.From)
	if err != nil {
		return nil, err
	}
	in, err := q.arrive(from, hostOf(e.config.SIP.Listen[0]))
	if err != nil {
		return nil, err
	}
	r := &Result{From: from.Name, Type: from.Type, User: q.User, Arrives: in.message, Changes: []Change{}, Attempts: []Attempt{}}

	e.mu.Lock()
	defer e.mu.Unlock()
	e.result, e.fault = r, nil
	if err := e.calls.Accept(from.Name, in); err != nil || e.fault != nil {
		return nil, cmp.Or(err, e.fault)
	}
	if route, ok := e.calls.Route(from.Name, in.setup.Setup); ok && in.refused == nil {
		r.Route = &Route{Prefix: route.Prefix, Network: route.Network, To: route.To, Settings: route.Numbers.String()}
		slices.SortStableFunc(r.Attempts, func(a, b Attempt) int { return slices.Index(route.To, a.Trunk) - slices.Index(route.To, b.Trunk) })
	}
	if !slices.ContainsFunc(r.Attempts, func(a Attempt) bool { return a.Leaves != nil }) {
		if r.Refusal, err = in.refusal(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// Trunk returns the trunk of a name, or an error that lists the names there are.
func (e *Explainer) Trunk(name string) (*config.Trunk, error) {
	var names []string
	for i, t := range e.config.Trunks {
		if t.Name == name {
			return &e.config.Trunks[i], nil
		}
		names = append(names, t.Name)
	}
	return nil, fmt.Errorf("there is no trunk %q: the configuration has %s", name, cmp.Or(strings.Join(names, ", "), "none"))
}

func (e *Explainer) observe(record call.Record) {
	r := e.result
	switch record := record.(type) {
	case call.Identified:
		r.Called, r.Calling, r.Restricted, r.Emergency = record.Called, record.Calling, record.Restricted, record.Emergency
	case call.Changed:
		// Changes after the first attempt apply to the release with which that attempt refuses the call.
		if record.Leg == call.Incoming && len(r.Attempts) == 0 {
			r.Changes = append(r.Changes, Change(record.Change))
		}
	case call.Failed:
		if record.Why != errRecorded.Why {
			to, _ := e.Trunk(record.Trunk) // The switch has only the configuration's trunks.
			r.Attempts = append(r.Attempts, Attempt{Trunk: to.Name, Type: to.Type, Changes: []Change{}, Refusal: &Refusal{Cause: record.Cause, Why: record.Why}})
		}
	case call.Panicked:
		e.fault = fmt.Errorf("internal error: %s", record.Value)
	}
}

func changesOf(changes []interwork.Change) []Change {
	converted := make([]Change, len(changes))
	for i, change := range changes {
		converted[i] = Change(change)
	}
	return converted
}
