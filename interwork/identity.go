package interwork

import (
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// This file converts between a party's number in ISUP and its URI. Between trusted
// plain SIP trunks, these parameters of the URI carry what its user cannot say, so
// that a number which the gateway has written reads back as it was.
const (
	paramNature     = "noa"
	paramPlan       = "npi"
	paramIncomplete = "incomplete"
	paramScreening  = "screening"
)

// partyNumber is a calling, generic, connected or redirecting number.
type partyNumber struct {
	numberfmt.Address
	plan         isup.NumberingPlan
	incomplete   bool
	presentation isup.Presentation
	screening    isup.Screening
}

func callingIn(m *isup.Message) partyNumber {
	n, _ := isup.Get[isup.CallingPartyNumber](m)
	return partyNumber{numberfmt.Address{Nature: n.Nature, Digits: withoutST(n.Digits)}, n.Plan, n.Incomplete, n.Presentation, n.Screening}
}

// additionalCaller returns the Generic Number that the caller has provided, or no digits.
func additionalCaller(m *isup.Message) partyNumber {
	for n := range isup.All[isup.GenericNumber](m) {
		if n.Qualifier == isup.AdditionalCallingPartyNumber {
			return partyNumber{numberfmt.Address{Nature: n.Nature, Digits: withoutST(n.Digits)}, n.Plan, n.Incomplete, n.Presentation, n.Screening}
		}
	}
	return partyNumber{}
}

// numberOf reads a party's number by the trunk's plan. A number is E.164 only if
// its numbering plan indicator says so (Q.763 3.10).
func (p Profile) numberOf(party partyNumber) numberfmt.Number {
	if party.plan != isup.PlanISDN && party.Digits != "" {
		return numberfmt.Number{Kind: numberfmt.Opaque, Nature: party.Nature, Digits: string(party.Digits)}
	}
	n, _, _ := p.plan().DecodeParty(party.Address, p.Numbers)
	return n
}

// writeParty returns the user of a party's URI, which is "" without a number, and
// the parameters that follow the host.
func (p Profile) writeParty(party partyNumber) (user, params string) {
	n := p.numberOf(party)
	if party.incomplete { // It may be an operator's id, and must not look like a number to call back (ITS 7).
		n = numberfmt.Number{Kind: numberfmt.Opaque, Digits: string(party.Digits)}
	}
	user = n.String()
	if user == "" || n.Kind == numberfmt.Global || p.ISUP || !p.Trusted {
		return user, ""
	}
	if party.plan != isup.PlanISDN {
		params = ";" + paramPlan + "=" + strconv.Itoa(int(party.plan))
	}
	if party.incomplete {
		params += ";" + paramIncomplete
	}
	if read, _ := p.partyAddress(p.identityOf(Address{URI: "tel:" + escapeUser(user)}).number); read == party.Address && params == "" {
		return user, ""
	}
	return string(party.Digits), ";" + paramNature + "=" + strconv.Itoa(int(party.Nature)) + params
}

// screeningParam marks an asserted number that the network has not verified.
func screeningParam(s isup.Screening) string {
	if isVerified(s) {
		return ""
	}
	return ";" + paramScreening + "=" + strconv.Itoa(int(s))
}

func isVerified(s isup.Screening) bool {
	return s == isup.NetworkProvided || s == isup.UserProvidedVerified
}

// identity is a number that a header or the profile gives for a party.
type identity struct {
	text       string
	number     numberfmt.Number
	rule       string
	plan       isup.NumberingPlan
	incomplete bool
	screening  isup.Screening
}

func (id identity) known() bool { return id.number.Kind != numberfmt.None }

// global reports whether the identity is long enough for an E.164 number. Some PBXs put a plus before an extension.
func (id identity) global() bool {
	const shortestGlobal = 6 // Austria has national numbers of four digits.
	return id.number.Kind == numberfmt.Global && len(id.number.Digits) >= shortestGlobal
}

// public reports whether the identity is known, and more than a PBX's extension.
func (id identity) public() bool {
	const shortestSubscriber = 5
	switch n := id.number; n.Kind {
	case numberfmt.Global:
		return id.global()
	case numberfmt.Dialled:
		return len(n.Digits) >= shortestSubscriber && !strings.ContainsAny(n.Digits, "*#")
	default:
		return id.known()
	}
}

// rank orders the identities of one party. A number that was written with its
// country code is the most certain, since the plan has had to add nothing.
func (id identity) rank() (rank int) {
	for _, holds := range [...]bool{id.known(), id.public(), id.global(), id.global() && strings.HasPrefix(id.text, "+")} {
		if holds {
			rank++
		}
	}
	return rank
}

// identityOf returns the best telephone number among the addresses of one party.
// A header may name it twice, by a sip and a tel URI (RFC 3325 9.1).
func (p Profile) identityOf(addresses ...Address) (best identity) {
	for _, a := range addresses {
		if id := p.readParty(a.URI); id.rank() > best.rank() {
			best = id
		}
	}
	return best
}

const ruleAsSignalled = "the address signals of an ISUP number"

func (p Profile) readParty(uri string) identity {
	id := identity{text: userOf(uri), plan: isup.PlanISDN, screening: isup.NetworkProvided}
	if screening, ok := p.trustedParam(uri, paramScreening, 2); ok {
		id.screening = isup.Screening(screening)
	}
	address := numberfmt.Address{Nature: isup.NationalNumber, Digits: isup.Digits(id.text)}
	// Dialled, the 0 of an Australian special number would be the national prefix (G549 6.1).
	_, _, signalled := numberfmt.ReadSpecialCaller(address)
	signalled = signalled && p.plan().CountryCode(p.Numbers) == "61"
	if nature, ok := p.trustedParam(uri, paramNature, 7); ok && isAddressSignals(id.text) {
		address.Nature, signalled = isup.NatureOfAddress(nature), true
		_, id.incomplete = sipuri.Param(uri, paramIncomplete)
		if plan, ok := p.trustedParam(uri, paramPlan, 3); ok {
			id.plan = isup.NumberingPlan(plan)
		}
	}
	if signalled {
		id.number, id.rule = numberfmt.Number{Kind: numberfmt.Opaque, Nature: address.Nature, Digits: id.text}, ruleAsSignalled
		return id
	}
	n, rule, _ := p.plan().Parse(uri, p.Numbers)
	id.number, id.rule = n, rule.String()
	return id
}

// trustedParam reads a parameter that holds an ISUP field of so many bits.
func (p Profile) trustedParam(uri, name string, bits int) (uint64, bool) {
	if !p.Trusted || !strings.Contains(uri, name) {
		return 0, false
	}
	text, _ := sipuri.Param(uri, name)
	value, err := strconv.ParseUint(text, 10, bits)
	return value, err == nil
}

func isAddressSignals(text string) bool {
	return text != "" && len(text) <= numberfmt.MaxDigits && strings.Trim(text, "0123456789ABCDE") == ""
}
