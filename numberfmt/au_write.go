package numberfmt

import (
	"cmp"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

func (australia) write(n Number, t terms) (Address, Rule, error) {
	call := auCall{cac: t.get(keyCAC), transit: t.get(keyTransit) == yes, wholesaleFirst: t.get(keyWholesale) == wholesaleFirst}
	call.wholesale = call.wholesaleFirst || t.get(keyWholesale) == yes
	switch nsn, own := australianFacts.significant(n); {
	case n.Emergency():
		return call.writeEmergency(n.Digits, t)
	case own:
		call.number = trunkPrefix + nsn
	case n.Kind == Global:
		call.number = cmp.Or(t.get(keyExitCode), australianExit) + n.Digits
	default:
		call.number = n.Digits
	}
	class := auClassOf(call.number)
	if n.Kind == Dialled || !class.fits(call.number) {
		return refuse[Address](unplacedInAustralia(call.number))
	}
	if call.cac == "" {
		return refuseWith[Address](isup.CauseNoRouteToDestination, auRefuseNoCAC)
	}
	if broken := call.chooseService(class, t); broken != "" {
		return refuse[Address](broken)
	}
	if broken := call.fault(edition2002); broken != "" {
		return refuse[Address](broken)
	}
	rule := call.service.rule
	if t.get(keyEdition) == edition2000 {
		rule = cmp.Or(call.mapTo2000(class, t), rule)
		if broken := call.fault(edition2000); broken != "" {
			// The number is sound, and another trunk may take it.
			return refuseWith[Address](isup.CauseNoRouteToDestination, broken)
		}
	}
	return call.address(t), rule, nil
}

// unplacedInAustralia returns why digits fit no class.
func unplacedInAustralia(digits string) Rule {
	if len(digits) > cacLength && isCAC(digits[:cacLength]) {
		digits = digits[cacLength:]
	}
	switch class := auClassOf(digits); {
	case isAustralianLocal(digits):
		return auRefuseNoArea
	case class != nil && !class.fits(digits):
		return class.length
	default:
		return auRefuseNumber
	}
}

// chooseService sets the service digits and the location that the settings call for.
func (c *auCall) chooseService(class *auClass, t terms) (broken Rule) {
	access, porting := t.get(keyAccess), t.get(keyPorting)
	if t.asked(keyCAC) { // A trunk's access and porting settings belong to the trunk's CAC.
		access, porting = t.call.get(keyAccess), t.call.get(keyPorting)
	}
	if porting == portingUndetermined && !t.asked(keyPorting) && (!class.mobile() || t.get(keyNPDI) == yes) {
		porting = portingNone
	}
	originating := access == accessOverride || access == accessPreselect
	c.moli = t.call.get(keyMoLI)
	if c.moli == "" && class.has(located) && !originating {
		c.moli = t.get(keyMoLI)
	}

	var s service
	switch ported := porting == portingPorted; {
	case originating && (c.moli != "" || t.asked(keyPorting) && porting != portingNone):
		return auRefuseOriginating
	case access == accessOverride:
		s = override
	case access == accessPreselect:
		s = preselection
	case c.moli != "" && porting == portingUndetermined:
		return auRefuse644
	case c.moli != "" && ported:
		s = locatedPorted
	case c.moli != "":
		s = located
	case porting == portingUndetermined:
		s = undetermined
	case ported && class.has(geographic):
		s = portedGeographic
	case ported:
		s = portedNonGeo
	case class.has(geographic):
		s = geographic
	case class.has(nonGeographic):
		s = nonGeographic
	case c.wholesale || c.transit || class.services == nil:
		s = override
	default:
		return auRefuseTerminating
	}
	c.service = auServiceAt(string(s))
	return ""
}

// mapTo2000 replaces what G549:2000 lacks with its nearest equivalent, if it has one. It returns the reason, or "".
func (c *auCall) mapTo2000(class *auClass, t terms) Rule {
	switch s := c.service.digits; {
	case s == undetermined:
		c.service = auServiceAt(string(nonGeographic))
		return auOldUndetermined
	case s == portedNonGeo && class.mobile():
		c.service = auServiceAt(string(nonGeographic))
		return auOldPortedMobile
	case t.get(keyCarriage) == carriageTNS || t.call.get(keyCarriage) == carriageTNS:
		return auOldConcatenated
	default:
		return ""
	}
}

// writeEmergency writes the number 000. It cannot fail, and ignores the settings that no row for 000 has.
func (c *auCall) writeEmergency(code string, t terms) (Address, Rule, error) {
	c.number, c.moli = code, t.get(keyMoLI)
	s, rule := nonGeographic, auEmergency
	if c.moli != "" {
		s = located
		if t.call.get(keyPorting) == portingPorted {
			s = locatedPorted
		}
		rule = auServiceAt(string(s)).rule
	}
	c.service = auServiceAt(string(s))
	if c.cac == "" || t.get(keyEdition) == edition2000 && (!t.asked(keyCAC) || !strings.HasPrefix(c.cac, firstCACs)) {
		c.cac, rule = emergencyCAC, auOldEmergency
	}
	return c.address(t), rule, nil
}

// address applies figure 5-1 or 5-2.
func (c *auCall) address(t terms) Address {
	var transit, wholesale string
	if c.transit {
		transit = transitDigit
	}
	if c.wholesale {
		wholesale = wholesaleDigit
	}
	modifiers := transit + wholesale
	if c.wholesaleFirst {
		modifiers = wholesale + transit
	}
	at := auClassOf(c.number).moliAt
	digits := c.cac + modifiers + string(c.service.digits) + c.number[:at] + c.moli + c.number[at:]
	if t.get(keyCarriage) != carriageTNS || t.get(keyEdition) == edition2000 {
		return address(isup.UnknownNumber, digits)
	}
	prefix := len(digits) - len(c.number) - len(c.moli)
	a := address(isup.UnknownNumber, digits[prefix:])
	a.TNS = isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: isup.Digits(digits[:prefix])}
	return a
}

// standIn picks the special calling party number for a call that has no caller's.
// The document has no type for a national customer, who gets that of 6.1.4.
func (australia) standIn(category isup.CallingPartyCategory, international bool, s Settings) (isup.CallingPartyNumber, Rule) {
	const oldInternationalOperator, oldNationalOperator = 241, 242 // G549:2000 7
	kind := InternationalCustomer
	switch operator := isup.CategoryOperatorFrench <= category && category <= isup.CategoryOperatorSpanish; {
	case category == oldInternationalOperator, operator && international:
		kind = InternationalOperator
	case category == oldNationalOperator, category == isup.CategoryNationalOperator, operator:
		kind = NationalOperator
	}
	if n, rule, err := kind.Build(s); err == nil {
		return n, rule
	}
	return isup.CallingPartyNumber{}, ""
}
