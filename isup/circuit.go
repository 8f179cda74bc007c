package isup

// SuspendResumeIndicators says who suspended or resumed a call (3.52).
type SuspendResumeIndicators struct {
	NetworkInitiated bool `json:"network_initiated"` // If this is false, the ISDN subscriber initiated it.
	Residue
}

func (p *SuspendResumeIndicators) walk(c *coder) {
	c.spare(7)
	c.flag(&p.NetworkInitiated)
}

// ContinuityIndicators gives the result of a continuity check (3.18).
type ContinuityIndicators struct {
	Successful bool `json:"successful"`
	Residue
}

func (p *ContinuityIndicators) walk(c *coder) {
	c.spare(7)
	c.flag(&p.Successful)
}

// SupervisionType says why a circuit group is blocked or unblocked (3.13).
type SupervisionType uint8

// The values of [SupervisionType].
const (
	MaintenanceOriented     SupervisionType = 0
	HardwareFailureOriented SupervisionType = 1
)

// String returns the name of the value, or its number if it has none.
func (s SupervisionType) String() string { return nameOf(s, supervisionTypeNames) }

var supervisionTypeNames = map[SupervisionType]string{
	MaintenanceOriented:     "maintenance oriented",
	HardwareFailureOriented: "hardware failure oriented",
}

// CircuitGroupSupervisionMessageType is the first parameter of CGB, CGU and their acknowledgements (3.13).
type CircuitGroupSupervisionMessageType struct {
	Type SupervisionType `json:"type"`
	Residue
}

func (p *CircuitGroupSupervisionMessageType) walk(c *coder) {
	c.spare(6)
	bits(c, &p.Type, 2)
}

// RangeAndStatus selects circuits, starting at the message's own (3.43).
// Whether Range and Status suit the message is for the procedures of Q.764 to judge.
type RangeAndStatus struct {
	Range  uint8  `json:"range"`           // the number of circuits less one
	Status Octets `json:"status,omitzero"` // a bit for each circuit; empty in GRS, CQM and CQR
	Residue
}

func (p *RangeAndStatus) walk(c *coder) {
	bits(c, &p.Range, 8)

	c.rest(&p.Status)
}

// Bit returns status bit n, that of the circuit n above the message's own.
// It is false outside the range.
func (p RangeAndStatus) Bit(n int) bool {
	return n >= 0 && n <= int(p.Range) && n/8 < len(p.Status) && p.Status[n/8]>>(n%8)&1 == 1
}

// CircuitStateIndicator gives the state of each circuit in the range of a CQR (3.14).
type CircuitStateIndicator struct {
	Circuits []CircuitState `json:"circuits"`
}

func (p *CircuitStateIndicator) walk(c *coder) { repeat(c, &p.Circuits, (*CircuitState).walk, anyLeft) }

// CircuitState is the state of one circuit. A blocking state is 0 for none,
// 1 local, 2 remote and 3 both. Where CallProcessing is 0, Maintenance is
// 0 for transient and 3 for unequipped.
type CircuitState struct {
	Maintenance    uint8 `json:"maintenance"`
	CallProcessing uint8 `json:"call_processing"` // 1 incoming busy, 2 outgoing busy, 3 idle
	Hardware       uint8 `json:"hardware"`
	Spare          uint8 `json:"spare,omitzero"`
}

func (s *CircuitState) walk(c *coder) {
	bits(c, &s.Spare, 2)
	bits(c, &s.Hardware, 2)
	bits(c, &s.CallProcessing, 2)
	bits(c, &s.Maintenance, 2)
}

// CircuitAssignmentMap names the circuits of an N x 64 kbit/s call (3.69).
type CircuitAssignmentMap struct {
	Type uint8  `json:"type"` // 1 for a 1544 kbit/s path, 2 for 2048 kbit/s
	Map  Octets `json:"map"`  // a bit for each circuit, the first lowest
	Residue
}

func (p *CircuitAssignmentMap) walk(c *coder) {
	c.spare(2)
	bits(c, &p.Type, 6)

	c.rest(&p.Map)
}

// AutomaticCongestionLevel says that the sending exchange is overloaded (3.4).
type AutomaticCongestionLevel struct {
	Level uint8 `json:"level"` // 1 or 2
	Residue
}

func (p *AutomaticCongestionLevel) walk(c *coder) {
	bits(c, &p.Level, 8)
}
