package interwork

import (
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

const (
	rulePrivacy = "RFC 3323 4.2: the Privacy header restricts the number"
	ruleUnread  = "the INVITE has ISUP that is not used and may restrict the number"
)

// privacyLevel is how much a caller asks SIP to withhold.
type privacyLevel uint8

const (
	noPrivacy       privacyLevel = iota
	assertedPrivacy              // The asserted identity is withheld (RFC 3325 7).
	fullPrivacy                  // From is withheld as well (RFC 3323 4.2).
)

// privacyOf returns the privacy that an INVITE asks for. An anonymous From counts as a request, unless the Privacy
// header says "none" or the IAM has a number with its own indicator.
func privacyOf(inv Invite, numberCarried bool) privacyLevel {
	switch {
	case privacy.AsksFor(inv.Privacy, "user", "header"):
		return fullPrivacy
	case privacy.AsksFor(inv.Privacy, "id"), inv.From.isAnonymous() && !numberCarried && !privacy.AsksFor(inv.Privacy, "none"):
		return assertedPrivacy
	default:
		return noPrivacy
	}
}

// restrictsCaller reports whether an IAM withholds its caller.
func restrictsCaller(iam *isup.Message) bool {
	network, ok := isup.Get[isup.CallingPartyNumber](iam)
	if network.Digits != "" {
		return network.Presentation != isup.PresentationAllowed
	}
	additional := additionalCaller(iam)
	malformed := !ok && iam.Has(isup.CodeCallingPartyNumber) // A malformed number may have been restricted.
	return malformed || privacy.Restricts(network.Presentation) || privacy.Restricts(additional.presentation)
}

// restrictCaller marks all of the caller's numbers in an IAM as restricted.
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

// unreadRestricts reports whether a body has ISUP that the call does not use, and that restricts a number. ISUP that
// cannot be read counts as restricting. If used is true, the body's first ISUP part is left out, since the call reads it
// anyway. The restricted numbers are added to found.
func (p Profile) unreadRestricts(body mime.Body, unparsed error, used bool, found *privacy.Numbers) bool {
	restricts := func(octets []byte) bool {
		m, err := isup.Decode(octets)
		if err != nil {
			found.Learn(SalvageIAM(octets))
			return true
		}
		found.Learn(m)
		return len(Restricted(m)) > 0 || restrictsCaller(m) || m.Body() != nil
	}
	unread := unparsed != nil && p.ISUP
	if part := body.ISUP; part != nil && !used {
		unread = restricts(part.Message) || p.understands(part) != nil
	}
	for _, part := range body.Other {
		if part.MediaType() == mime.TypeISUP && !isEncoded(part) {
			unread = restricts(part.Content) || unread
		} else if body.ISUP == nil && mayHoldISUP(part) { // The only ISUP is compressed or nested.
			unread = true
		}
	}
	return unread
}

// markRestricted flags the changes that show a restricted number in another field.
func markRestricted(changes []Change, secrets privacy.Numbers) []Change {
	for i, c := range changes {
		changes[i].Restricted = c.Restricted || secrets.InText(c.Before) || secrets.InText(c.After)
	}
	return changes
}
