package numberfmt

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
)

func (p national) DecodeParty(a Address, s Settings) (Number, Rule, error) {
	f, digits := p.facts(), string(a.Digits)
	if digits == "" || !decimal(digits) {
		return checked(a.opaque(), ruleOpaque)
	}
	switch a.Nature {
	case isup.NationalNumber:
		if n, rule := p.readParty(a); rule != "" {
			return n, rule, nil
		}
		if digits[0] != '0' {
			return a.orOpaque(global(f.code+digits), f.partyNational)
		}
	case isup.InternationalNumber:
		if digits != f.code && !strings.HasPrefix(digits, f.code+trunkPrefix) {
			return a.orOpaque(global(digits), f.partyInternational)
		}
	case isup.SubscriberNumber, isup.UnknownNumber:
		if n, rule := p.dial(digits, s.get(keyAreaCode)); n.Kind == Global && !f.malformed(n) || n.Emergency() {
			return a.orOpaque(Number{Kind: n.Kind, Digits: n.Digits}, rule)
		}
	default:
	}
	return checked(a.opaque(), ruleOpaque)
}

func (p national) EncodeParty(n Number, s Settings) (Address, Rule, error) {
	f, t := p.facts(), terms{n.Settings, s}
	if n.Kind == Dialled && n.fault() == "" && decimal(n.Digits) {
		if special, rule := p.readParty(address(isup.NationalNumber, n.Digits)); rule != "" {
			n = special
		} else {
			n, _ = p.dial(n.Digits, t.get(keyAreaCode))
		}
	}
	if broken := n.fault(); broken != "" {
		return refuse[Address](broken)
	}
	switch nsn, own := f.significant(n); {
	case n.Kind == Opaque:
		return address(n.Nature, n.Digits), ruleOpaque, nil
	case n.Kind == Dialled || n.Kind == Global && f.malformed(n):
		return refuse[Address](f.partyUnplaced)
	case n.Kind != Global:
		return address(isup.NationalNumber, n.Digits), f.partyNational, nil
	case !own:
		return address(isup.InternationalNumber, n.Digits), f.partyInternational, nil
	case t.international() && !f.partiesStayNational:
		return address(isup.InternationalNumber, f.withSignificant(n, nsn).Digits), f.partyInternational, nil
	default:
		return address(isup.NationalNumber, nsn), f.partyNational, nil
	}
}

// malformed reports whether the country code is followed by what cannot be a number.
func (f *facts) malformed(n Number) bool {
	nsn, ok := f.significant(n)
	return ok && (nsn == "" || nsn[0] == '0')
}

func (p national) StandIn(category isup.CallingPartyCategory, international bool, s Settings) (isup.CallingPartyNumber, Rule) {
	return p.standIn(category, international, s)
}

func (p national) Presentation(received isup.Presentation) (isup.Presentation, Rule) {
	if rule := p.facts().plainRestriction; rule != "" && received > isup.PresentationRestricted {
		return isup.PresentationRestricted, rule
	}
	return received, ""
}
