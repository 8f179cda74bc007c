package q764

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// Config describes the circuits between two signalling points.
type Config struct {
	// Pools is not empty, and no circuit is in two of them. The first has the
	// timers that concern the whole relation: T4, T29 and T30.
	Pools []Pool
	// ControlsEven is set if our point code is the higher one. In a dual seizure
	// we then keep the even circuits, and otherwise the odd ones.
	ControlsEven bool
}

// Pool is a set of circuits that calls are hunted in, with its settings. All of its functions must be set.
type Pool struct {
	Circuits []isup.CIC // at least one circuit
	Hunt     Hunt
	Timers   Timers
	// CheckEvery asks for a continuity check on every so many outgoing calls, or with 0 on none.
	CheckEvery int
	// RequestCaller asks by INR for the calling number that an IAM lacks.
	RequestCaller bool
	// Overlap says that an IAM may be followed by digits even if its number could be whole.
	Overlap bool
	// Completeness says how far the called number of an IAM has come.
	Completeness func(iam *isup.Message) Completeness
	// Emergency reports whether an IAM is for an emergency number.
	Emergency func(iam *isup.Message) bool
	// Salvage returns what can be read of a malformed IAM, or nil.
	Salvage func(message []byte) *isup.Message
	// Fit returns a REL or a CFN of the machine's own as the far end's variant has it.
	Fit func(*isup.Message) *isup.Message
}

// Relation runs the circuits of a Config. It is not safe for concurrent use.
type Relation struct {
	Circuits []Circuit // sorted by CIC
	Serial   uint64    // a counter that numbers the calls, and the order in which circuits went idle

	Reachable bool
	Standby   bool // Another node has the circuits, and nothing is sent or received.
	// Shed is the part of new calls that congestion turns away, in steps of shedSteps.
	Shed, Credit          int
	DueT4, DueT29, DueT30 Instant // T4 runs while the far ISUP is unavailable.

	controlsEven bool
	pools        []pool
	byCIC        map[isup.CIC]*Circuit
	deadlines    heap
	recalled     *Summary // the summary, from Recall until TakeOver

	now         Instant
	outputs     []Output
	groupQueues [groupKinds][]*Circuit // the circuits that end gathers into group messages
}

// New returns a relation whose far end is not reachable yet. Every circuit is reset once it is.
func New(config Config) *Relation {
	r := &Relation{controlsEven: config.ControlsEven, pools: make([]pool, len(config.Pools))}
	for i, p := range config.Pools {
		r.pools[i] = pool{Pool: p}
		for _, cic := range p.Circuits {
			c := Circuit{CIC: cic, pool: &r.pools[i]}
			c.Requests[clearTrack].Message = isup.GRS
			r.Circuits = append(r.Circuits, c)
		}
	}
	slices.SortFunc(r.Circuits, func(a, b Circuit) int { return cmp.Compare(a.CIC, b.CIC) })

	r.byCIC, r.deadlines = make(map[isup.CIC]*Circuit, len(r.Circuits)), newHeap(len(r.Circuits))
	for i := range r.pools {
		r.pools[i].free = newHeap(len(r.Circuits))
	}
	for i := range r.Circuits {
		c := &r.Circuits[i]
		c.index, r.byCIC[c.CIC] = int32(i), c
	}
	return r
}

// Circuit returns the circuit with that code, to be read only, or nil.
func (r *Relation) Circuit(cic isup.CIC) *Circuit { return r.byCIC[cic] }

func (r *Relation) begin(now Instant) {
	clear(r.outputs)
	r.now, r.outputs = now, r.outputs[:0]
}

func (r *Relation) end() []Output {
	r.sendGroups()
	return r.outputs
}

// onCall runs a user's request, if its call is still in one of the given states.
func (r *Relation) onCall(now Instant, call Call, valid stateSet, act func(*Circuit)) []Output {
	r.begin(now)
	if c := r.byCIC[call.CIC]; c != nil && c.Serial == call.Serial && c.State.in(valid) {
		act(c)
	}
	return r.end()
}

// onCircuits runs a request on those of the circuits that exist.
func (r *Relation) onCircuits(now Instant, cics []isup.CIC, act func(*Circuit)) []Output {
	r.begin(now)
	for _, cic := range cics {
		if c := r.byCIC[cic]; c != nil {
			act(c)
		}
	}
	return r.end()
}

// own starts a call on a circuit.
func (r *Relation) own(c *Circuit, s State, first Kind) {
	r.enter(c, s)
	r.Serial++
	c.Serial, c.Owned, c.Incoming, c.Overlap = r.Serial, true, first == Seized, c.pool.Overlap
	if !r.Reachable { // An IAM can still come, but our answers may never leave.
		r.start(c, outageSlot, Outage)
	}
	r.emit(c, first, nil)
}
