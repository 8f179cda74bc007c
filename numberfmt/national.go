package numberfmt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// countries are the national plans. To add one, write a country and list it here.
var countries = [...]country{sweden{}, australia{}, austria{}}

// A country holds what is peculiar to one national interconnect. [national]
// makes a Plan of it.
type country interface {
	facts() *facts

	// dial reads decimal digits as they are dialled, and leaves routing prefixes in place.
	dial(digits, area string) (Number, Rule)
	// recognise takes the prefixes off a number that dial or a URI has given. It
	// returns any other number with the rule that it came with.
	recognise(n Number, rule Rule, s Settings) (Number, Rule)
	// read and write implement Decode and Encode. write is given only numbers that have been placed.
	read(a Address, s Settings) (Number, Rule, error)
	write(n Number, t terms) (Address, Rule, error)

	// readParty reads those national digits of a party that are no subscriber's number. For all others it returns no
	// rule.
	readParty(a Address) (Number, Rule)
	standIn(category isup.CallingPartyCategory, international bool, s Settings) (isup.CallingPartyNumber, Rule)

	// fromURI and toURI say what the parameters of RFC 4694 stand for.
	fromURI(n Number, r routing) (_ Settings, broken Rule)
	toURI(s Settings) routing
}

// facts are the part of a country that needs no code.
type facts struct {
	name, code string
	// emergencies are the short codes of the emergency services. The first
	// serves for any that the country lacks.
	emergencies []string
	// aliases are dialled for the first emergency number.
	aliases []string
	// services are the sub-services of RFC 5031 that have a number of their own.
	services map[string]string
	usesTNS  bool

	partyNational, partyInternational Rule
	partyUnplaced                     Rule // This refuses a party's number that cannot be placed.
	partiesStayNational               bool // The setting format does not apply to parties' numbers.
	// plainRestriction, if set, is the rule by which the country has only the presentations "allowed" and "restricted".
	plainRestriction Rule
}

func countryOf(code string) country {
	for _, c := range countries {
		if c.facts().code == code {
			return c
		}
	}
	return nil
}

// emergency returns the short code by which digits call an emergency service, or "".
func (f *facts) emergency(digits string) string {
	switch {
	case slices.Contains(f.emergencies, digits):
		return digits
	case slices.Contains(f.aliases, digits):
		return f.emergencies[0]
	default:
		return ""
	}
}

// significant returns the national significant number of n, if n is or may be
// the country's. No such number starts with 0, so +46 08 is read as +46 8.
func (f *facts) significant(n Number) (nsn string, ok bool) {
	switch {
	case n.Kind == Global && strings.HasPrefix(n.Digits, f.code):
		nsn = n.Digits[len(f.code):]
		if rest, ok := cutAccessPrefix(nsn, trunkPrefix); ok {
			nsn = rest
		}
		return nsn, true
	case n.Kind == National, n.Kind == Opaque && n.Nature == isup.NationalNumber:
		return n.Digits, true
	default:
		return "", false
	}
}

// withSignificant returns n, which is Global, with the digits that significant found.
func (f *facts) withSignificant(n Number, nsn string) Number {
	if len(n.Digits) != len(f.code)+len(nsn) {
		n.Digits = f.code + nsn
	}
	return n
}

// national is the Plan of a country.
type national struct{ country }

func (national) sealed() {}

func (p national) Name() string { return p.facts().name }

func (p national) CountryCode(Settings) string { return p.facts().code }

func (p national) UsesTNS() bool { return p.facts().usesTNS }

func (p national) Parse(text string, s Settings) (Number, Rule, error) {
	n, rule, err := parse(text, p.facts().code, s.get(keyAreaCode))
	if err != nil {
		return n, rule, err
	}
	n, rule = p.recognise(n, rule, s)
	return withRouting(p.ownEmergency(n), rule, text, p.facts().code)
}

func (p national) Decode(a Address, s Settings) (Number, Rule, error) {
	broken := a.opaque().fault()
	if broken != "" && broken != refuseTooLong { // An emergency number may be too long.
		return refuse[Number](broken)
	}
	n, rule, err := p.read(a, s)
	switch {
	case broken != "" && !n.Emergency():
		return refuse[Number](broken)
	case err != nil:
		return n, rule, err
	}
	return checked(p.ownEmergency(n), rule)
}

func (p national) Place(n Number, s Settings) (Number, Rule, error) {
	if broken := n.fault(); broken != "" {
		return refuse[Number](broken)
	}
	if n.CarrierCountry != "" && n.CarrierCountry != p.facts().code {
		n.Settings, n.CarrierCountry = n.Settings.with(keyCarrier, ""), ""
	}
	var (
		placed = n
		rule   Rule
		err    error
	)
	switch {
	case n.Kind == Opaque:
		if placed, rule, err = p.Decode(address(n.Nature, n.Digits), s); err != nil && !n.Emergency() {
			return placed, rule, err
		}
	case n.Kind == Dialled && decimal(n.Digits):
		s = n.Settings.Writing(s)
		placed, rule = p.dial(n.Digits, s.get(keyAreaCode))
		fallthrough
	default:
		placed, rule = p.recognise(placed, rule, s)
	}
	if placed.Digits != n.Digits && n.Emergency() && !placed.Emergency() {
		placed = n
	}
	placed.Settings = placed.Settings.Or(n.Settings)
	if placed.CarrierCountry == "" {
		placed.CarrierCountry = n.CarrierCountry
	}
	return checked(p.ownEmergency(placed), rule)
}

// ownEmergency turns any emergency number into one that the country has.
func (p national) ownEmergency(n Number) Number {
	// +112 is too short for any country's number, and so means 112.
	if f := p.facts(); n.Emergency() || n.Kind == Global && f.emergency(n.Digits) != "" {
		n.Kind, n.Nature, n.Digits = Short, 0, cmp.Or(f.emergency(n.Digits), f.emergencies[0])
	}
	return p.facts().forService(n)
}

// forService gives a call to 112 the number of the service that its URN names, if
// the country has one. A label that is not known stands for its parent (RFC 5031 3).
func (f *facts) forService(n Number) Number {
	for service := n.Service; n.Digits == emergencyCode && service != ""; service = service[:max(strings.LastIndexByte(service, '.'), 0)] {
		n.Digits = cmp.Or(f.services[service], n.Digits)
	}
	return n
}

func (p national) Encode(n Number, s Settings) (Address, Rule, error) {
	n, rule, err := p.Place(n, s)
	if err != nil {
		return Address{}, rule, err
	}
	return p.write(n, terms{n.Settings, s})
}
