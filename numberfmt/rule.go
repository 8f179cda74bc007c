package numberfmt

import (
	"errors"

	"github.com/isthmus/isthmus/isup"
)

// A Rule says for people why a number was read, written or refused as it was:
// the clause, if there is one, and a few words. It never holds the number.
type Rule string

// String returns the rule's text.
func (r Rule) String() string { return string(r) }

// The rules that every plan shares.
const (
	ruleGlobal        Rule = "E.164: international number"
	ruleExitPrefix    Rule = "E.164: dialled with the international prefix"
	ruleTrunkPrefix   Rule = "E.164: dialled with the national prefix"
	ruleSubscriber    Rule = "E.164: subscriber number in the caller's area"
	ruleContext       Rule = "RFC 3966 5.1.5: local number in its phone-context"
	ruleEmergency     Rule = "emergency number"
	ruleEmergencyURN  Rule = "RFC 5031: emergency service"
	ruleDialled       Rule = "digits kept as dialled"
	ruleOpaque        Rule = "no rule applies: kept as received"
	refuseName        Rule = "not a telephone number"
	refuseEmpty       Rule = "the number has no digits"
	refuseTooLong     Rule = "a number has at most 32 digits"
	refuseE164Length  Rule = "E.164: an international number has at most 15 digits"
	refuseCountryCode Rule = "E.164: no country code starts with 0"
	refuseCharacter   Rule = "the number holds a character that is not a digit"
	refuseContext     Rule = "RFC 3966 5.1.5: the number cannot be placed in its phone-context"
)

// ErrNotNumber matches, with [errors.Is], the refusal of a URI whose user is
// empty or a name such as "alice".
var ErrNotNumber = errors.New(string(refuseName))

// An Error is a plan's refusal of a number.
type Error struct {
	Cause isup.Cause // The call is released with this cause.
	Rule  Rule       // The number breaks this rule.
}

// Error returns the rule's text.
func (e *Error) Error() string { return string(e.Rule) }

// Is reports whether the refusal is [ErrNotNumber].
func (e *Error) Is(target error) bool { return target == ErrNotNumber && e.Rule == refuseName }

// refuse returns the results of a [Plan] method for a malformed number.
func refuse[T result](broken Rule) (T, Rule, error) {
	return refuseWith[T](isup.CauseInvalidNumberFormat, broken)
}

func refuseWith[T result](cause isup.Cause, broken Rule) (T, Rule, error) { //nolint:unparam // The zero value lets a method return this call's results directly.
	var none T
	return none, broken, &Error{Cause: cause, Rule: broken}
}

type result interface {
	Number | Address | isup.CallingPartyNumber
}
