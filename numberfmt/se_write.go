package numberfmt

import (
	"cmp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

func (sweden) write(n Number, t terms) (Address, Rule, error) {
	switch {
	case n.Emergency():
		return writeSwedishEmergency(n, t)
	case n.Kind == Short:
		return writeSwedishCode(n.Digits, t)
	case n.Kind == Global, n.Kind == National:
		return writeSwedishNumber(n, t)
	case n.Kind == Opaque: // This is a routing number that recognise could not read.
		_, rule, err := readSwedishNational(n.Digits, t.trunk)
		return Address{}, rule, err
	case selectsSwedishCarrier(n.Digits):
		return address(isup.UnknownNumber, n.Digits), seCarrier, nil
	case t.get(keyAreaCode) == "" && isSwedishSubscriber(n.Digits):
		return refuse[Address](seRefuseNoArea)
	default:
		return refuse[Address](cmp.Or(reservedInSweden(n.Digits), seRefuseUnplaced))
	}
}

// writeSwedishEmergency applies tables 3 and 4. It cannot fail, since a call that reaches the wrong call centre is
// better than none.
func writeSwedishEmergency(n Number, t terms) (Address, Rule, error) {
	origin := t.get(keyOrigin)
	switch {
	case origin == "":
		// An eCall's discriminator would be taken for the start of an origin.
		return address(isup.NationalNumber, emergencyRouting), seNoOrigin, nil
	case len(origin) != originLength || !decimal(origin):
		return address(isup.NationalNumber, emergencyRouting+origin), seOddOrigin, nil
	}
	service := n.Service
	if kind := t.get(keyECall); kind != "" && !strings.HasPrefix(service, eCallService) {
		service = eCallService + kind
	}
	form := swedishEmergencies[len(swedishEmergencies)-1]
	for _, row := range &swedishEmergencies {
		if row.service == service {
			form = row
		}
	}
	return address(isup.NationalNumber, emergencyRouting+form.discriminator+origin), form.rule, nil
}

// writeSwedishCode applies tables 5 to 12.
func writeSwedishCode(code string, t terms) (Address, Rule, error) {
	row := swedishCodeAt(code)
	switch {
	case row == nil || len(code) != row.length:
		return refuse[Address](cmp.Or(reservedInSweden(code), seRefuseShortCode))
	case row.originDue != "":
		origin := cmp.Or(t.call.get(row.origin), t.call.get(keyOrigin), t.trunk.get(row.origin), t.trunk.get(keyOrigin))
		if origin == "" {
			return refuse[Address](row.originDue)
		}
		return address(isup.NationalNumber, shortCodeRouting+code+origin), row.rule, nil
	case row.ported.byNature != "" && t.get(keyRoutingNumber) != "":
		return writeSwedishPorted(shortCodeRouting+code, row.ported, t)
	default:
		return address(isup.NationalNumber, shortCodeRouting+code), row.rule, nil
	}
}

// writeSwedishNumber applies the first table that fits, of 13, the two that are numbered 14, 15 and 2.
func writeSwedishNumber(n Number, t terms) (Address, Rule, error) {
	if broken := swedishFault(n); broken != "" {
		return refuse[Address](broken)
	}
	nsn, swedish := swedishFacts.significant(n)
	premium := swedish && slices.ContainsFunc(swedishPremium, func(code string) bool { return strings.HasPrefix(nsn, code) })
	correlation, relay, carrier := t.get(keyCorrelation), t.get(keyRelay), t.get(keyCarrier)
	switch {
	case strings.HasPrefix(nsn, premiumRouting):
		if len(nsn) > len(premiumRouting)+maxCorrelation {
			return refuse[Address](seRefuseCorrelation)
		}
		return writeSwedishPorted(nsn, sePremium, t)
	case correlation != "" && premium:
		if t.get(keyRoutingNumber) == "" {
			return refuse[Address](seRefusePremiumRN)
		}
		return writeSwedishPorted(premiumRouting+correlation, sePremium, t)
	case t.asked(keyCorrelation):
		return refuse[Address](seRefuseNotPremium)
	case relay != "" && swedish:
		return address(isup.NationalNumber, relay+nsn), seRelay, nil
	case t.asked(keyRelay):
		return refuse[Address](seRefuseRelay)
	case carrier != "":
		if len(carrier) != carrierLength {
			return refuse[Address](seRefuseCarrier)
		}
		return address(isup.UnknownNumber, swedishCAC+carrier+dialledInSweden(n)), seCarrier, nil
	case !swedish:
		return address(isup.InternationalNumber, n.Digits), seInternational, nil
	case t.get(keyRoutingNumber) != "":
		return writeSwedishPorted(nsn, sePorted, t)
	case n.Kind == Global && t.international():
		return address(isup.InternationalNumber, n.Digits), seInternational, nil
	default:
		return address(isup.NationalNumber, nsn), seNational, nil
	}
}

// writeSwedishPorted puts the routing number before digits, in the trunk's method.
func writeSwedishPorted(digits string, rules portedRules, t terms) (Address, Rule, error) {
	if t.get(keyPorted) == portedByPrefix {
		return address(isup.NationalNumber, portedPrefix+t.get(keyRoutingNumber)+digits), rules.byPrefix, nil
	}
	return address(isup.RoutingNumberConcatenated, t.get(keyRoutingNumber)+digits), rules.byNature, nil
}

// standIn applies notes 2 and 3 of table 16.
func (sweden) standIn(_ isup.CallingPartyCategory, _ bool, s Settings) (isup.CallingPartyNumber, Rule) {
	id := s.get(keyOperatorID)
	if id == "" {
		return isup.CallingPartyNumber{}, ""
	}
	return isup.CallingPartyNumber{
		Nature: isup.NationalNumber, Incomplete: true, Plan: isup.PlanISDN, Digits: isup.Digits(id),
		Presentation: isup.PresentationRestricted, Screening: isup.NetworkProvided,
	}, seOperatorID
}
