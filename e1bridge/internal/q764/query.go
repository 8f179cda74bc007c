package q764

import "github.com/isthmus/isthmus/isup"

// The codes of the circuit state indicator (Q.763 3.14).
const (
	incomingBusy = 1
	outgoingBusy = 2
	idle         = 3

	notEquipped = 3 // the value of the maintenance field where call processing is 0
)

// query asks the far end whether it still has a circuit's call. The CQM is not
// repeated: it is a national option, and the call ends some day without it.
func (r *Relation) query(c *Circuit) {
	if c.releasable() {
		c.Queried = true
		r.queueGroup(c, queries)
	}
}

func (r *Relation) onCQM(g group) string {
	if g.Range >= maxGroup {
		return tooWide
	}
	var indicator isup.CircuitStateIndicator
	for _, c := range g.circuits {
		indicator.Circuits = append(indicator.Circuits, c.indicator())
	}
	r.sendOn(Call{CIC: g.first}, isup.New(isup.CQR, isup.RangeAndStatus{Range: g.Range}, indicator))
	return ""
}

func (c *Circuit) indicator() isup.CircuitState {
	if c == nil {
		return isup.CircuitState{Maintenance: notEquipped}
	}
	if c.Requests != [trackCount]Request{} || c.State.in(setOf(Checking, AwaitingACM, Collecting, Routing)) {
		return isup.CircuitState{} // The zero value means transient.
	}
	blocking := func(t track) uint8 { return uint8(c.Local>>t&1 | c.Remote>>t&1<<1) }
	s := isup.CircuitState{CallProcessing: idle, Maintenance: blocking(maintenanceTrack), Hardware: blocking(hardwareTrack)}
	if c.releasable() {
		s.CallProcessing = busy(c.Incoming)
	}
	return s
}

func transient(s isup.CircuitState) bool {
	return s.CallProcessing == 0 && s.Maintenance != notEquipped
}

func busy(incoming bool) uint8 {
	if incoming {
		return incomingBusy
	}
	return outgoingBusy
}

func (r *Relation) onCQR(g group) string {
	indicator, _ := isup.Get[isup.CircuitStateIndicator](g.Message)
	if len(indicator.Circuits) != len(g.circuits) {
		return "it has not one state for each circuit"
	}
	for n, c := range g.circuits {
		if c != nil && c.Audit != noAudit {
			r.audited(c, indicator.Circuits[n])
		}
		if c == nil || !c.Queried {
			continue
		}
		c.Queried = false
		theirs := indicator.Circuits[n]
		if !transient(theirs) && theirs.CallProcessing != busy(!c.Incoming) {
			r.abort(c, isup.CauseTemporaryFailure, "the far end no longer has the call", c.recourse())
		}
	}
	return ""
}
