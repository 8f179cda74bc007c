package numberfmt

import (
	"slices"
	"strings"
)

// This file holds table 5-1 of ACIF G549:2002, and where table 5.1 of G549:2000
// differs. Clause numbers are those of 2002.

var australianFacts = facts{
	name: "au", code: australiaCode, usesTNS: true,
	emergencies: []string{"000", "106"}, aliases: []string{emergencyCode},

	partyNational:       "G549 6: national number",
	partyInternational:  "G549 6: international number",
	partyUnplaced:       "G549 6: not a national or international number",
	partiesStayNational: true,
}

const (
	australiaCode  = "61"
	australianExit = "0011"
	otherExit      = "0012"
	localLength    = 8 // digits of a local number (1.4)
	moliLength     = 3 // digits of the mobile location indicator ABC

	// emergencyCAC is the one that G549:2000 table 5.1 gives for 000.
	emergencyCAC = "1411"

	wholesaleDigit = "7" // This digit and the next come before any service digit.
	transitDigit   = "9"
)

// A service is the service digits S of a call.
type service string

const (
	override         service = "" // S=0 and S=1 are the number's own first digit (note 1)
	nonGeographic    service = "2"
	geographic       service = "3"
	portedNonGeo     service = "42"
	portedGeographic service = "43"
	undetermined     service = "44"
	preselection     service = "5"
	located          service = "62"
	locatedPorted    service = "642"
)

// An auService says what service digits mean.
type auService struct {
	digits          service
	access, porting string
	located         bool // The number holds the MoLI digits ABC.
	rule            Rule
	refusal         Rule // This refuses a number that has no row under the service.
}

// auServices has override last, since its digits start every number.
var auServices = [...]auService{
	{digits: nonGeographic, rule: "G549 table 5-1 S=2: terminating access to a non-geographic number", refusal: "G549 table 5-1 S=2: no row for this number"},
	{digits: geographic, rule: "G549 table 5-1 S=3: terminating access to a geographic number", refusal: "G549 table 5-1 S=3: for geographic numbers only"},
	{digits: portedNonGeo, porting: portingPorted, rule: "G549 table 5-1 S=42: ported non-geographic number", refusal: "G549 table 5-1 S=42: for mobile, 13 and 180 numbers only"},
	{digits: portedGeographic, porting: portingPorted, rule: "G549 table 5-1 S=43: ported geographic number", refusal: "G549 table 5-1 S=43: for geographic numbers only"},
	{digits: undetermined, porting: portingUndetermined, rule: "G549 table 5-1 S=44: mobile number whose network is not determined", refusal: "G549 table 5-1 S=44: for mobile numbers only"},
	{digits: preselection, access: accessPreselect, rule: "G549 table 5-1 S=5: preselection", refusal: "G549 table 5-1 S=5: the number is not preselectable"},
	{digits: located, located: true, rule: "G549 table 5-1 S=62: mobile location indicator", refusal: "G549 table 5-1 S=62: for 000, 13 and 180 numbers only, with three digits added"},
	{digits: locatedPorted, porting: portingPorted, located: true, rule: "G549 table 5-1 S=642: mobile location indicator, ported number", refusal: "G549 table 5-1 S=642: for 000, 13 and 180 numbers only, with three digits added"},
	{digits: override, access: accessOverride, rule: "G549 table 5-1 S=0, S=1: override access", refusal: "G549 table 5-1 S=0, S=1: the number is not preselectable"},
}

// An auClass is a kind of number, as the column "CdPN digits" has it.
type auClass struct {
	prefixes []string
	min, max int
	services []service // The class has a row under these services.
	moliAt   int       // how many digits precede ABC
	length   Rule      // This refuses a number of any other length.
}

var (
	forCarriers = []service{override, preselection}
	forInbound  = []service{nonGeographic, portedNonGeo, located, locatedPorted}
	forCSN      = []service{nonGeographic}
)

// auClasses are tried in order; the first whose prefix matches counts.
var auClasses = [...]auClass{
	{[]string{australianExit, otherExit}, 6, 19, forCarriers, 0, "G549 table 5-1: an international number has 6 to 19 digits with 0011 or 0012"},
	{[]string{"000", "106"}, 3, 3, []service{nonGeographic, located, locatedPorted}, 3, "G549 table 5-1: no digits may follow an emergency number"},
	{[]string{"02", "03", "07", "08"}, 10, 10, []service{override, geographic, portedGeographic, preselection}, 0, "G549 table 5-1: a geographic number has 10 digits with its 0"},
	{[]string{"04", "05", "014", "015", "017", "018", "019"}, 9, 10, []service{override, nonGeographic, portedNonGeo, undetermined, preselection}, 0, "G549 table 5-1: a mobile number has 9 or 10 digits with its 0"},
	{[]string{"1220", "1223", "1236"}, 4, 4, nil, 0, "G549 table 5-1: an operator service has 4 digits"}, // common numbers
	{[]string{"122", "123"}, 4, 4, forCarriers, 0, "G549 table 5-1: an operator service has 4 digits"},
	{[]string{"12711"}, 5, 5, []service{preselection}, 0, "G549 table 5-1: no digits may follow 12711"},
	{[]string{"1345"}, 8, 8, forInbound, 6, "G549 table 5-1: a 1345 number has 8 digits"},
	{[]string{"130"}, 10, 10, forInbound, 6, "G549 table 5-1: a 130 number has 10 digits"},
	{[]string{"13"}, 6, 6, forInbound, 3, "G549 table 5-1: a 13 number has 6 digits"},
	{[]string{"1800", "1801"}, 10, 10, forInbound, 6, "G549 table 5-1: a 1800 or 1801 number has 10 digits"},
	{[]string{"180"}, 7, 7, forInbound, 6, "G549 table 5-1: a number from 1802 to 1809 has 7 digits"},
	{[]string{"188"}, 6, 25, forCSN, 0, "G549 table 5-1: a 188 number has 6 to 25 digits"},
	{[]string{"189"}, 5, 5, forCSN, 0, "G549 table 5-1: a 189 number has 5 digits"},
	{[]string{"190"}, 10, 10, forCSN, 0, "G549 table 5-1: a 190 number has 10 digits"},
}

const (
	auDialled     Rule = "G549 table 5-1: dialled number"
	auLocal       Rule = "G549 table 5-1: local number in the caller's area"
	auOverride    Rule = "G549 table 5-1 S=0, S=1: dialled with a carrier access code"
	auEmergency   Rule = "G549 table 5-1 S=2: emergency number"
	auTransitDone Rule = "G549 table 5-1 S=9: a transit carrier does not send the 9"

	auOldUndetermined Rule = "G549:2000 table 5.1 has no S=44: sent with S=2 to the holder of the number block"
	auOldPortedMobile Rule = "G549:2000 table 5.1 has no mobile numbers under S=42: sent with S=2 to the recipient"
	auOldConcatenated Rule = "G549 table 13-1, G549:2000 5.2: that edition has no TNS, so the CAC and service digits are concatenated"
	auOldEmergency    Rule = "G549:2000 table 5.1: emergency number, sent with the CAC 1411"

	auRefuseCAC         Rule = "G549 5.1.1: a CAC is 14XY, 15XY or 16XY"
	auRefuseNoCAC       Rule = "G549 5.1.1: the call needs a carrier access code: set cac"
	auRefuseTNS         Rule = "G549 5.1.3: the TNS holds the CAC and the service digits, and no more"
	auRefuseNature      Rule = "G549 table 13-1: the nature of address is 2, unknown"
	auRefuseService     Rule = "G549 table 5-1: no such service digits"
	auRefuseNumber      Rule = "G549 table 5-1: no row for this number"
	auRefuseNoArea      Rule = "G549 table 5-1: a local number needs an area code"
	auRefuseCommon      Rule = "G549 table 5-1 S=1: 1220, 1223 and 1236 are common numbers, and not preselectable"
	auRefuseTerminating Rule = "G549 table 5-1: the number has no terminating access: it needs override, preselection, wholesale or transit"
	auRefuse644         Rule = "G549 table 5-1: the service digits 644 are not supported"
	auRefuseOriginating Rule = "G549 table 5-1: override and preselection go with neither porting nor a mobile location"

	auRefuseOldCAC     Rule = "G549:2000 5.1.2: a CAC is 14XY; 15XY and 16XY came in 2002"
	auRefuseOldTNS     Rule = "G549:2000 5.2: the CAC and service digits are concatenated; the TNS came in 2002"
	auRefuseOldService Rule = "G549:2000 table 5.1: S=44, and S=42 for mobile numbers, came in 2002"
	auRefuseOld189     Rule = "G549:2000 table 5.1: 189 numbers came in 2002"
	auRefuseOldMobile  Rule = "G549:2000 table 5.1 S=5: a mobile number has 10 digits with its 0"
)

// auStart is one prefix of a class.
type auStart struct {
	prefix string
	class  *auClass
}

// auStarts has the prefixes, in order, by their first two digits. All begin with 0 or 1.
var auStarts = func() (starts [2][10][]auStart) {
	for i, class := range auClasses {
		for _, prefix := range class.prefixes {
			list := &starts[prefix[0]-'0'][prefix[1]-'0']
			*list = append(*list, auStart{prefix, &auClasses[i]})
		}
	}
	return starts
}()

// auClassOf returns the class that a number starts like, or nil.
func auClassOf(digits string) *auClass {
	if len(digits) < 2 || digits[0]-'0' > 1 || digits[1]-'0' > 9 {
		return nil
	}
	for _, start := range auStarts[digits[0]-'0'][digits[1]-'0'] {
		if strings.HasPrefix(digits, start.prefix) {
			return start.class
		}
	}
	return nil
}

func (c *auClass) starts(digits string) bool {
	return slices.ContainsFunc(c.prefixes, func(prefix string) bool { return strings.HasPrefix(digits, prefix) })
}

func (c *auClass) fits(digits string) bool {
	return c != nil && c.min <= len(digits) && len(digits) <= c.max
}

func (c *auClass) has(s service) bool { return slices.Contains(c.services, s) }

func (c *auClass) mobile() bool { return c.has(undetermined) }

// auServiceAt returns the service whose digits start the given ones, or nil.
func auServiceAt(digits string) *auService {
	for i := range auServices {
		row := &auServices[i]
		if strings.HasPrefix(digits, string(row.digits)) && (row.digits != override || digits == "" || digits[0] <= '1') {
			return row
		}
	}
	return nil
}

// An auCall is what the digits of a call across the point of interconnection say.
type auCall struct {
	cac                string
	transit, wholesale bool
	wholesaleFirst     bool // The digits are 79, and not 97.
	service            *auService
	number, moli       string // the number without ABC, and ABC
}

// fault returns the rule of an edition's table that the call breaks, or "".
func (c *auCall) fault(edition string) Rule {
	class, s := auClassOf(c.number), c.service.digits
	switch {
	case !isCAC(c.cac):
		return auRefuseCAC
	case class == nil:
		return auRefuseNumber
	case !class.fits(c.number):
		return class.length
	case c.wholesale && s == override && strings.HasPrefix(c.number, "122"): // S=7 takes any 122x
	case class.services == nil:
		return auRefuseCommon
	case !class.has(s):
		return c.service.refusal
	}
	switch {
	case edition != edition2000:
		return ""
	case !strings.HasPrefix(c.cac, firstCACs):
		return auRefuseOldCAC
	case s == undetermined, s == portedNonGeo && class.mobile():
		return auRefuseOldService
	case strings.HasPrefix(c.number, "189"):
		return auRefuseOld189
	case s == preselection && class.mobile() && len(c.number) < class.max:
		return auRefuseOldMobile
	default:
		return ""
	}
}
