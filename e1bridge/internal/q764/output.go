package q764

import "github.com/isthmus/isthmus/isup"

// Call names one use of a circuit. A request for a call that is over does nothing.
type Call struct {
	CIC isup.CIC
	// Serial is 0 where an output concerns no call.
	Serial uint64
}

// Kind is the kind of an output.
type Kind uint8

// These are the kinds of output. A call's first is Picked or Seized, and its last is Freed or HandedOver.
const (
	Send           Kind = iota // Data, which holds the CIC and Message, must be sent to the far end.
	Received                   // Message has come, and is only to be recorded.
	Picked                     // The circuit is reserved, and waits for Relation.Seize.
	Seized                     // An IAM has started a call.
	EmergencyWaits             // An emergency call, by its digits so far, waits for more digits, a COT, an INF or an SGM.
	Setup                      // Message is the call's IAM, with all that it waited for.
	Progress                   // Message is an ACM or a CPG.
	Answer                     // Message is an ANM or a CON.
	Info                       // Message belongs to the call, and does not change its state.
	Cleared                    // The call is over, though its user did not ask for that. Message is a REL.
	Freed                      // The circuit no longer belongs to the call.
	Yielding                   // The circuit is about to go to another node.
	HandedOver                 // The circuit and its answered call have gone to another node. No Cleared or Freed follows.
	Loop                       // The check loop must be connected.
	Unloop                     // The check loop must be removed.
	Check                      // The check tone must be sent, and the result given to Relation.Checked.
	Notice                     // A fault has been dealt with.
	Alert                      // A fault needs an operator.
)

// Recourse says what may still become of an outgoing call that was cleared.
type Recourse uint8

// The recourses.
const (
	GiveUp  Recourse = iota
	Reroute          // Another trunk may take the call.
	Repeat           // Another circuit may take the call: Q.764's automatic repeat attempt.
)

// Output is one thing that the relation's owner must do or know.
type Output struct {
	Kind     Kind
	Recourse Recourse
	Call     Call
	// Message is shared, and must not be edited. A Notice or an Alert may have one.
	Message *isup.Message
	Data    []byte
	// Why explains a Notice, an Alert, or a Cleared that is not the far end's REL. It never holds a telephone number.
	Why string
}

func (r *Relation) emit(c *Circuit, kind Kind, m *isup.Message) {
	r.outputs = append(r.outputs, Output{Kind: kind, Call: c.call(), Message: m})
}

func (r *Relation) report(kind Kind, cic isup.CIC, m *isup.Message, why string) {
	r.outputs = append(r.outputs, Output{Kind: kind, Call: Call{CIC: cic}, Message: m, Why: why})
}
