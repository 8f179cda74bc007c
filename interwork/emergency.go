package interwork

import (
	"strings"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// This file decides whether a call is an emergency call. Every stage that can
// refuse, discard or delay a call asks [Setup.Emergency].

// Emergency reports whether this is an emergency call. It stays one when it is
// diverted to an ordinary number.
func (s Setup) Emergency() bool { return s.emergency || s.Called.Emergency() }

// Toward returns the setup as an emergency call, if the plan of a trunk on its
// route finds an emergency number in digits that the incoming plan could not
// place. The settings are the route's.
func (s Setup) Toward(to Profile, route numberfmt.Settings) Setup {
	if !isPlaced(s.Called) && !s.Emergency() && s.arrival.broken == nil {
		n, _, _ := new(s).calledFor(to, s.settingsFor(to, route))
		s.emergency = n.Emergency()
	}
	return s
}

// emergencyPlan returns the national plan that knows the emergency numbers of a
// trunk with the plan e164, or nil.
func (p Profile) emergencyPlan() numberfmt.Plan {
	switch {
	case p.plan() != e164:
		return nil
	case p.EmergencyPlan != nil:
		return p.EmergencyPlan
	default:
		return nationalPlans[e164.CountryCode(p.Numbers)]
	}
}

// nationalPlans has the plans by their country codes.
var nationalPlans = func() map[string]numberfmt.Plan {
	plans := map[string]numberfmt.Plan{}
	for _, name := range numberfmt.Names() {
		if plan, _ := numberfmt.Lookup(name); plan != e164 {
			plans[plan.CountryCode(numberfmt.Settings{})] = plan
		}
	}
	return plans
}()

// planFor returns the plan that judges a Called Party Number: the emergency plan
// if that finds an emergency number in it, and otherwise the trunk's own.
func (p Profile) planFor(address numberfmt.Address) numberfmt.Plan {
	if plan := p.emergencyPlan(); plan != nil {
		if n, _, _ := plan.Decode(address, p.Numbers); n.Emergency() {
			return plan
		}
	}
	return p.plan()
}

// placed returns a number as the trunk's emergency plan reads it, if the trunk has such a plan.
func (p Profile) placed(n numberfmt.Number) numberfmt.Number {
	if plan := p.emergencyPlan(); plan != nil {
		n, _, _ = plan.Place(n, p.Numbers)
	}
	return n
}

func isPlaced(n numberfmt.Number) bool {
	return n.Kind == numberfmt.Global || n.Kind == numberfmt.Short
}

// withoutCLIRCode removes the code that a phone may dial before every number to withhold or show the caller's own (CLIR).
func withoutCLIRCode(digits string) string {
	for _, code := range [...]string{"#31#", "*31#", "*31*"} {
		digits = strings.TrimPrefix(digits, code)
	}
	// Australia's codes 1831 and 1832 count only before 000, since 1831112 may be a subscriber's number in another country.
	if digits == "1831000" || digits == "1832000" {
		return "000"
	}
	return digits
}

// emergencyTarget looks for an emergency number that the trunk's plan has missed in the user of a Request-URI.
// named is the ordinary number that the plan read there, if any. The result is the zero Number if there is none.
func (p Profile) emergencyTarget(user string, named numberfmt.Number) (numberfmt.Number, numberfmt.Rule) {
	// A terminal adapter may leave in the key or the signal that ended dialling.
	digits := withoutCLIRCode(strings.TrimRight(user, "#Ff"))
	if digits != user {
		if n, rule, _ := p.plan().Parse(digits, p.Numbers); n.Emergency() {
			return n, rule
		}
	}
	// The user may be the digits of an IAM, as the gateway itself writes it toward SIP-I.
	signalled := p.ISUP || p.WireDigits
	if isPlaced(named) && !signalled || strings.HasPrefix(digits, "+") {
		return numberfmt.Number{}, ""
	}
	for _, nature := range bareNatures {
		n, rule, _ := p.plan().Decode(numberfmt.Address{Nature: nature, Digits: isup.Digits(digits)}, p.Numbers)
		// With a location, an Australian 000 is as long as a CAC before a local number.
		// Without an origin, a Swedish routing number before 112 is as long as a subscriber number.
		hasCAC, located := n.Settings.Get("cac") != "", n.Settings.Get(keyMoLI) != ""
		likeSubscriber := isPlaced(named) || nature == isup.RoutingNumberConcatenated && n.Settings == numberfmt.Settings{}
		if n.Emergency() && (hasCAC && (signalled || !located) || signalled && !likeSubscriber) {
			return n, rule
		}
	}
	return numberfmt.Number{}, ""
}

// Ambiguous reports whether an IAM's digits call an emergency service, and also
// begin an ordinary number. Such a call waits for ST or T10 on any circuit.
func (p Profile) Ambiguous(iam *isup.Message) bool {
	address, _, _ := calledIn(iam)
	return !endsInST(iam) && numberfmt.OverlapOf(p.planFor(address), address, p.Numbers).Ambiguous()
}

// SalvageIAM returns what can be read of an IAM whose optional part is damaged,
// or nil. It is for emergency calls alone. Every number in it is restricted,
// because the parameter that said so may be among those that are lost.
func SalvageIAM(octets []byte) *isup.Message {
	iam := isup.Salvage(octets)
	if iam == nil || iam.Type != isup.IAM {
		return nil
	}
	for i, raw := range iam.Parameters {
		if p, ok := privacy.ReadParty(raw); ok && *p.Presentation == isup.PresentationAllowed {
			*p.Presentation = isup.PresentationRestricted
			iam.Parameters[i] = p.Encode()
		}
	}
	return iam
}
