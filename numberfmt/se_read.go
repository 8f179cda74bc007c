package numberfmt

import (
	"cmp"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

func (c sweden) read(a Address, s Settings) (Number, Rule, error) {
	digits := string(a.Digits)
	switch {
	case strings.HasPrefix(digits, emergencyRouting) && a.Nature != isup.InternationalNumber && a.Nature != isup.SubscriberNumber:
		return checked(readSwedishEmergency(digits))
	case swedishFacts.emergency(digits) != "":
		return checked(swedishShortCode(digits))
	case !decimal(digits):
		return refuse[Number](refuseCharacter)
	}
	switch a.Nature {
	case isup.NationalNumber:
		return readSwedishNational(digits, s)
	case isup.InternationalNumber:
		nsn, swedish := strings.CutPrefix(digits, swedenCode)
		if !swedish {
			return global(digits), seInternational, nil
		}
		n, rule, err := readSwedishNational(nsn, s)
		if rule == seNational {
			n.Settings, rule = n.Settings.with(keyFormat, formatInternational), seInternational
		}
		return n, rule, err
	case isup.RoutingNumberConcatenated:
		return readSwedishPorted(digits, portedByNature, s)
	case isup.SubscriberNumber, isup.UnknownNumber:
		return c.readDialled(digits, s)
	default:
		return refuse[Number](seRefuseNature)
	}
}

// readDialled reads carrier selection. It also takes what is dialled without
// one, which the document does not provide for, if that can mean only one number.
func (c sweden) readDialled(digits string, s Settings) (Number, Rule, error) {
	n, rule := c.dial(digits, s.get(keyAreaCode))
	n, rule = c.recognise(n, rule, s)
	if n.Kind == Global && swedishFault(n) == "" || n.Emergency() || n.Kind == Dialled && rule == seCarrier {
		return n, rule, nil
	}
	return refuse[Number](cmp.Or(swedishFault(n), seRefuseNature))
}

// swedishFault returns why the national number in n, if it has one, is none.
func swedishFault(n Number) Rule {
	switch nsn, ok := swedishFacts.significant(n); {
	case !ok:
		return ""
	case nsn == "" || nsn[0] == '0':
		return seRefuseUnplaced
	case strings.HasPrefix(nsn, premiumRouting) && n.Settings.get(keyRoutingNumber) == "":
		return seRefusePremiumRN // A trunk's rn will not do, since only a network may send one.
	case len(nsn) < minSwedish:
		return seRefuseTooShort
	default:
		return ""
	}
}

// isSwedishRouting reports whether national digits start with a routing number
// instead of an area code.
func isSwedishRouting(digits string, s Settings) bool {
	if len(digits) < routingLength {
		return false
	}
	switch head := digits[:routingLength]; head {
	case shortCodeRouting, premiumRouting, portedPrefix:
		return true
	default:
		return listed(s.get(keyRelayCodes), head) || strings.HasPrefix(head, relaySeries) && len(digits) > maxSwedishGeographic
	}
}

// readSwedishNational reads the decimal digits of a national number.
func readSwedishNational(digits string, s Settings) (Number, Rule, error) {
	switch {
	case swedishFacts.emergency(digits) != "":
		return checked(swedishShortCode(digits))
	case isSwedishShortCode(digits):
		return refuse[Number](seRefuseBareCode)
	case digits == "" || digits[0] == '0':
		return refuse[Number](seRefuseUnplaced)
	case !isSwedishRouting(digits, s):
		if len(digits) < minSwedish {
			return refuse[Number](seRefuseTooShort)
		}
		return checked(global(swedenCode+digits), seNational)
	}
	switch head, rest := digits[:routingLength], digits[routingLength:]; head {
	case shortCodeRouting:
		return readSwedishCode(digits)
	case portedPrefix:
		return readSwedishPorted(rest, portedByPrefix, s)
	case premiumRouting:
		return refuse[Number](seRefusePremiumRN)
	default:
		n, rule, _ := readSwedishNational(rest, s)
		if n.Emergency() {
			return n, rule, nil
		}
		if rule != seNational {
			return refuse[Number](seRefuseRelay)
		}
		n.Settings = n.Settings.with(keyRelay, head)
		return n, seRelay, nil
	}
}

// readSwedishCode reads 379, a short code, and its origin if it has one (6.2).
func readSwedishCode(digits string) (Number, Rule, error) {
	rest := digits[len(shortCodeRouting):]
	if strings.HasPrefix(rest, oldEmergencyCode) { // The originating operator should have replaced it.
		digits = emergencyRouting + rest[len(oldEmergencyCode):]
	}
	if strings.HasPrefix(digits, emergencyRouting) {
		return checked(readSwedishEmergency(digits))
	}
	row := swedishCodeAt(rest)
	switch {
	case row == nil, row.originDue == "" && len(rest) != row.length:
		return refuse[Number](cmp.Or(reservedInSweden(rest), seRefuseShortCode))
	case row.originDue != "" && len(rest) != row.length+originLength:
		return refuse[Number](row.originDue)
	}
	n := short(rest[:row.length])
	n.Settings = n.Settings.with(keyOrigin, rest[row.length:])
	return n, row.rule, nil
}

// readSwedishEmergency reads 379 112 and whatever follows. Digits that fit no
// table are kept as the origin: the next exchange may know them.
func readSwedishEmergency(digits string) (Number, Rule) {
	n := short(emergencyCode)
	service, origin, rule := splitSwedishEmergency(digits[:min(len(digits), MaxDigits)])
	n.Service, n.Settings = service, n.Settings.with(keyOrigin, origin)
	return n, rule
}

func splitSwedishEmergency(digits string) (service, origin string, _ Rule) {
	rest := digits[len(emergencyRouting):]
	if rest == "" {
		return "", "", seEmergency
	}
	for _, form := range &swedishEmergencies {
		if origin, ok := strings.CutPrefix(rest, form.discriminator); ok && len(origin) == originLength && decimal(origin) {
			return form.service, origin, form.rule
		}
	}
	return "", rest, seOddOrigin
}

// readSwedishPorted reads ZXY and what it routes: a national number (6.4), a
// short code (6.2.6, 6.2.8) or a correlation number (6.2.9).
func readSwedishPorted(digits, method string, s Settings) (Number, Rule, error) {
	switch {
	case strings.HasPrefix(digits, emergencyRouting): // 379 is no operator's ZXY.
		return checked(readSwedishEmergency(digits))
	case len(digits) <= routingLength:
		return refuse[Number](seRefusePorted)
	}
	rest, v := digits[routingLength:], values{keyRoutingNumber: digits[:routingLength]}
	if method == portedByPrefix {
		v[keyPorted] = method
	}
	if correlation, ok := strings.CutPrefix(rest, premiumRouting); ok {
		if len(correlation) < minCorrelation || len(correlation) > maxCorrelation {
			return refuse[Number](seRefuseCorrelation)
		}
		v[keyCorrelation] = correlation
		return Number{Kind: Global, Digits: swedenCode + rest, Settings: v.pack()}, sePremium.by(method), nil
	}

	n, rule, err := readSwedishNational(rest, s)
	rules := sePorted
	switch {
	case err != nil, n.Emergency():
		return n, rule, err
	case n.Kind == Short && n.Settings.get(keyRoutingNumber) == "":
		if rules = swedishCodeAt(n.Digits).ported; rules.byNature == "" {
			return refuse[Number](seRefuseNotPortable)
		}
	case rule != seNational:
		return refuse[Number](seRefusePorted)
	}
	n.Settings = v.pack()
	return n, rules.by(method), nil
}

func (r portedRules) by(method string) Rule {
	if method == portedByPrefix {
		return r.byPrefix
	}
	return r.byNature
}

// swedishEmergency reports whether n is a Swedish form of 112 that the plan which
// read it left as it was.
func swedishEmergency(n Number) bool {
	if !strings.Contains(n.Digits, emergencyRouting) {
		return false
	}
	nsn, ok := swedishFacts.significant(n)
	return ok && strings.HasPrefix(nsn, emergencyRouting) && (n.Kind != National || isWellFormedEmergency(nsn))
}

// isWellFormedEmergency tells 379 112 from a number of another country.
func isWellFormedEmergency(digits string) bool {
	_, _, rule := splitSwedishEmergency(digits)
	return rule != seOddOrigin
}

func (sweden) readParty(a Address) (Number, Rule) {
	if isSwedishShortCode(string(a.Digits)) {
		return Number{Kind: National, Digits: string(a.Digits)}, sePartyNational
	}
	return Number{}, ""
}
