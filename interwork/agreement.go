package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// Agreement is what the operators at the two ends of a trunk have agreed on. It overrides every table of this package.
// Its zero value changes nothing.
//
// "In" is what the trunk sends to the gateway, and "out" is what the gateway sends to it. Inside the gateway, causes and
// categories have ITU-T's meaning.
type Agreement struct {
	CauseOfStatus map[int]isup.Cause // This applies inward, to a failure that names no cause.
	StatusOfCause map[isup.Cause]int // This applies outward. The key is the cause that is sent.

	CausesIn, CausesOut         map[isup.Cause]isup.Cause
	CategoriesIn, CategoriesOut map[isup.CallingPartyCategory]isup.CallingPartyCategory
	// Unrecognised is the policy for a category that the trunk's variant does not have.
	Unrecognised CategoryPolicy

	// Keep and KeepMessages are sent although the variant would discard them.
	Keep         []isup.ParameterCode
	KeepMessages []isup.MessageType
	// Drop is never sent, as far as [CanDrop] allows. A parameter that can
	// restrict a number takes that number with it.
	Drop []isup.ParameterCode

	// Version replaces the variant's in the label of a body part (RFC 3204).
	Version string
}

const ruleAgreed = "bilateral agreement"

var noAgreement Agreement

func (p Profile) agreement() *Agreement {
	if p.Agreement == nil {
		return &noAgreement
	}
	return p.Agreement
}

// mandatory lists the parameters without which a message of a call would be malformed (Q.763 4). User-to-user
// information is not listed, because a USR that loses it is dropped whole.
var mandatory = []isup.ParameterCode{
	isup.CodeNatureOfConnectionIndicators, isup.CodeForwardCallIndicators, isup.CodeCallingPartyCategory,
	isup.CodeTransmissionMediumRequirement, isup.CodeCalledPartyNumber, isup.CodeSubsequentNumber,
	isup.CodeBackwardCallIndicators, isup.CodeEventInformation, isup.CodeCauseIndicators,
	isup.CodeInformationRequestIndicators, isup.CodeInformationIndicators, isup.CodeContinuityIndicators,
	isup.CodeSuspendResumeIndicators, isup.CodeFacilityIndicator,
}

// CanDrop reports whether calls can do without a parameter.
func CanDrop(code isup.ParameterCode) bool { return !slices.Contains(mandatory, code) }

// restrictedBy names, for a number, the other parameters that can restrict it (Q.732).
var restrictedBy = map[isup.ParameterCode][]isup.ParameterCode{
	isup.CodeRedirectingNumber:    {isup.CodeRedirectionInformation},
	isup.CodeOriginalCalledNumber: {isup.CodeRedirectionInformation},
	isup.CodeRedirectionNumber:    {isup.CodeRedirectionNumberRestriction, isup.CodeCallDiversionInformation},
}

func (a *Agreement) drops(code isup.ParameterCode) bool {
	return slices.ContainsFunc(a.Drop, func(dropped isup.ParameterCode) bool {
		return dropped == code && CanDrop(code) || slices.Contains(restrictedBy[code], dropped)
	})
}

func (a *Agreement) keeps(code isup.ParameterCode) bool { return slices.Contains(a.Keep, code) }
