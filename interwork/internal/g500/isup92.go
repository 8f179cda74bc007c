package g500

import "github.com/isthmus/isthmus/isup"

// RuleDiscard is for what an edition does not support.
const RuleDiscard = "G549 13: what G500:2000 does not support is discarded, whatever its compatibility information"

// HasMessage reports whether the edition may be sent a message of the type.
// Those based on ISUP-2000 deal with an unknown one themselves.
func (e Edition) HasMessage(t isup.MessageType) bool {
	return e != Y2000 || t.Known() && t <= isup.SGM // SGM is the last type that ISUP-92 assigned.
}

// HasParameter reports whether the edition may be sent a parameter. ISUP-92 assigned the codes up to 0x40, and the two
// generic ones.
func (e Edition) HasParameter(code isup.ParameterCode) bool {
	if e != Y2000 {
		return true
	}
	switch code {
	case isup.CodeCircuitAssignmentMap, isup.CodeHopCounter: // These were later assigned in its gaps.
		return false
	case isup.CodeTransitNetworkSelection: // table 13-1
		return false
	case isup.CodeGenericNumber, isup.CodeGenericDigits:
		return true
	default:
		return code.Known() && code <= isup.CodeRedirectionNumberRestriction
	}
}
