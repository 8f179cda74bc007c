package q764

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// The gateway is an interworking exchange, so it obeys instructions as an end
// node does, whatever their transit indicator says.

func (r *Relation) unknownMessage(c *Circuit, m *isup.Message) {
	instruction, given := isup.Get[isup.MessageCompatibilityInformation](m)
	if !given {
		instruction.DiscardMessage, instruction.SendNotification = true, true
	}
	passOn := !instruction.ReleaseCall && !instruction.DiscardMessage
	diagnostics := isup.Octets([]byte{byte(m.Type)})
	switch {
	case passOn && c.State.in(inCall&^setOf(Reserved, Collecting)):
		r.emit(c, Info, m)
	case (instruction.ReleaseCall || passOn && !instruction.DiscardIfPassOnNotPossible) && c.releasable() && !c.isEmergency():
		r.refuse(c, isup.CauseMessageTypeNotImplemented, diagnostics)
	default:
		r.report(Notice, c.CIC, m, "a message of unknown type is discarded")
		if instruction.SendNotification {
			r.sendCFN(c, isup.CauseMessageTypeNotImplemented, diagnostics)
		}
	}
}

func (r *Relation) sendCFN(c *Circuit, cause isup.Cause, diagnostics isup.Octets) {
	r.send(c, c.pool.Fit(isup.New(isup.CFN, newCause(cause, diagnostics))))
}

// releasable reports whether the circuit has a call that the far end knows of.
func (c *Circuit) releasable() bool { return c.State.in(inCall) && c.State != Reserved }

func (r *Relation) refuse(c *Circuit, cause isup.Cause, diagnostics isup.Octets) {
	rel := newREL(cause, diagnostics)
	r.notifyCleared(c, rel, "a compatibility instruction releases the call: "+cause.String(), GiveUp)
	r.release(c, c.pool.Fit(rel))
}

// maxDiagnostics bounds the parameters that one cause names.
const maxDiagnostics = 16

// compatible obeys a message's instructions for the parameters that are
// unknown, and returns what is left of it, or nil. A parameter that has no
// instruction is kept. An emergency call loses no more than the parameter.
func (r *Relation) compatible(c *Circuit, m *isup.Message) *isup.Message {
	// These messages are never discarded or answered with CFN, or two exchanges could go on for ever.
	final := slices.Contains([]isup.MessageType{isup.REL, isup.RLC, isup.CFN, isup.FRJ}, m.Type)
	var release, discard, notify []byte
	kept := m
	for information := range isup.All[isup.ParameterCompatibilityInformation](m) {
		for _, in := range information.Instructions {
			if in.Parameter.Known() || !kept.Has(in.Parameter) || !in.ReleaseCall && !in.DiscardMessage && !in.DiscardParameter {
				continue
			}
			kept = kept.Clone()
			kept.Remove(in.Parameter)
			release = appendIf(in.ReleaseCall, release, in.Parameter)
			discard = appendIf(in.DiscardMessage, discard, in.Parameter)
			notify = appendIf(in.SendNotification, notify, in.Parameter)
		}
	}
	if (release != nil || discard != nil) && c.isEmergency() {
		release, discard = nil, nil
	}
	switch {
	case final:
	case release != nil && c.releasable():
		r.refuse(c, isup.CauseParameterNotImplemented, isup.Octets(release))
		return nil
	case discard != nil:
		if notify != nil {
			r.sendCFN(c, isup.CauseMessageWithUnrecognizedParameter, isup.Octets(append([]byte{byte(m.Type)}, discard...)))
		}
		return nil
	case notify != nil:
		r.sendCFN(c, isup.CauseParameterNotImplemented, isup.Octets(notify))
	}
	return kept
}

func appendIf(wanted bool, codes []byte, code isup.ParameterCode) []byte {
	if wanted && len(codes) < maxDiagnostics {
		return append(codes, byte(code))
	}
	return codes
}
