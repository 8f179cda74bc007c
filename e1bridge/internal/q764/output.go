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

// The kinds of output. A call's first is Picked or Seized, and its last is Freed or Parted.
const (
	Send           Kind = iota // Data, which holds the CIC and Message, goes to the far end
	Received                   // Message has come; for the record only
	Picked                     // the circuit is reserved, and waits for Relation.Seize
	Seized                     // an IAM has started a call
	EmergencyWaits             // The call is an emergency call by its digits so far, and waits for more digits, a COT, an INF or an SGM.
	Setup                      // Message is that IAM, with all that it waited for
	Progress                   // Message is an ACM or a CPG
	Answer                     // Message is an ANM or a CON
	Info                       // Message leaves the call's state alone
	Cleared                    // the call is over, though its user did not ask; Message is a REL
	Freed                      // the circuit no longer belongs to the call
	Yielding                   // the circuit is about to go to another exchange
	Parted                     // it has, with its answered call: in place of Cleared and Freed
	Loop                       // the circuit's sound must be sent back into it
	Unloop                     // and no longer
	Check                      // the check tone must be sent, and Relation.Checked be told the result
	Notice                     // something was amiss, and has been dealt with
	Alert                      // something needs an operator
)

// Recourse says what may still become of an outgoing call that was cleared.
type Recourse uint8

// The recourses.
const (
	GiveUp  Recourse = iota
	Reroute          // another trunk may take it
	Repeat           // another circuit may: Q.764's automatic repeat attempt
)

// Output is one thing that the relation's owner must do or know.
type Output struct {
	Kind     Kind
	Recourse Recourse
	Call     Call
	// Message is shared, and must not be edited. A Notice or an Alert may have one.
	Message *isup.Message
	Data    []byte
	// Why explains a Notice, an Alert, or a Cleared that is not the far end's REL.
	// It never holds a number.
	Why string
}

func (r *Relation) emit(c *Circuit, kind Kind, m *isup.Message) {
	r.outputs = append(r.outputs, Output{Kind: kind, Call: c.call(), Message: m})
}

func (r *Relation) report(kind Kind, cic isup.CIC, m *isup.Message, why string) {
	r.outputs = append(r.outputs, Output{Kind: kind, Call: Call{CIC: cic}, Message: m, Why: why})
}
