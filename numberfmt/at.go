package numberfmt

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// This file follows the Austrian addition to ISUP V2 on transit network
// selection, version 2 of 1999. Its clauses are cited as "TNS 5".

var austrianFacts = facts{
	name: "at", code: austriaCode, usesTNS: true,
	emergencies: []string{emergencyCode, "122", "128", "133", "140", "141", "142", "144", "147"}, // KEM-V § 18
	services: map[string]string{
		"sos.fire": "122", "sos.gas": "128", "sos.police": "133", "sos.mountain": "140", "sos.physician": "141", "sos.ambulance": "144",
	},

	partyNational:      ruleOwnCountry,
	partyInternational: ruleInternational,
	partyUnplaced:      atRefuseUnplaced,
}

const (
	austriaCode = "43"

	austrianCAC    = "10" // This is dialled before the carrier code, and discarded (TNS 6).
	dialledCarrier = 2    // digits of a carrier code that is dialled
	maxCarrier     = 6    // digits of a network identification (5 note 3)

	// These are the network identification plans (TNS 5 note 2). The others are spare.
	austrianInterconnection = 1

	minAustrian     = 4 // digits of a national significant number
	maxAustrianCode = 6 // digits of a short code
)

const (
	atCarrier   Rule = "TNS 6: carrier code in the transit network selection"
	atShortCode Rule = "TNS 6: short code, sent as dialled"

	atRefuseType     Rule = "TNS 5 note 1: the type of network identification is not national"
	atRefusePlan     Rule = "TNS 5 note 2: the network identification plan is spare"
	atRefuseDigits   Rule = "TNS 5 note 3: a network identification has 1 to 6 digits from 0 to 9"
	atRefuseUnknown  Rule = "TNS 7: the network identification is not recognised"
	atRefuseUnplaced Rule = "TNS 6: not a national or international number"
	atRefuseNoArea   Rule = "TNS 6: a subscriber number needs an area code"
	atRefuseSelected Rule = "TNS 6: 10 is followed by a carrier code of two digits, and a number that starts with 0 or 00"
)

// austria is the country of plan at.
type austria struct{}

func (austria) facts() *facts { return &austrianFacts }

func (austria) dial(digits, area string) (Number, Rule) {
	if rest, ok := cutAccessPrefix(digits, exitPrefix); ok {
		return global(rest), ruleExitPrefix
	}
	if nsn, ok := cutAccessPrefix(digits, trunkPrefix); ok {
		return global(austriaCode + nsn), ruleTrunkPrefix
	}
	switch {
	case austrianFacts.emergency(digits) != "":
		return short(digits), ruleEmergency
	case isAustrianCode(digits):
		return short(digits), atShortCode
	case area != "" && isAustrianSubscriber(digits):
		return global(austriaCode + area + digits), ruleSubscriber
	default:
		return dialled(digits), ruleDialled
	}
}

func isAustrianCode(digits string) bool {
	return len(digits) >= 3 && len(digits) <= maxAustrianCode && digits[0] == '1' && !strings.HasPrefix(digits, austrianCAC)
}

func isAustrianSubscriber(digits string) bool {
	return len(digits) >= minSubscriber && decimal(digits) && digits[0] > '1'
}

func (c austria) recognise(n Number, rule Rule, s Settings) (Number, Rule) {
	if nsn, ok := austrianFacts.significant(n); ok && decimal(nsn) {
		switch {
		case austrianFacts.emergency(nsn) != "":
			return short(nsn), ruleEmergency
		case strings.HasPrefix(nsn, austrianCAC): // No number in Vienna, which is area 1, starts with 0.
			n = dialled(nsn)
		case n.Kind == Global:
			return austrianFacts.withSignificant(n, nsn), rule
		}
	}
	rest, ok := strings.CutPrefix(n.Digits, austrianCAC)
	if n.Kind != Dialled || !ok || len(rest) <= dialledCarrier || !decimal(rest) {
		return n, rule
	}
	selected, by := c.dial(rest[dialledCarrier:], s.get(keyAreaCode))
	if selected.Kind == Global {
		selected, by = c.recognise(selected, by, s)
	}
	switch {
	case selected.Emergency():
		return selected, by
	case selected.Kind == Global && selected.CarrierCountry == "":
		return withAustrianCarrier(selected, rest[:dialledCarrier]), atCarrier
	default:
		return n, rule
	}
}

func withAustrianCarrier(n Number, carrier string) Number {
	n.Settings, n.CarrierCountry = n.Settings.with(keyCarrier, carrier), austriaCode
	return n
}

func (c austria) read(a Address, s Settings) (Number, Rule, error) {
	n, rule := a.opaque(), ruleOpaque
	switch digits := string(a.Digits); {
	case !decimal(digits):
		return refuse[Number](refuseCharacter)
	case austrianFacts.emergency(digits) != "":
		return short(digits), ruleEmergency, nil
	case a.Nature == isup.NationalNumber && digits[0] != '0':
		n, rule = global(austriaCode+digits), ruleOwnCountry
	case a.Nature == isup.InternationalNumber:
		n, rule = global(digits), ruleInternational
		if strings.HasPrefix(digits, austriaCode) {
			n.Settings = n.Settings.with(keyFormat, formatInternational)
		}
	case a.Nature == isup.SubscriberNumber, a.Nature == isup.UnknownNumber:
		n, rule = c.dial(digits, s.get(keyAreaCode))
	}
	n, rule = c.recognise(n, rule, s)
	if n.Emergency() {
		return n, rule, nil
	}
	if broken := austrianFault(n, s); broken != "" {
		return refuse[Number](broken)
	}
	if a.TNS == (isup.TransitNetworkSelection{}) {
		return n, rule, nil
	}
	if broken := austrianTNSFault(a.TNS, s); broken != "" {
		return refuse[Number](broken)
	}
	return withAustrianCarrier(n, string(a.TNS.Digits)), atCarrier, nil
}

func austrianFault(n Number, s Settings) Rule {
	nsn, own := austrianFacts.significant(n)
	switch {
	case n.Kind == Dialled && strings.HasPrefix(n.Digits, austrianCAC):
		return atRefuseSelected
	case n.Kind == Dialled && isAustrianSubscriber(n.Digits) && s.get(keyAreaCode) == "":
		return atRefuseNoArea
	case n.Kind == Dialled, n.Kind == Opaque, n.Kind == Short && !isAustrianCode(n.Digits), own && (len(nsn) < minAustrian || nsn[0] == '0'):
		return atRefuseUnplaced
	default:
		return ""
	}
}

// austrianTNSFault applies clauses 5 and 7. The type and the plan have no
// default, so with an unknown one the identification is not recognised either.
func austrianTNSFault(tns isup.TransitNetworkSelection, s Settings) Rule {
	switch digits, known := string(tns.Digits), s.get(keyCarrierCodes); {
	case tns.Type != isup.NetworkIdentificationNational:
		return atRefuseType
	case tns.Plan > austrianInterconnection:
		return atRefusePlan
	case digits == "" || len(digits) > maxCarrier || !decimal(digits):
		return atRefuseDigits
	case known != "" && !listed(known, digits):
		return atRefuseUnknown
	default:
		return ""
	}
}

func (austria) write(n Number, t terms) (a Address, rule Rule, err error) {
	if broken := austrianFault(n, t.trunk); broken != "" {
		return refuse[Address](broken)
	}
	switch nsn, own := austrianFacts.significant(n); {
	case n.Emergency():
		return address(isup.UnknownNumber, n.Digits), ruleEmergency, nil
	case n.Kind == Short: // Clause 6 selects a carrier only for numbers behind 0 or 00.
		return address(isup.UnknownNumber, n.Digits), atShortCode, nil
	case own && (n.Kind != Global || !t.international()):
		a, rule = address(isup.NationalNumber, nsn), ruleOwnCountry
	default:
		a, rule = address(isup.InternationalNumber, n.Digits), ruleInternational
	}
	carrier := t.get(keyCarrier)
	if carrier == "" {
		return a, rule, nil
	}
	a.TNS = isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Plan: austrianInterconnection, Digits: isup.Digits(carrier)}
	if broken := austrianTNSFault(a.TNS, t.trunk); broken != "" {
		return refuse[Address](broken)
	}
	return a, atCarrier, nil
}

func (austria) readParty(Address) (Number, Rule) { return Number{}, "" }

func (austria) standIn(isup.CallingPartyCategory, bool, Settings) (isup.CallingPartyNumber, Rule) {
	return isup.CallingPartyNumber{}, ""
}

func (austria) fromURI(_ Number, r routing) (Settings, Rule) {
	if len(r.cic) > maxCarrier || !decimal(r.cic) {
		return Settings{}, refuseCIC
	}
	return Settings{}.with(keyCarrier, r.cic), ""
}

func (austria) toURI(s Settings) routing { return routing{cic: s.get(keyCarrier)} }
