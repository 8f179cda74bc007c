package numberfmt

import "strings"

// This file holds the facts of the ITS application guide "Transfer of number
// information in national interconnections based on ISUP and SIP/SIP-I", edition
// 9. Clause numbers are that document's.

var swedishFacts = facts{
	name: "se", code: swedenCode,
	emergencies: []string{emergencyCode}, aliases: []string{oldEmergencyCode},

	partyNational:      sePartyNational,
	partyInternational: sePartyInternational,
	partyUnplaced:      seRefuseUnplaced,
	plainRestriction:   "ITS 7 to 10: presentation is allowed or restricted",
}

const (
	swedenCode = "46"

	// The lengths of a national significant number. A geographic one is an area
	// code and a subscriber number.
	minSwedish           = 6
	maxSwedishGeographic = 9

	oldEmergencyCode = "90000"                          // 6.2.1
	shortCodeRouting = "379"                            // 6.2.1 note 1
	emergencyRouting = shortCodeRouting + emergencyCode // 6.2.1 table 3
	premiumRouting   = "389"                            // 6.2.9 note 3
	portedPrefix     = "394"                            // 6.4 note 1
	relaySeries      = "39"                             // An unlisted BBB of 6.2.10 is looked for in this series.
	swedishCAC       = "95"                             // 6.3 note 1

	originLength   = 3 // XYZ, 6.2.1 note 3
	routingLength  = 3 // ZXY of 6.4, and BBB of 6.2.10
	carrierLength  = 2 // XY, 6.3 note 2
	minCorrelation = 3 // 6.2.9 note 4
	maxCorrelation = 13
)

const (
	seDialledSubscriber    Rule = "ITS 6.1: subscriber number in the caller's area"
	seDialledNational      Rule = "ITS 6.1: dialled with 0"
	seDialledInternational Rule = "ITS 6.1: dialled with 00"
	seNational             Rule = "ITS 6.1 case 1: national number"
	seInternational        Rule = "ITS 6.1 case 2: international number"
	seShortCode            Rule = "ITS 6.2: short code"
	seEmergency            Rule = "ITS 6.2.1: emergency number"
	seOldEmergency         Rule = "ITS 6.2.1: 90000 becomes 112"
	seNoOrigin             Rule = "ITS 6.2.1: emergency number, sent without an origin code because none is set"
	seOddOrigin            Rule = "ITS 6.2.1: emergency number, whose origin code fits no table"
	seRelay                Rule = "ITS 6.2.10: relay service"
	seCarrier              Rule = "ITS 6.3: carrier selection"
	sePartyNational        Rule = "ITS 7 case 1: national number"
	sePartyInternational   Rule = "ITS 7 case 2: international number"
	seOperatorID           Rule = "ITS 7 case 3: the operator id stands in for the caller's number"

	seRefuseNature      Rule = "ITS 5: the nature of address is 3 or 4, or 2 with carrier selection, or 8 with a routing number"
	seRefuseNoArea      Rule = "ITS 6.1: a subscriber number needs an area code"
	seRefuseUnplaced    Rule = "ITS 6.1: not a subscriber, national or international number"
	seRefuseTooShort    Rule = "ITS 6.1: a national number has at least 6 digits"
	seRefuseShortCode   Rule = "ITS 6.2: not a Swedish short code"
	seRefuseBareCode    Rule = "ITS 6.2: a short code is sent behind 379"
	seRefuseNotPortable Rule = "ITS 6.2: of the short codes, only 116XXX and 90XXX take a routing number"
	seRefuseCorrelation Rule = "ITS 6.2.9: a correlation number has 3 to 13 digits"
	seRefusePremiumRN   Rule = "ITS 6.2.9: a correlation number needs the routing number rn"
	seRefuseNotPremium  Rule = "ITS 6.2.9: only 0900, 0939, 0944 and 099 take a correlation number"
	seRefuseRelay       Rule = "ITS 6.2.10: a relay service is for a Swedish subscriber's number"
	seRefuseCarrier     Rule = "ITS 6.3: a carrier code has two digits"
	seRefusePorted      Rule = "ITS 6.4: a routing number of three digits is followed by a national number"
)

// swedishEmergencies are the forms 379 112 AB XYZ, where XYZ is the origin. The
// last serves every service that has no row.
var swedishEmergencies = [...]struct {
	service       string
	discriminator string // AB
	rule          Rule
}{
	{eCallService + "automatic", "00", "ITS 6.2.2: automatic eCall"},
	{eCallService + "manual", "01", "ITS 6.2.2: manual eCall"},
	{"", "", seEmergency},
}

// portedRules are a clause's two ways to send a routing number: case 1 with the
// nature of address 8, and case 2 behind 394.
type portedRules struct{ byNature, byPrefix Rule }

var (
	sePorted  = portedRules{"ITS 6.4 case 1: ported number", "ITS 6.4 case 2: ported number behind 394"}
	sePremium = portedRules{"ITS 6.2.9 case 1: correlation number", "ITS 6.2.9 case 2: correlation number behind 394"}
)

// A swedishCode is a kind of short code, sent as 379, the code, and perhaps XYZ.
type swedishCode struct {
	prefix    string
	length    int
	rule      Rule
	origin    key  // This is the code's own setting for XYZ.
	originDue Rule // This is set if XYZ must follow, and refuses the code without it.
	ported    portedRules
}

var swedishCodes = [...]swedishCode{
	{prefix: "11313", length: 5, rule: "ITS 6.2.3: national information number", origin: keyOrigin11313, originDue: "ITS 6.2.3: 11313 needs an origin code of three digits"},
	{prefix: "11414", length: 5, rule: "ITS 6.2.4: police number", origin: keyOrigin11414, originDue: "ITS 6.2.4: 11414 needs an origin code of three digits"},
	{prefix: "1177", length: 4, rule: "ITS 6.2.5: medical help-line", origin: keyOrigin1177, originDue: "ITS 6.2.5: 1177 needs an origin code of three digits"},
	{prefix: "116", length: 6, rule: "ITS 6.2.6 table 8: service of social value", ported: portedRules{
		"ITS 6.2.6 table 9 case 1: service of social value", "ITS 6.2.6 table 9 case 2: service of social value",
	}},
	{prefix: "118", length: 6, rule: "ITS 6.2.7: directory enquiry"},
	{prefix: "90", length: 5, rule: "ITS 6.2.8 table 11: corporate number", ported: portedRules{
		"ITS 6.2.8 table 12 case 1: corporate number", "ITS 6.2.8 table 12 case 2: corporate number",
	}},
}

// swedishReserved are the first digits that no subscriber number has, with the
// reason for refusing what is no code of theirs. The first match counts.
var swedishReserved = [...]struct {
	prefix  string
	refusal Rule
}{
	{"112", "ITS 6.2.1: no digits may follow 112"},
	{"11313", "ITS 6.2.3: no digits may follow 11313"},
	{"11414", "ITS 6.2.4: no digits may follow 11414"},
	{"1177", "ITS 6.2.5: no digits may follow 1177"},
	{"116", "ITS 6.2.6: three digits follow 116"},
	{"118", "ITS 6.2.7: three digits follow 118"},
	{"11", "ITS 6.2: no such short code in the 11 series"},
	{"900", "ITS 6.2.8: no corporate number starts with 900"},
	{"90112", "ITS 6.2.8: 90112 is no corporate number"},
	{"90", "ITS 6.2.8: three digits follow 90"},
	{swedishCAC, "ITS 6.3: 95 is followed by a carrier code of two digits and a number"},
}

// swedishPremium are the destination codes of premium-rate and mass calls (6.2.9).
var swedishPremium = []string{"900", "939", "944", "99"}

// reservedInSweden returns the reason to refuse digits that start like a short
// code or a prefix, or "".
func reservedInSweden(digits string) Rule {
	for _, row := range &swedishReserved {
		if strings.HasPrefix(digits, row.prefix) {
			return row.refusal
		}
	}
	return ""
}

// swedishCodeAt returns the kind of short code that digits start with, or nil.
func swedishCodeAt(digits string) *swedishCode {
	if strings.HasPrefix(digits, "900") || strings.HasPrefix(digits, "90112") { // 6.2.8 note 5
		return nil
	}
	for i := range swedishCodes {
		if row := &swedishCodes[i]; strings.HasPrefix(digits, row.prefix) && len(digits) >= row.length {
			return row
		}
	}
	return nil
}

// isSwedishShortCode tells the 11 and 90 series of clause 6.2 from the national
// numbers of the areas 011 and 090, which are longer.
func isSwedishShortCode(digits string) bool {
	return strings.HasPrefix(digits, "11") && len(digits) >= 3 && len(digits) <= 6 ||
		strings.HasPrefix(digits, "90") && len(digits) == 5
}
