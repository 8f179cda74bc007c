package interwork

import (
	"cmp"
	"errors"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	fieldCalled = "called"
	// endOfPulsing is the address signal ST, which is no part of the number.
	endOfPulsing = "F"
	ruleURIWins  = "RFC 3398 7.2.1.1: the Request-URI beats the IAM"
	// ruleExcused is the text before the rule that a number breaks on a lenient trunk.
	ruleExcused = "warning, the number crosses as it came: "
)

// arrival records the form in which the called number came, since that limits how it may leave.
type arrival struct {
	address numberfmt.Address // This is the IAM's address, if the call is routed on it.
	// signalled is the IAM's form of the number, if the Request-URI had a better
	// one to route on.
	signalled numberfmt.Number
	uri       string             // This is the Request-URI, if the call is routed on it.
	broken    error              // On a lenient trunk, this is the rule that the address breaks.
	asked     numberfmt.Settings // These are the number's settings before the portability look-up.
	looked    bool               // The portability table has been consulted.

	plan             numberfmt.Plan
	country          string
	trusted, lenient bool
}

func arrivalOn(p Profile) arrival {
	return arrival{plan: p.plan(), country: p.plan().CountryCode(p.Numbers), trusted: p.Trusted, lenient: p.Lenient}
}

func withoutST(digits isup.Digits) isup.Digits {
	return isup.Digits(strings.TrimRight(string(digits), endOfPulsing))
}

func endsInST(iam *isup.Message) bool {
	called, _ := isup.Get[isup.CalledPartyNumber](iam)
	return strings.HasSuffix(string(called.Digits), endOfPulsing)
}

func addressOf(called isup.CalledPartyNumber) numberfmt.Address {
	return numberfmt.Address{Nature: called.Nature, Digits: withoutST(called.Digits)}
}

// calledIn returns an IAM's Called Party Number with its Transit Network Selection.
func calledIn(iam *isup.Message) (a numberfmt.Address, plan isup.NumberingPlan, ok bool) {
	called, ok := isup.Get[isup.CalledPartyNumber](iam)
	a = addressOf(called)
	if iam.Has(isup.CodeTransitNetworkSelection) {
		a.TNS, _ = isup.Get[isup.TransitNetworkSelection](iam)
		if a.TNS.Digits == "" {
			a.TNS.Type = isup.NetworkIdentificationNational // The zero value would mean that there is no TNS.
		}
	}
	return a, called.Plan, ok
}

var errNotE164 = &Refusal{Cause: isup.CauseInvalidNumberFormat, Why: "Q.763 3.9: the numbering plan of the called number is not E.164"}

// decodeCalled reads a Called Party Number by the trunk's plan, which knows only E.164 numbers. An emergency number is
// accepted whatever its numbering plan indicator says.
func (p Profile) decodeCalled(address numberfmt.Address, plan isup.NumberingPlan) (carried reading) {
	// An exchange may pass on the # that ended dialling, as code 12.
	if digits, ended := strings.CutSuffix(string(address.Digits), "C"); ended {
		shorter := address
		shorter.Digits = isup.Digits(digits)
		if carried = p.decodeCalled(shorter, plan); carried.emergency {
			return carried
		}
	}
	carried.Number, carried.rule, carried.err = p.plan().Decode(address, p.Numbers)
	carried.emergency = carried.Emergency() || p.planFor(address) != p.plan()
	if plan != isup.PlanISDN && address.Digits != "" && !carried.emergency {
		carried.err = errNotE164
	}
	return carried
}

// A reading is what the trunk's plans make of a Request-URI or a Called Party Number.
type reading struct {
	numberfmt.Number
	rule      numberfmt.Rule
	err       error
	emergency bool
}

// readCalled takes the called number from the IAM, unless the Request-URI
// names another.
func (s *Setup) readCalled(requestURI string) ([]Change, error) {
	p, user := s.profile, userOf(requestURI)
	s.arrival = arrivalOn(p)
	named := p.parseTarget(requestURI)
	address, plan, hasIAM := calledIn(s.ISUP)
	if !hasIAM {
		return s.routeOnURI(requestURI, p.orEmergency(user, named), nil)
	}
	carried := p.decodeCalled(address, plan)
	number, same := reconcile(named.Number, carried.Number)
	if !same {
		number, same = carried.Number, p.spells(user, address, carried.Number)
	}
	// Digits that only begin like an emergency number yield to a Request-URI that has the rest.
	overrules := carried.emergency && (named.Kind != numberfmt.Global || named.Emergency() || !p.Ambiguous(s.ISUP))
	if carried.err == nil && (same || overrules || errors.Is(named.err, numberfmt.ErrNotNumber)) {
		s.Called, s.emergency, s.arrival.address = number, carried.emergency, address
		if number.String() != carried.String() {
			s.arrival.signalled = carried.Number
		}
		return []Change{{Field: fieldCalled, Before: address.String(), After: number.String(), Rule: carried.rule.String()}}, nil
	}
	named = p.orEmergency(user, named)
	switch otherPlan := errors.Is(carried.err, errNotE164); {
	case carried.err == nil, named.emergency, address.Digits == "" && (user != "" || !same), otherPlan && user != "" && !same:
	case otherPlan && (p.Lenient || p.plan() == e164):
		s.Called = numberfmt.Number{Kind: numberfmt.Opaque, Nature: address.Nature, Digits: string(address.Digits)}
		return s.warnOfBreach(address, carried.err), nil
	case !p.Lenient:
		return nil, carried.err
	case p.Trusted:
		// The call is routed on the Request-URI's number if that is a public one, and else on the digits.
		var err error
		if s.Called, _, err = e164.Decode(address, numberfmt.Settings{}); err != nil {
			return nil, carried.err
		}
		if named.Kind == numberfmt.Global {
			s.Called = named.Number
		}
		return s.warnOfBreach(address, carried.err), nil
	}
	return s.routeOnURI(requestURI, named, []Change{{Field: fieldCalled, Before: address.String(), After: user, Rule: ruleURIWins}})
}

// routeOnURI makes the number or the name of the Request-URI the called party.
func (s *Setup) routeOnURI(requestURI string, named reading, changes []Change) ([]Change, error) {
	switch user := userOf(requestURI); {
	case named.err == nil:
		s.Called, s.emergency, s.arrival.uri = named.Number, named.emergency, requestURI
		// A service URN has no user.
		return append(changes, Change{Field: fieldCalled, Before: cmp.Or(user, requestURI), After: named.String(), Rule: named.rule.String()}), nil
	case errors.Is(named.err, numberfmt.ErrNotNumber) && user != "":
		s.User = user
		return changes, nil
	default:
		return nil, named.err
	}
}

// orEmergency returns the emergency number in a Request-URI's user, if there is one that the plan has missed. Otherwise
// it returns the plan's own reading.
func (p Profile) orEmergency(user string, named reading) reading {
	if !named.Emergency() {
		if n, rule := p.emergencyTarget(user, named.Number); n.Kind != numberfmt.None {
			named = reading{Number: n, rule: rule}
		}
	}
	named.emergency = named.Emergency() || p.placed(named.Number).Emergency()
	return named
}

// spells reports whether the user of a Request-URI is an IAM's own number, with a
// prefix added or left out. Exchanges differ in that, and mean nothing by it.
func (p Profile) spells(user string, address numberfmt.Address, carried numberfmt.Number) bool {
	user = string(withoutST(isup.Digits(strings.ToUpper(user))))
	country := p.plan().CountryCode(p.Numbers)
	bare := strings.TrimPrefix(user, "+")
	if user == p.userOfAddress(address, isup.PlanISDN) || bare == string(address.Digits) ||
		address.Nature != isup.InternationalNumber && address.Nature != isup.SubscriberNumber && bare == country+string(address.Digits) {
		return true
	}
	national, isNational := carried.Digits, carried.Kind == numberfmt.National
	if carried.Kind == numberfmt.Global {
		if user == carried.Digits || user == "00"+carried.Digits {
			return true
		}
		national, isNational = strings.CutPrefix(carried.Digits, country)
		isNational = isNational && country != ""
	}
	prefix, ends := strings.CutSuffix(user, national)
	if !isNational || !ends {
		return false
	}
	// A trunk without a country takes any country's code for its own.
	return prefix == "" || prefix == "0" || prefix == country+"0" || country == "" && isCountryCode(prefix)
}

func isCountryCode(digits string) bool {
	return new(numberfmt.Settings).Set("country_code", digits) == nil
}

// bareNatures are the natures of address that a Request-URI's bare digits can stand for. userOfAddress writes the first
// and the last in that way, and a peer may do the same with a national number.
var bareNatures = [...]isup.NatureOfAddress{isup.UnknownNumber, isup.NationalNumber, isup.RoutingNumberConcatenated}

// parseTarget reads a Request-URI.
func (p Profile) parseTarget(requestURI string) (named reading) {
	digits := withoutST(isup.Digits(strings.ToUpper(userOf(requestURI))))
	named.Number, named.rule, named.err = p.plan().Parse(requestURI, p.Numbers)
	switch {
	case named.err != nil && p.ISUP && !strings.Contains(requestURI, ";rn=") && !strings.Contains(requestURI, ";cic="):
		// Some exchanges copy ST into the URI.
		if n, rule, err := p.plan().Parse(string(digits), p.Numbers); err == nil {
			return reading{Number: n, rule: rule}
		}
	case named.err == nil && p.WireDigits:
		for _, nature := range bareNatures {
			n, rule, err := p.plan().Decode(numberfmt.Address{Nature: nature, Digits: digits}, p.Numbers)
			prefixed := n.Settings != numberfmt.Settings{} || nature == isup.NationalNumber && n.Kind == numberfmt.Short
			if err == nil && prefixed && (nature == isup.UnknownNumber || named.Kind == numberfmt.Dialled) {
				return reading{Number: n, rule: rule}
			}
		}
	}
	return named
}

// warnOfBreach notes that the call goes on with an address that breaks its plan.
func (s *Setup) warnOfBreach(address numberfmt.Address, broken error) []Change {
	s.arrival.address, s.arrival.broken = address, broken
	return []Change{{Field: fieldCalled, Before: address.String(), After: s.Called.String(), Rule: ruleExcused + broken.Error()}}
}

// reconcile reports whether a Request-URI and its IAM name the same number,
// and returns the form to route on. That is the IAM's where it can be: it has
// the nature of address, and prefixes such as the origin of an emergency call.
func reconcile(named, carried numberfmt.Number) (_ numberfmt.Number, same bool) {
	switch {
	case named.Kind == numberfmt.None:
		return named, false
	case named.String() == carried.String():
		if strings.Contains(named.Service, ".") { // The URN names a sub-service, such as an eCall.
			carried.Service = named.Service
		}
		// A CAC and its service digits go together, so the IAM's stay whole.
		if carried.Settings.Get("cac") == "" {
			carried.Settings = named.Settings.Or(carried.Settings)
		}
		if named.CarrierCountry != "" {
			carried.CarrierCountry = named.CarrierCountry
		}
		return carried, true
	case named.Kind == numberfmt.Short && named.Emergency():
		// The trunk's plan cannot read the IAM's form of 112, but the next exchange can.
		return named, carried.Emergency() && carried.Kind != numberfmt.Short && named.Settings == numberfmt.Settings{}
	case carried.Kind == numberfmt.National && named.Kind == numberfmt.Global:
		// The trunk's country is not configured, but the URI tells it.
		country, ok := strings.CutSuffix(named.Digits, carried.Digits)
		return named, ok && isCountryCode(country)
	default:
		return named, false
	}
}
