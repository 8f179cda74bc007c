package admin

import (
	"net/http"
	"slices"

	"github.com/isthmus/isthmus/internal/ss7"
	"github.com/isthmus/isthmus/isup"
)

// Circuit is an element of /api/trunks/{name}/circuits.
type Circuit struct {
	ss7.CircuitStatus
	CallID string `json:"call_id,omitempty"`
}

func (s Sources) getCircuits(r *http.Request) ([]Circuit, error) {
	t, err := s.named(r)
	if err != nil {
		return nil, err
	}
	status := s.SS7(t.Name)
	if status == nil {
		return nil, refuse(http.StatusConflict, "trunk %s is of type %s, and only m3ua and e1 have circuits", t.Name, t.Type)
	}
	return s.withCalls(t.Name, status.Circuits), nil
}

// withCalls names the call of each busy circuit.
func (s Sources) withCalls(trunk string, circuits []ss7.CircuitStatus) []Circuit {
	var calls map[isup.CIC]string
	if slices.ContainsFunc(circuits, func(c ss7.CircuitStatus) bool { return c.Call != "" }) {
		calls = s.callsByCircuit(trunk)
	}
	list := make([]Circuit, len(circuits))
	for i, c := range circuits {
		if list[i].CircuitStatus = c; c.Call != "" {
			list[i].CallID = calls[c.CIC]
		}
	}
	return list
}
