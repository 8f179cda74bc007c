package admin

import (
	"net/http"
	"slices"

	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/isup"
)

// Circuit is an element of /api/trunks/{name}/circuits.
type Circuit struct {
	ss7.CircuitStatus
	CallID string `json:"call_id,omitempty"`
}

// unequipped is the state of a circuit that the far end says it does not have.
const unequipped = "unequipped"

func (s Sources) getCircuits(r *http.Request) ([]Circuit, error) {
	name, status, err := s.circuitTrunk(r)
	if err != nil {
		return nil, err
	}
	return s.withCalls(name, status.Circuits), nil
}

// circuitTrunk returns the SS7 trunk that a request's path names.
func (s Sources) circuitTrunk(r *http.Request) (name string, _ *ss7.Status, _ error) {
	t, err := s.trunkFromPath(r)
	if err != nil {
		return "", nil, err
	}
	status := s.SS7(t.Name)
	if status == nil {
		return "", nil, refuse(http.StatusConflict, "trunk %s is no SS7 trunk: its type is %s, and only m3ua and e1 have circuits", t.Name, t.Type)
	}
	return t.Name, status, nil
}

// withCalls names the call of each busy circuit.
func (s Sources) withCalls(trunk string, circuits []ss7.CircuitStatus) []Circuit {
	var calls map[isup.CIC]string
	if slices.ContainsFunc(circuits, func(c ss7.CircuitStatus) bool { return c.Call != "" }) {
		calls = s.callsByCircuit(trunk)
	}
	list := make([]Circuit, len(circuits))
	for i, c := range circuits {
		list[i].CircuitStatus = c
		if c.Call != "" {
			list[i].CallID = calls[c.CIC]
		}
	}
	return list
}
