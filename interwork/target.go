package interwork

import (
	"cmp"
	"errors"
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	ruleParameters = "RFC 4694: routing travels as parameters of the URI"
	ruleNoTNS      = "the outgoing plan has no transit network selection"
)

// target is the user of a Request-URI toward plain SIP, and its parameters.
type target struct{ user, params string }

// writeCalled writes the called number as the outgoing trunk wants it.
func (s *Setup) writeCalled(to Profile, settings numberfmt.Settings) ([]Change, error) {
	switch {
	case s.Called.Kind == numberfmt.None && to.ISUP:
		return nil, &Refusal{Cause: isup.CauseUnallocatedNumber, Why: "the call is for a name, and the trunk takes only numbers"}
	case s.Called.Kind == numberfmt.None:
		return nil, nil
	case !to.ISUP && !to.WireDigits:
		return s.writeNumber(to, settings), nil
	case !to.ISUP:
		settings = settings.Without("carriage") // A URI has no place for a TNS of service digits.
	}

	n, changes, err := s.calledFor(to, settings)
	var address numberfmt.Address
	var rule numberfmt.Rule
	if err = cmp.Or(s.arrival.broken, err); err == nil {
		address, rule, err = to.plan().Encode(n, settings)
	}
	change := Change{Field: fieldCalled, Before: s.Called.String(), Rule: rule.String()}
	if err != nil {
		var excused bool
		if address, excused = s.asItCame(n, to); !excused {
			return nil, err
		}
		change.Rule = ruleExcused + err.Error()
	}
	change.After = address.String()
	changes = append(changes, change)

	if !to.ISUP {
		s.target = target{user: to.userOfAddress(address, isup.PlanISDN)}
		if errors.Is(err, errNotE164) {
			s.target.user = string(address.Digits)
		}
		if address.TNS.Digits != "" {
			s.target.params = n.URIParameters(to.plan().CountryCode(settings))
		}
		return changes, nil
	}
	if err != nil && address == s.arrival.address {
		return changes, nil
	}
	s.putCalled(address)
	return append(changes, s.putTNS(address.TNS, to)...), nil
}

// calledFor returns the called number as the outgoing plan reads it. That plan may
// find prefixes that the incoming one took for digits, so trust is applied again.
func (s *Setup) calledFor(to Profile, settings numberfmt.Settings) (n numberfmt.Number, changes []Change, err error) {
	if n, err = s.reread(to, settings); err != nil {
		return n, nil, err
	}
	if s.arrival.looked && settings.SelectsCarrier() { // The selected carrier is to look the number up.
		n.Settings = s.arrival.asked
		s.Called.Settings = n.Settings
	}
	if n, _, err = to.plan().Place(n, settings); err != nil {
		return n, nil, err
	}
	found := n.Settings
	if !s.arrival.trusted {
		n = n.Dialable()
		n.Settings = n.Settings.Or(s.Called.Settings)
		if n.Settings != found {
			changes = append(changes, routingChange(found, n.Settings, ruleNotDialable))
		}
	}
	if passed, rule := n.Arrived(settings); rule != "" {
		changes, n = append(changes, routingChange(n.Settings, passed.Settings, rule.String())), passed
	}
	return n, changes, nil
}

// reread returns the IAM's own form of the called number, if the outgoing plan understands it at least as well as the
// incoming one did.
func (s *Setup) reread(to Profile, settings numberfmt.Settings) (numberfmt.Number, error) {
	came, plan := s.arrival, to.plan()
	unreadTNS := came.address.TNS.Digits != "" && plan.UsesTNS() && !came.plan.UsesTNS() &&
		(came.country == "" || came.country == plan.CountryCode(settings))
	if unreadTNS || s.Called.Kind == numberfmt.Dialled && came.address.Digits != "" && came.plan == e164 && plan != e164 {
		n, _, err := plan.Decode(came.address, settings)
		if err == nil || unreadTNS && !s.Called.Emergency() {
			return n, err
		}
	}
	if came.signalled.Kind != numberfmt.None {
		address, _, _ := plan.Encode(came.signalled, settings)
		understood, _, _ := plan.Decode(address, settings)
		if understood == came.signalled || understood.Emergency() && s.Called.Emergency() {
			return came.signalled, nil
		}
	}
	return s.Called, nil
}

// asItCame returns the address for a number that a plan refuses, if one of the trunks is lenient. An untrusted trunk's
// digits could hide routing prefixes, so its number crosses only if the outgoing plan has placed it as n.
func (s *Setup) asItCame(n numberfmt.Number, to Profile) (numberfmt.Address, bool) {
	switch came := s.arrival; {
	case errors.Is(came.broken, errNotE164) && to.plan() == e164:
		return came.address, true
	case !came.lenient && !to.Lenient:
		return numberfmt.Address{}, false
	case came.trusted && came.address.Digits != "":
		return came.address, true
	case came.trusted:
		n = s.Called
	case n.Kind != numberfmt.Global && n.Kind != numberfmt.Short:
		return numberfmt.Address{}, false
	}
	var home numberfmt.Settings
	_ = home.Set("country_code", to.plan().CountryCode(to.Numbers)) // Without a country code, the number is written as international.
	address, _, err := e164.Encode(n, home)
	return address, err == nil
}

// putCalled sets the Called Party Number, unless it already says as much.
func (s *Setup) putCalled(address numberfmt.Address) {
	called, _ := isup.Get[isup.CalledPartyNumber](s.ISUP)
	if called.Nature == address.Nature && withoutST(called.Digits) == address.Digits && called.Plan == isup.PlanISDN {
		return
	}
	ended := strings.HasSuffix(string(called.Digits), endOfPulsing)
	called.Nature, called.Plan, called.Digits, called.Residue = address.Nature, isup.PlanISDN, address.Digits, isup.Residue{}
	if ended {
		called.Digits += endOfPulsing
	}
	s.ISUP.Set(called)
}

// putTNS sets or removes the Transit Network Selection. Between plans that know
// none, it crosses like any other parameter.
func (s *Setup) putTNS(tns isup.TransitNetworkSelection, to Profile) []Change {
	old, _ := isup.Get[isup.TransitNetworkSelection](s.ISUP)
	switch {
	case tns.Digits != "":
		if old.Digits != tns.Digits || old.Type != tns.Type {
			s.ISUP.Set(tns)
		}
	case to.plan().UsesTNS():
		s.ISUP.Remove(isup.CodeTransitNetworkSelection)
	case s.arrival.plan.UsesTNS() && s.ISUP.Has(isup.CodeTransitNetworkSelection):
		s.ISUP.Remove(isup.CodeTransitNetworkSelection)
		return []Change{{Field: "transit network selection", Before: string(old.Digits), Rule: ruleNoTNS}}
	}
	return nil
}

// writeNumber sets the target of a plain SIP trunk: the number, with its routing
// as parameters. Such a trunk takes any number, so this cannot fail.
func (s *Setup) writeNumber(to Profile, settings numberfmt.Settings) (changes []Change) {
	before := s.Called.String()
	if n, noted, err := s.calledFor(to, settings); err == nil && s.arrival.broken == nil && n.Kind != numberfmt.Opaque {
		if n.Kind == numberfmt.National { // The outgoing trunk may know the country.
			address := numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(n.Digits)}
			if placed, _, err := to.plan().Decode(address, settings); err == nil && placed.Kind == numberfmt.Global {
				n = placed
			}
		}
		if n.Kind != numberfmt.National && n.Kind != numberfmt.Dialled {
			s.Called, changes = n, noted
		}
	}
	s.target = target{s.Called.String(), s.Called.URIParameters(cmp.Or(s.arrival.country, to.plan().CountryCode(settings)))}
	switch after := s.target.user + s.target.params; {
	case s.target.params != "":
		return append(changes, Change{Field: fieldCalled, Before: before, After: after, Rule: ruleParameters})
	case after != before:
		return append(changes, Change{Field: fieldCalled, Before: before, After: after, Rule: "read by the outgoing trunk's plan " + to.plan().Name()})
	default:
		return changes
	}
}
