package interwork

import (
	"cmp"
	"fmt"

	"github.com/isthmus/isthmus/isup"
)

const ruleIncompatible = "Q.764: an unknown parameter cannot be passed on, and its instruction is to discard the message"

// demands returns the unknown parameters of m whose compatibility instructions (Q.764) release the call, and those whose
// instructions discard the message, when they cannot be passed on. The gateway is then the end node, whatever the
// transit indicator says.
func demands(m *isup.Message) (release, discard []byte) {
	const maxNamed = 16
	if !m.Has(isup.CodeParameterCompatibilityInformation) {
		return nil, nil
	}
	for information := range isup.All[isup.ParameterCompatibilityInformation](m) {
		for _, in := range information.Instructions {
			passOn := !in.DiscardMessage && !in.DiscardParameter
			switch {
			case in.Parameter.Known() || !m.Has(in.Parameter):
			case !in.ReleaseCall && (in.DiscardMessage || passOn && in.PassOnNotPossible == isup.FallbackDiscardMessage):
				discard = append(discard, byte(in.Parameter))
			case in.ReleaseCall || passOn && in.PassOnNotPossible != isup.FallbackDiscardParameter: // The reserved value releases too.
				release = append(release, byte(in.Parameter))
			}
		}
	}
	return release[:min(len(release), maxNamed)], discard[:min(len(discard), maxNamed)]
}

// Objection returns an error if the signal's compatibility instructions require that the call be released rather than
// continue as plain SIP. It must not be applied to an emergency call.
func (s Signal) Objection() error {
	release, discard := demands(s.ISUP)
	switch {
	case release != nil && s.ISUP.Type != isup.REL && s.ISUP.Type != isup.CFN && s.ISUP.Type != isup.FRJ:
		return incompatible(isup.CauseParameterNotImplemented, release[0], release)
	case discard != nil && s.ISUP.Type == isup.IAM: // Without its IAM there is no call.
		return incompatible(isup.CauseMessageWithUnrecognizedParameter, discard[0], append([]byte{byte(isup.IAM)}, discard...))
	default:
		return nil
	}
}

func incompatible(cause isup.Cause, code byte, diagnostics []byte) error {
	why := fmt.Sprintf("ISUP parameter %d is unknown, and its compatibility instruction does not let the call go on without it", code)
	return &Refusal{Cause: cause, Why: why, diagnostics: isup.Octets(diagnostics)}
}

// discardIncompatible obeys an instruction to discard a message that ends at plain
// SIP. An answer or a release stays, or the two sides would disagree on the call.
func (s *Signal) discardIncompatible() []Change {
	if _, discard := demands(s.ISUP); discard == nil || isAnswer(s.ISUP) || s.ISUP.Type == isup.REL {
		return nil
	}
	change := Change{Field: "message", Before: s.ISUP.Type.String(), Rule: ruleIncompatible}
	s.ISUP, s.Status = nil, cmp.Or(s.Status, 183) // The SDP must still pass.
	return []Change{change}
}
