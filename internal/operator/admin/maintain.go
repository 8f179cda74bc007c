package admin

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/isup"
)

// These set how long a request waits for the far end's acknowledgement, and how often it checks.
const (
	DefaultTimeout = 5 * time.Second
	MaxTimeout     = 20 * time.Second // less than the server's WriteTimeout
	pollInterval   = 20 * time.Millisecond
)

// Maintenance is the response to a block, an unblock or a reset. The action is in force at
// our end whether or not the far end has acknowledged it.
type Maintenance struct {
	Trunk     string     `json:"trunk"`
	Action    ss7.Action `json:"action"`
	Reachable bool       `json:"reachable"`
	// Each circuit is in one of these lists. Unequipped circuits are those that the far end does not have.
	Acknowledged []isup.CIC `json:"acknowledged"`
	Pending      []isup.CIC `json:"pending"`
	Unequipped   []isup.CIC `json:"unequipped"`
}

func (a *api) maintain(action ss7.Action) func(*http.Request) (Maintenance, error) {
	return func(r *http.Request) (Maintenance, error) {
		p := paramsOf(r, "circuits", "timeout")
		timeout := p.duration("timeout", DefaultTimeout)
		if timeout > MaxTimeout {
			p.fail("timeout: want at most %s", MaxTimeout)
		}
		var cics []isup.CIC
		trunk, status, err := a.circuitTrunk(r)
		if err == nil {
			cics = chosenCircuits(p, status)
			err = p.err
		}
		if err == nil {
			if err = a.Maintain(trunk, action, cics); err != nil {
				err = refuse(http.StatusBadRequest, "%v", err)
			}
		}
		a.audit(r, string(action), err, "trunk", r.PathValue("name"), "circuits", p.text("circuits"))
		if err != nil {
			return Maintenance{}, err
		}
		ctx, cancel := context.WithTimeout(r.Context(), timeout)
		defer cancel()
		return a.await(ctx, trunk, action, cics)
	}
}

// chosenCircuits returns the circuits that a request names. There is no default, so that an
// omission cannot reset a whole trunk.
func chosenCircuits(p *params, status *ss7.Status) (cics []isup.CIC) {
	var err error
	switch list := p.text("circuits"); list {
	case "":
		p.fail("name the circuits, as in circuits=1-15,17 or circuits=all")
	case "all":
		for _, c := range status.Circuits {
			cics = append(cics, c.CIC)
		}
	default:
		if cics, err = e1bridge.ParseCircuits(list); err != nil {
			p.fail("%v", err)
		}
	}
	return cics
}

// await waits until the far end has acknowledged the action for all of the circuits, or is
// unreachable, or ctx has ended. cics must be sorted.
func (a *api) await(ctx context.Context, trunk string, action ss7.Action, cics []isup.CIC) (Maintenance, error) {
	for {
		status := a.SS7(trunk)
		if status == nil {
			return Maintenance{}, noTrunk(trunk)
		}
		m := Maintenance{trunk, action, status.Reachable, []isup.CIC{}, []isup.CIC{}, []isup.CIC{}}
		for _, c := range status.Circuits {
			switch _, chosen := slices.BinarySearch(cics, c.CIC); {
			case !chosen:
			case c.State == unequipped:
				m.Unequipped = append(m.Unequipped, c.CIC)
			case slices.Contains(c.Pending, action):
				m.Pending = append(m.Pending, c.CIC)
			default:
				m.Acknowledged = append(m.Acknowledged, c.CIC)
			}
		}
		if len(m.Pending) == 0 || !m.Reachable {
			return m, nil
		}
		select {
		case <-ctx.Done():
			return m, nil
		case <-time.After(pollInterval):
		}
	}
}
