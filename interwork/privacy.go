package interwork

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

const rulePrivacy = "RFC 3323 4.2: the Privacy header restricts the number"

// privacy is how much a caller asks SIP to withhold.
type privacy uint8

const (
	noPrivacy       privacy = iota
	assertedPrivacy         // the asserted identity (RFC 3325 7)
	fullPrivacy             // From as well (RFC 3323 4.2)
)

// privacyOf reads the Privacy header. An anonymous From speaks too, unless
// that header says "none" or an encapsulated number speaks for itself.
func privacyOf(inv Invite, numberCarried bool) privacy {
	switch {
	case asksFor(inv.Privacy, "user", "header"):
		return fullPrivacy
	case asksFor(inv.Privacy, "id"), inv.From.isAnonymous() && !numberCarried && !asksFor(inv.Privacy, "none"):
		return assertedPrivacy
	default:
		return noPrivacy
	}
}

// asksFor reports whether a Privacy header has one of the values.
func asksFor(privacy string, values ...string) bool {
	for given := range strings.FieldsFuncSeq(strings.ToLower(privacy), func(r rune) bool { return !isAlphanumeric(r) }) {
		if slices.Contains(values, given) {
			return true
		}
	}
	return false
}

// hidesCaller reports whether a Remote-Party-ID withholds the caller's number. The
// header never left draft-ietf-sip-privacy-04, but PBXs still send it in place of Privacy.
func hidesCaller(remoteParty string) (hides bool) {
	for _, params := cutUnquoted(remoteParty, ';'); params != ""; {
		var param string
		param, params = cutUnquoted(params, ';')
		switch name, value := cutUnquoted(strings.ToLower(param), '='); {
		case name == "party" && asksFor(value, "called"):
			return false
		case name == "privacy":
			hides = hides || coversNumber(value)
		}
	}
	return hides
}

// coversNumber reads the privacy of a Remote-Party-ID. Its grammar allows any token,
// and as in Diversion, one that is not known counts as a restriction.
func coversNumber(privacy string) bool {
	for element := range strings.SplitSeq(privacy, ",") {
		what, _, _ := strings.Cut(strings.Trim(element, "\" \t"), "-")
		if !slices.Contains([]string{"", "off", "none", "name"}, what) {
			return true
		}
	}
	return false
}

// restrictsCaller reports whether an IAM withholds its caller.
func restrictsCaller(iam *isup.Message) bool {
	network, ok := isup.Get[isup.CallingPartyNumber](iam)
	if network.Digits != "" {
		return network.Presentation != isup.PresentationAllowed
	}
	additional, _ := additionalCaller(iam)
	malformed := !ok && iam.Has(isup.CodeCallingPartyNumber) // it may have been restricted
	return malformed || isRestricted(network.Presentation) || isRestricted(additional.Presentation)
}

// restrictCaller restricts those of the caller's numbers that are not yet.
func restrictCaller(iam *isup.Message) (changes []Change) {
	restrict := func(field string, presentation *isup.Presentation, digits isup.Digits) {
		if *presentation == isup.PresentationAllowed {
			*presentation = isup.PresentationRestricted
			changes = append(changes, Change{Field: field, Before: string(digits), After: string(digits), Rule: rulePrivacy, Restricted: true})
		}
	}
	isup.Edit(iam, func(n *isup.CallingPartyNumber) { restrict(fieldCalling, &n.Presentation, n.Digits) })
	isup.Edit(iam, func(n *isup.GenericNumber) {
		if n.Qualifier == isup.AdditionalCallingPartyNumber {
			restrict(fieldGeneric, &n.Presentation, n.Digits)
		}
	})
	return changes
}
