package interwork

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	ruleProvided  = "Q.1912.5: the network provides the number"
	ruleUntrusted = "RFC 3325 5: an untrusted trunk asserts no identity"
)

// caller is what SIP says of the caller that the IAM cannot.
type caller struct {
	display  string
	user     string // This is the user in From, if the IAM does not stand for it.
	withheld bool   // Privacy was asked for, with or without a number.
	unread   bool   // The INVITE has ISUP that is not used, and that may ask for privacy.
}

// readCaller puts the caller into the IAM (Q.1912.5). An encapsulated IAM from
// a trusted trunk stays as it is, unless the headers supply a number that it
// lacks or restrict one that it shows.
func (s *Setup) readCaller(inv Invite) []Change {
	p, received := s.profile, s.ISUP
	carried, _ := isup.Get[isup.CallingPartyNumber](received)
	digits := string(carried.Digits)
	restricted, asked := restrictsCaller(received), privacyOf(inv, digits != "")
	s.caller.display, s.caller.withheld = inv.From.Display, restricted || asked != noPrivacy

	var changes []Change
	if s.caller.unread {
		changes = append(changes, Change{Field: fieldCalling + " presentation", After: isup.PresentationRestricted.String(), Rule: ruleUnread})
	}
	if !p.Trusted {
		if digits != "" {
			changes = append(changes, Change{Field: fieldCalling, Before: digits, Rule: ruleUntrusted, Restricted: s.caller.withheld})
		}
		s.ISUP = p.unasserted(received)
	} else if s.derived {
		s.ISUP.Set(categoryOf(append(slices.Clip(inv.Asserted), inv.From)))
	}
	if n, ok := isup.Get[isup.CallingPartyNumber](s.ISUP); ok && n.Digits == "" || !s.ISUP.Has(isup.CodeCallingPartyNumber) {
		changes = append(changes, s.identify(inv)...)
	}
	// An IAM that restricts its number may offer another to show, which "id" leaves alone.
	if asked == fullPrivacy || asked == assertedPrivacy && !restricted {
		changes = append(changes, restrictCaller(s.ISUP)...)
	}
	if s.caller.withheld {
		s.restrictAllNumbers(inv, digits)
	}
	if remotePartyIn(inv.Services, roleCalling).nameWithheld {
		s.caller.display = ""
	}
	s.secrets.Learn(received)
	return markRestricted(changes, s.secrets)
}

// restrictAllNumbers adds every number that a withheld caller is known by to the call's secrets.
func (s *Setup) restrictAllNumbers(inv Invite, carried string) {
	s.secrets.Add(carried)
	s.secrets.Add(s.profile.Caller.Digits)
	// From may hold the number that the IAM offers in place of its own.
	from, shown := userOf(inv.From.URI), additionalCaller(s.ISUP)
	if carried == "" || shown.presentation != isup.PresentationAllowed || privacy.Tail(string(shown.Digits)) != privacy.Tail(from) {
		s.secrets.Add(from)
	}
	for _, a := range slices.Concat(inv.Asserted, remotePartyIn(inv.Services, roleCalling).addresses, inv.Services.addresses(headerPreferred)) {
		s.secrets.Add(userOf(a.URI))
	}
}

// networkIdentity returns the number that the network vouches for. An extension
// is of no use outside its PBX, so it serves only if there is nothing else.
func (s *Setup) networkIdentity(inv Invite, from identity) identity {
	p := s.profile
	provided := identity{text: from.text, number: p.Caller, rule: ruleProvided, plan: isup.PlanISDN, screening: isup.NetworkProvided}
	if !p.Trusted {
		return provided
	}
	asserted := p.identityOf(inv.Asserted...)
	if asserted.public() {
		return asserted
	}
	header := remotePartyIn(inv.Services, roleCalling)
	remote, preferred := p.identityOf(header.addresses...), p.identityOf(inv.Services.addresses(headerPreferred)...)
	if header.unscreened {
		remote.screening = isup.UserProvidedNotVerified
	}
	preferred.screening, from.screening = isup.UserProvidedVerified, isup.UserProvidedVerified
	if !s.derived { // An exchange that had the caller's number would have put it in its IAM.
		from = identity{}
	}
	for _, id := range [...]identity{remote, preferred} {
		if id.public() {
			return id
		}
	}
	if provided.known() {
		return provided
	}
	for _, id := range [...]identity{asserted, remote, preferred} {
		if id.known() && !from.public() {
			return id
		}
	}
	return from
}

// identify gives an IAM without a Calling Party Number the best that the
// INVITE and the profile offer. A From that says something else is unverified,
// and becomes a Generic Number.
func (s *Setup) identify(inv Invite) []Change {
	p := s.profile
	from := p.readParty(inv.From.URI)
	network := s.networkIdentity(inv, from)
	changes := s.putCaller(network)
	switch a, ok := p.partyAddress(from.number); {
	case ok && s.derived && from.number.String() != network.number.String():
		s.ISUP.Add(isup.GenericNumber{
			Qualifier: isup.AdditionalCallingPartyNumber, Nature: a.Nature, Plan: from.plan, Presentation: presentationOf(s.caller.withheld), Digits: a.Digits,
		})
		changes = append(changes, from.change(fieldGeneric, s.caller.withheld))
	case from.known() && s.derived, p.Caller.Kind != numberfmt.None:
	default:
		s.caller.user = from.text
	}
	if p.Trusted {
		for _, a := range slices.Concat(inv.Asserted, remotePartyIn(inv.Services, roleCalling).addresses) {
			s.caller.display = cmp.Or(s.caller.display, a.Display)
		}
	}
	return changes
}

func (id identity) change(field string, restricted bool) Change {
	return Change{Field: field, Before: id.text, After: id.number.String(), Rule: id.rule, Restricted: restricted}
}

// putCaller makes an identity the Calling Party Number, if it is a number.
func (s *Setup) putCaller(id identity) []Change {
	a, ok := s.profile.partyAddress(id.number)
	if !ok {
		return nil
	}
	s.ISUP.Set(isup.CallingPartyNumber{
		Nature: a.Nature, Incomplete: id.incomplete, Plan: id.plan, Presentation: presentationOf(s.caller.withheld), Screening: id.screening, Digits: a.Digits,
	})
	return []Change{id.change(fieldCalling, s.caller.withheld)}
}

// lacksCallback reports whether the IAM has no number by which its caller could be called back.
func (s *Setup) lacksCallback() bool {
	const shortestNational = 7
	had := callingIn(s.ISUP)
	return had.Digits == "" || len(had.Digits) < shortestNational && !had.incomplete && !(identity{number: s.profile.numberOf(had)}).global()
}

// identifyForEmergency looks in every header of a trusted trunk for a public number,
// if the IAM has none. The emergency service must be able to call back (ITS 7).
func (s *Setup) identifyForEmergency(inv Invite) []Change {
	if !s.profile.Trusted || !s.lacksCallback() {
		return nil
	}
	headers := *s
	headers.derived = true // With this, From counts too.
	id := headers.networkIdentity(inv, s.profile.readParty(inv.From.URI))
	if !id.public() || id.number == s.profile.numberOf(callingIn(s.ISUP)) {
		return nil
	}
	return append(s.putCaller(id), s.applyCallers()...)
}

// provideCaller falls back to the number that the incoming trunk's profile has. It
// does so if the outgoing plan has refused the caller's number in an IAM that the
// gateway makes, or if an emergency call has none that could be called back.
func (s *Setup) provideCaller(from Profile, settings numberfmt.Settings) (changes []Change) {
	for _, n := range [...]numberfmt.Number{from.Caller, from.TrunkCaller} {
		if n.Kind == numberfmt.None {
			continue
		}
		had := callingIn(s.ISUP)
		if needed := s.derived && had.Digits == "" || s.Emergency() && s.lacksCallback(); !needed {
			break
		}
		if a, _, err := s.profile.plan().EncodeParty(n, settings); err == nil && a != had.Address {
			s.ISUP.Set(isup.CallingPartyNumber{
				Nature: a.Nature, Plan: isup.PlanISDN, Presentation: presentationOf(s.caller.withheld), Screening: isup.NetworkProvided, Digits: a.Digits,
			})
			changes = []Change{{Field: fieldCalling, Before: string(had.Digits), After: a.String(), Rule: ruleProvided, Restricted: s.caller.withheld}}
		}
	}
	return changes
}
