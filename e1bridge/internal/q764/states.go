package q764

// State is a circuit's state in call processing. Blocking is kept apart from it.
type State uint8

// The states.
const (
	Starting State = iota // The first reset is not acknowledged yet.
	Idle

	Reserved    // The circuit is picked for an outgoing call, whose IAM has yet to leave.
	Checking    // The IAM has left, and the check tone is on.
	AwaitingACM // The IAM has left.
	AwaitingANM

	Collecting // An IAM has come, and waits for digits, COT, INF or SGM.
	Routing    // The call has been passed on.
	Proceeding // An ACM has left.

	Answered
	Suspended // The far end has suspended the call.

	Releasing // A REL awaits its RLC.
	Resetting // An RSC or a GRS awaits its acknowledgement.

	AwaitingCCR     // The far end's continuity check has failed.
	Looped          // The circuit is looped for the far end's recheck.
	AwaitingRecheck // Our continuity check has failed.
	Rechecking

	Unequipped // The far end has said by UCIC that it lacks the circuit.
	stateCount
)

type stateSet uint32

func setOf(states ...State) (set stateSet) {
	for _, s := range states {
		set |= 1 << s
	}
	return set
}

func (s State) in(set stateSet) bool { return set>>s&1 == 1 }

var (
	// attempting are the states of an outgoing call before the first backward message.
	attempting = setOf(Reserved, Checking, AwaitingACM)
	answered   = setOf(Answered, Suspended)
	inCall     = attempting | answered | setOf(AwaitingANM, Collecting, Routing, Proceeding)
	clearing   = setOf(Releasing, Resetting)
	// fromAnywhere are the states that a reset, a hardware fault or a UCIC lead to.
	fromAnywhere = setOf(Idle, Resetting, Unequipped)
)

// states gives each state the timer that entering it starts, and the states
// that it may lead to beside those of fromAnywhere.
var states = [stateCount]struct {
	name  string
	timer Timer
	next  stateSet
}{
	Starting:        {"starting", noTimer, setOf(Reserved, Collecting, Looped, Releasing)},
	Idle:            {"idle", noTimer, setOf(Reserved, Collecting, Looped, Releasing)},
	Reserved:        {"reserved", T7, setOf(Checking, AwaitingACM)},
	Checking:        {"checking continuity", T24, setOf(AwaitingACM, AwaitingANM, Answered, AwaitingRecheck, Releasing)},
	AwaitingACM:     {"awaiting ACM", T7, setOf(AwaitingANM, Answered, Releasing)},
	AwaitingANM:     {"awaiting ANM", T9, setOf(Answered, Releasing)},
	Collecting:      {"collecting", noTimer, setOf(Routing, AwaitingCCR, Releasing)},
	Routing:         {"routing", T11, setOf(Proceeding, Answered, Releasing)},
	Proceeding:      {"proceeding", noTimer, setOf(Answered, Releasing)},
	Answered:        {"answered", noTimer, setOf(Suspended, Releasing)},
	Suspended:       {"suspended", noTimer, setOf(Answered, Releasing)},
	Releasing:       {"releasing", noTimer, 0},
	Resetting:       {"resetting", noTimer, 0},
	AwaitingCCR:     {"awaiting CCR", T27, setOf(Looped, Collecting, Releasing)},
	Looped:          {"looped", T36, setOf(Looped, AwaitingCCR)},
	AwaitingRecheck: {"awaiting recheck", T25, setOf(Rechecking, Collecting, Looped, Releasing)},
	Rechecking:      {"rechecking", T24, setOf(AwaitingRecheck, Collecting, Releasing)},
	Unequipped:      {"unequipped", T17, setOf(Collecting, Looped, Releasing)},
}

// String returns a name such as "awaiting ACM".
func (s State) String() string { return states[s].name }

// Busy reports whether a circuit in the state carries a call.
func (s State) Busy() bool { return s.in(inCall) }

// enter moves a circuit to a state, and ends all that belonged to the old one.
func (r *Relation) enter(c *Circuit, s State) {
	if !s.in(states[c.State].next | fromAnywhere) {
		r.report(Alert, c.CIC, nil, "internal error: no transition from "+c.State.String()+" to "+s.String())
	}
	if c.State == Starting || c.State.in(clearing) {
		r.endRequest(c, clearTrack)
	}
	r.unloop(c)
	c.Audit = noAudit
	if !s.in(inCall) {
		clear(c.Due[:callSlots])
		c.IAM, c.REL, c.Segment = nil, nil, nil
		c.Queried, c.Emergency, c.Damaged = false, false, false
	}
	if c.Owned && !s.in(inCall|clearing) {
		r.emit(c, Freed, nil)
		c.Owned = false
	}
	c.State = s
	if s == Idle {
		r.Serial++
		c.IdleSince = r.Serial
	}
	r.start(c, stateSlot, states[s].timer)
	r.rank(c)
}
