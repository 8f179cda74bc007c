package q764

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// Send sends a message of a call other than its IAM or REL. An ACM, CPG, ANM or
// CON is made to fit what has gone before it, and any message that the call's
// state has no place for is dropped.
func (r *Relation) Send(now Instant, call Call, m *isup.Message) []Output {
	return r.onCall(now, call, inCall&^setOf(Reserved, Collecting), func(c *Circuit) {
		switch t := m.Type; {
		case c.State == Routing && (t == isup.ACM || t == isup.CPG):
			r.sendACM(c, m)
		case c.State == Proceeding && t == isup.ACM:
			r.send(c, asCPG(m))
		case c.State.in(setOf(Routing, Proceeding)) && (t == isup.ANM || t == isup.CON):
			r.answer(c, m)
		case t == isup.CPG && !c.State.in(attempting),
			(t == isup.SUS || t == isup.RES) && c.State.in(answered),
			t == isup.INR && c.Incoming,
			slices.Contains(passedOn, t), !t.Known():
			r.send(c, m)
		}
	})
}

// noIndication are the backward call indicators where the called side gave none.
var noIndication = isup.BackwardCallIndicators{Charge: isup.Charge, Interworking: true}

func (r *Relation) sendACM(c *Circuit, m *isup.Message) {
	if m.Type != isup.ACM || !r.send(c, m) {
		r.send(c, isup.New(isup.ACM, noIndication))
	}
	if m.Type == isup.CPG {
		r.send(c, m)
	}
	r.enter(c, Proceeding)
}

// onT11 sends an ACM of our own, before the far end gives the call up by its T7.
func (r *Relation) onT11(c *Circuit, _ *isup.Message) {
	r.sendACM(c, isup.New(isup.ACM, noIndication))
}

func asCPG(acm *isup.Message) *isup.Message {
	indicators, _ := isup.Get[isup.BackwardCallIndicators](acm)
	optional, _ := isup.Get[isup.OptionalBackwardCallIndicators](acm)
	event := isup.EventProgress
	switch {
	case indicators.CalledPartyStatus == isup.StatusSubscriberFree && !acm.Has(isup.CodeCauseIndicators):
		event = isup.EventAlerting
	case optional.InBandInformation:
		event = isup.EventInBandInformation
	}
	cpg := retyped(acm, isup.CPG)
	cpg.Set(isup.EventInformation{Event: event})
	return cpg
}

// answer sends a CON if no ACM has left, and otherwise an ANM.
func (r *Relation) answer(c *Circuit, m *isup.Message) {
	switch {
	case c.State == Routing && m.Type == isup.ANM:
		m = retyped(m, isup.CON)
		if _, ok := isup.Get[isup.BackwardCallIndicators](m); !ok {
			m.Set(noIndication)
		}
	case c.State == Proceeding && m.Type == isup.CON:
		m = retyped(m, isup.ANM)
	}
	if r.send(c, m) {
		r.enter(c, Answered)
	} else {
		r.abort(c, isup.CauseInvalidMessage, "the answer cannot be encoded", GiveUp)
	}
}

// retyped returns a message of the given type with m's parameters, in the normal layout.
func retyped(m *isup.Message, t isup.MessageType) *isup.Message {
	return &isup.Message{Type: t, Parameters: slices.Clone(m.Parameters)}
}
