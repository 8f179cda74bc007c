package e1bridge

import (
	"fmt"

	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/isup"
)

// Status is a trunk's state at one moment.
type Status struct {
	// Reachable is set if MTP reaches the far exchange, and its ISUP is available.
	Reachable bool
	// Congested is set while a part of the new calls is turned away.
	Congested bool
	// Standby is set while the exchange's [Group] leaves the circuits to another.
	Standby  bool
	Circuits []CircuitStatus // sorted by CIC
}

// CircuitStatus is a circuit's state at one moment.
type CircuitStatus struct {
	CIC isup.CIC
	// State is a name such as "idle", "awaiting ACM" or "answered".
	State string
	// Busy is set if the circuit has a call, and Incoming if the far end made that.
	Busy, Incoming bool
	// Usable is set if an outgoing call could have the circuit.
	Usable bool
	// Local is our blocking, and Remote the far end's.
	Local, Remote Blocking
	// BlockingPending is set until the far end has acknowledged the last Block or Unblock, and ResetPending until it has
	// acknowledged the last reset.
	BlockingPending, ResetPending bool
}

// Blocking says for which reasons a circuit is blocked.
type Blocking struct{ Maintenance, Hardware bool }

func blockingOf(b q764.Blocking) Blocking {
	return Blocking{Maintenance: b&q764.Maintenance != 0, Hardware: b&q764.Hardware != 0}
}

// Status returns the state of a trunk and of each of its circuits.
func (x *Exchange) Status(trunk string) (Status, error) {
	t, cics, err := x.find(trunk, nil)
	if err != nil {
		return Status{}, err
	}
	r := t.relation
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Status{Reachable: r.machine.Reachable && r.machine.DueT4 == 0, Congested: r.machine.Shed > 0, Standby: r.machine.Standby, Circuits: make([]CircuitStatus, len(cics))}
	for i, cic := range cics {
		if s.Standby {
			s.Circuits[i] = CircuitStatus{CIC: cic, State: "standby"}
			continue
		}
		c := r.machine.Circuit(cic)
		s.Circuits[i] = CircuitStatus{
			CIC: cic, State: c.State.String(), Busy: c.State.Busy(), Incoming: c.State.Busy() && c.Incoming,
			Usable: s.Reachable && c.Usable(), Local: blockingOf(c.Local), Remote: blockingOf(c.Remote),
			BlockingPending: c.BlockingPending(), ResetPending: c.ResetPending(),
		}
	}
	return s, nil
}

// Block takes circuits out of service for maintenance, and lets their calls
// finish. Like Unblock and Reset, it acts on all of the trunk's if none is
// named, and does not wait for the far end's acknowledgement, which Status shows.
func (x *Exchange) Block(trunkName string, circuits ...isup.CIC) error {
	return x.operate(trunkName, circuits, func(t *trunk, cics []isup.CIC) { t.block(cics, q764.Maintenance, true) })
}

// Unblock undoes Block.
func (x *Exchange) Unblock(trunkName string, circuits ...isup.CIC) error {
	return x.operate(trunkName, circuits, func(t *trunk, cics []isup.CIC) { t.block(cics, q764.Maintenance, false) })
}

// Reset ends the circuits' calls and makes them idle at both ends. Blocking stays.
func (x *Exchange) Reset(trunkName string, circuits ...isup.CIC) error {
	return x.operate(trunkName, circuits, func(t *trunk, cics []isup.CIC) {
		t.relation.do(func(now q764.Instant) []q764.Output { return t.relation.machine.Reset(now, cics) })
	})
}

// operate runs an operator's action, which only the exchange that has the circuits can take.
func (x *Exchange) operate(name string, circuits []isup.CIC, act func(*trunk, []isup.CIC)) error {
	t, cics, err := x.find(name, circuits)
	if err != nil {
		return err
	}
	if t.relation.onStandby() {
		return fmt.Errorf("trunk %s is on standby here: ask the node that has its circuits", name)
	}
	act(t, cics)
	return nil
}

func (x *Exchange) find(name string, circuits []isup.CIC) (*trunk, []isup.CIC, error) {
	t := x.trunks[name]
	if t == nil {
		return nil, nil, fmt.Errorf("the exchange has no trunk %q", name)
	}
	for _, cic := range circuits {
		if !t.has(cic) {
			return nil, nil, fmt.Errorf("trunk %s has no circuit %d", name, cic)
		}
	}
	if len(circuits) == 0 {
		circuits = t.Circuits
	}
	return t, circuits, nil
}
