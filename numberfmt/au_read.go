package numberfmt

import (
	"cmp"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// australia is the country of plan au.
type australia struct{}

func (australia) facts() *facts { return &australianFacts }

// dial reads the column "Dialled digits" of table 5-1, without a CAC.
func (australia) dial(digits, area string) (Number, Rule) {
	if code := australianFacts.emergency(digits); code != "" {
		return short(code), auEmergency
	}
	if rest, ok := cutAccessPrefix(digits, australianExit); ok {
		return global(rest), auDialled
	}
	if rest, ok := cutAccessPrefix(digits, otherExit); ok {
		return Number{Kind: Global, Digits: rest, Settings: Settings{}.with(keyExitCode, otherExit)}, auDialled
	}
	if nsn, ok := cutAccessPrefix(digits, trunkPrefix); ok {
		return global(australiaCode + nsn), auDialled
	}
	switch {
	case digits[0] == '1' && auClassOf(digits).fits(digits):
		return short(digits), auDialled
	case area != "" && isAustralianLocal(digits):
		return global(australiaCode + area + digits), auLocal
	default:
		return dialled(digits), ruleDialled
	}
}

func isAustralianLocal(digits string) bool {
	return len(digits) == localLength && decimal(digits) && digits[0] > '1'
}

// recognise finds a CAC that was dialled, and the numbers that start with 1 once
// a SIP URI has put +61 before them.
func (c australia) recognise(n Number, rule Rule, s Settings) (Number, Rule) {
	if nsn, ok := australianFacts.significant(n); ok && nsn != "" && decimal(nsn) {
		switch {
		case australianFacts.emergency(nsn) != "", nsn[0] == '1' && !isOldMobile(nsn):
			n, rule = c.dial(nsn, "")
		default:
			n.Kind, n.Nature = Global, 0
			return australianFacts.withSignificant(n, nsn), rule
		}
	}
	if n.Kind != Dialled || len(n.Digits) <= cacLength || !decimal(n.Digits) || !isCAC(n.Digits[:cacLength]) {
		return n, rule
	}
	selected, by := c.dial(n.Digits[cacLength:], s.get(keyAreaCode))
	switch {
	case selected.Emergency():
		return selected, by
	case selected.Kind == Dialled:
		return n, rule
	}
	v := selected.Settings.unpack()
	v[keyCAC], v[keyAccess] = n.Digits[:cacLength], accessOverride
	selected.Settings = v.pack()
	return selected, auOverride
}

// isOldMobile reports whether a national number that starts with 1 is a mobile
// number such as 018, rather than one that is dialled without a 0.
func isOldMobile(nsn string) bool {
	dialled := trunkPrefix + nsn
	return auClassOf(dialled).fits(dialled)
}

func (c australia) read(a Address, s Settings) (Number, Rule, error) {
	digits := string(a.TNS.Digits + a.Digits)
	call, broken := splitAustralian(digits)
	if broken == "" {
		broken = call.fault(s.get(keyEdition))
	}
	prefix := len(digits) - len(call.number) - len(call.moli)
	switch {
	case !decimal(digits):
		broken = refuseCharacter
	case a.Nature != isup.UnknownNumber:
		broken = auRefuseNature
	case broken != "" || a.TNS.Digits == "":
	case s.get(keyEdition) == edition2000:
		broken = auRefuseOldTNS
	case len(a.TNS.Digits) != prefix:
		broken = auRefuseTNS
	}
	if broken != "" {
		return call.emergencyOrRefusal(a, broken)
	}

	n, _ := c.dial(call.number, "")
	if n.Kind == Dialled { // such as 0011 0
		return refuse[Number](auRefuseNumber)
	}
	// Behind 0011 61 is a national number, which must be sound as one.
	if nsn, own := australianFacts.significant(n); own && strings.HasPrefix(call.number, exitPrefix) {
		call.number, n = trunkPrefix+nsn, australianFacts.withSignificant(n, nsn)
		if broken := call.fault(s.get(keyEdition)); broken != "" || nsn[0] == '0' {
			return refuse[Number](cmp.Or(broken, auRefuseNumber))
		}
	}
	v := n.Settings.unpack()
	v[keyCAC], v[keyAccess], v[keyPorting], v[keyMoLI] = call.cac, call.service.access, call.service.porting, call.moli
	if call.transit {
		v[keyTransit] = yes
	}
	if call.wholesaleFirst {
		v[keyWholesale] = wholesaleFirst
	} else if call.wholesale {
		v[keyWholesale] = yes
	}
	if a.TNS.Digits != "" {
		v[keyCarriage] = carriageTNS
	}
	n.Settings = v.pack()
	return n, call.service.rule, nil
}

// splitAustralian splits digits into CAC, service digits and number, even if table 5-1 has no row for them.
func splitAustralian(digits string) (call auCall, broken Rule) {
	if len(digits) <= cacLength {
		return call, auRefuseCAC
	}
	call.cac, digits = digits[:cacLength], digits[cacLength:]
	// Each of 7 and 9 may precede any other service digit, so either may be first.
	digits, call.transit = strings.CutPrefix(digits, transitDigit)
	digits, call.wholesale = strings.CutPrefix(digits, wholesaleDigit)
	if !call.transit {
		digits, call.transit = strings.CutPrefix(digits, transitDigit)
		call.wholesaleFirst = call.transit
	}
	call.service = auServiceAt(digits)
	switch {
	case call.service == nil && !isCAC(call.cac):
		return call, auRefuseCAC
	case call.service == nil && strings.HasPrefix(digits, "644"):
		return call, auRefuse644
	case call.service == nil:
		return call, auRefuseService
	}
	call.number = digits[len(call.service.digits):]
	if !call.service.located {
		return call, ""
	}
	// ABC may make 134 ABC nxx look like a 1345 number, so the length decides.
	for i := range auClasses {
		class, d := &auClasses[i], call.number
		if at := class.moliAt; at > 0 && len(d) == class.max+moliLength && class.starts(d) {
			if number := d[:at] + d[at+moliLength:]; auClassOf(number) == class {
				call.number, call.moli = number, d[at:at+moliLength]
				return call, ""
			}
		}
	}
	return call, call.service.refusal
}

// emergencyOrRefusal handles an address that breaks a rule. If it is for an emergency number, it returns that number
// without the parts that may be wrong. Otherwise it refuses the address.
func (c *auCall) emergencyOrRefusal(a Address, broken Rule) (Number, Rule, error) {
	digits := string(a.Digits)
	if len(digits) == len(emergencyCode)+moliLength && !strings.HasPrefix(digits, emergencyCode) {
		digits = digits[:len(emergencyCode)] // The last three digits are a location (ABC), whose TNS is missing.
	}
	code := australianFacts.emergency(digits)
	if code == "" && c.service != nil && c.cac[0] == '1' {
		number := c.number
		if s := c.service.digits; s == nonGeographic || c.service.located {
			number = number[:min(len(number), len(emergencyCode))] // What follows may be a broken location.
		}
		code = australianFacts.emergency(number)
	}
	if code == "" {
		return refuse[Number](broken)
	}
	n := short(code)
	if decimal(c.moli) {
		n.Settings = n.Settings.with(keyMoLI, c.moli)
	}
	return n, auEmergency, nil
}

func (australia) readParty(a Address) (Number, Rule) {
	if kind, _, ok := ReadSpecialCaller(a); ok {
		return a.opaque(), specialCallers[kind]
	}
	return Number{}, ""
}

// fromURI reads cic as a CAC that was dialled, and rn as the recipient's.
func (australia) fromURI(_ Number, r routing) (Settings, Rule) {
	v, broken := values{keyCAC: r.cic, keyAccess: accessOverride}, refuseCIC
	if r.cic == "" {
		v, broken = values{keyCAC: r.rn, keyPorting: portingPorted}, refuseRN
	}
	if !isCAC(v[keyCAC]) {
		return Settings{}, broken
	}
	return v.pack(), ""
}

func (australia) toURI(s Settings) routing {
	switch access := s.get(keyAccess); {
	case access == accessOverride, access == accessPreselect:
		return routing{cic: s.get(keyCAC)}
	case s.get(keyPorting) == portingPorted:
		return routing{rn: s.get(keyCAC)}
	default:
		return routing{}
	}
}
