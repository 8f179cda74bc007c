package numberfmt

import (
	"slices"
	"strings"
)

// A key names a setting.
type key uint8

const (
	keyCountryCode key = iota
	keyAreaCode
	keyFormat
	keyNature
	keyNPDI
	keyOrigin
	keyOrigin11313
	keyOrigin11414
	keyOrigin1177
	keyECall
	keyRoutingNumber
	keyPorted
	keyCorrelation
	keyRelay
	keyRelayCodes
	keyOperatorID
	keyCarrier
	keyCarrierCodes
	keyEdition
	keyCAC
	keyCarriage
	keyAccess
	keyPorting
	keyMoLI
	keyWholesale
	keyTransit
	keyExitCode
	keyOwnCAC
	keyState
	keyExchange
	keyCount
)

// These are the values of settings that are words.
const (
	yes = "true"
	no  = "false"

	formatNational      = "national"
	formatInternational = "international"

	portedByNature = "noa8"
	portedByPrefix = "prefix"

	edition2000 = "2000"
	edition2002 = "2002"

	carriageConcatenated = "concatenated"
	carriageTNS          = "tns"

	accessTerminating = "terminating"
	accessPreselect   = "preselect"
	accessOverride    = "override"

	portingNone         = "none"
	portingPorted       = "ported"
	portingUndetermined = "undetermined"

	transitKeep    = "keep"
	wholesaleFirst = "first" // The 7 stands before a 9.
)

// A scope says whose value of a setting counts.
type scope uint8

const (
	ofCall  scope = iota // The value that is nearest to the call counts.
	ofTrunk              // Only the trunk's own value counts, since it says how numbers are written there.
)

// A syntax returns a value in its canonical form.
type syntax func(text string) (value string, ok bool)

// keys is the vocabulary of settings.
var keys = [keyCount]struct {
	name  string
	scope scope
	want  string
	read  syntax
}{
	keyCountryCode: {"country_code", ofTrunk, "an assigned country code, such as 46", readCountryCode},
	keyAreaCode:    {"area_code", ofCall, "1 to 5 digits, such as 8 or 08", readAreaCode},
	keyFormat:      {"format", ofTrunk, "national or international", oneOf(formatNational, formatInternational)},
	keyNature:      {"noa", ofTrunk, "a nature of address from 0 to 127", readNature},
	keyNPDI:        {"npdi", ofCall, "true or false", oneOf(yes, no)},

	keyOrigin:        {"origin", ofCall, "three digits (ITS 6.2.1)", digitsOf(3, 3)},
	keyOrigin11313:   {"origin_11313", ofCall, "three digits (ITS 6.2.3)", digitsOf(3, 3)},
	keyOrigin11414:   {"origin_11414", ofCall, "three digits (ITS 6.2.4)", digitsOf(3, 3)},
	keyOrigin1177:    {"origin_1177", ofCall, "three digits (ITS 6.2.5)", digitsOf(3, 3)},
	keyECall:         {"ecall", ofCall, "automatic or manual (ITS 6.2.2)", oneOf("automatic", "manual")},
	keyRoutingNumber: {"rn", ofCall, "three digits (ITS 6.4)", digitsOf(3, 3)},
	keyPorted:        {"ported", ofTrunk, "noa8 or prefix (ITS 6.4)", oneOf(portedByNature, portedByPrefix)},
	keyCorrelation:   {"correlation", ofCall, "3 to 13 digits (ITS 6.2.9)", digitsOf(minCorrelation, maxCorrelation)},
	keyRelay:         {"relay", ofCall, "three digits (ITS 6.2.10)", digitsOf(3, 3)},
	keyRelayCodes:    {"relay_codes", ofTrunk, "codes of three digits, with commas between", listOf(digitsOf(3, 3))},
	keyOperatorID:    {"operator_id", ofCall, "1 to 15 digits (ITS 7)", digitsOf(1, MaxE164Digits)},
	keyCarrier:       {"carrier", ofCall, "two digits in Sweden (ITS 6.3), 1 to 6 in Austria (TNS 5)", digitsOf(1, maxCarrier)},
	keyCarrierCodes:  {"carrier_codes", ofTrunk, "codes of 1 to 6 digits, with commas between", listOf(digitsOf(1, maxCarrier))},

	keyEdition:   {"edition", ofTrunk, "2000 or 2002", oneOf(edition2000, edition2002)},
	keyCAC:       {"cac", ofCall, "14XY, 15XY or 16XY (G549 5.1.1)", readCAC},
	keyCarriage:  {"carriage", ofTrunk, "concatenated or tns (G549 5.1.3)", oneOf(carriageConcatenated, carriageTNS)},
	keyAccess:    {"access", ofCall, "terminating, preselect or override", oneOf(accessTerminating, accessPreselect, accessOverride)},
	keyPorting:   {"porting", ofCall, "ported, undetermined or none", oneOf(portingPorted, portingUndetermined, portingNone)},
	keyMoLI:      {"moli", ofCall, "three digits (G549 table 5-1)", digitsOf(3, 3)},
	keyWholesale: {"wholesale", ofCall, "true, false or first", oneOf(yes, no, wholesaleFirst)},
	keyTransit:   {"transit", ofCall, "true, false or keep", oneOf(yes, no, transitKeep)},
	keyExitCode:  {"exit_code", ofCall, "0011 or 0012", oneOf("0011", "0012")},
	keyOwnCAC:    {"own_cac", ofCall, "14XY, 15XY or 16XY, or the XY of 14XY (G549 6.1)", readOwnCAC},
	keyState:     {"state", ofCall, "one digit, or one of NSW, VIC, TAS, ACT, QLD, SA, NT and WA (G549 6.1.1)", readState},
	keyExchange:  {"exchange", ofCall, "three digits, or one with a CAC of 15XY or 16XY (G549 6.1)", readExchange},
}

func keyNamed(name string) (key, bool) {
	for k := range keyCount {
		if keys[k].name == name {
			return k, true
		}
	}
	return 0, false
}

func oneOf(words ...string) syntax {
	return func(text string) (string, bool) {
		text = strings.ToLower(text)
		return text, slices.Contains(words, text)
	}
}

func digitsOf(least, most int) syntax {
	return func(text string) (string, bool) {
		return text, least <= len(text) && len(text) <= most && decimal(text)
	}
}

func listOf(read syntax) syntax {
	return func(text string) (string, bool) {
		items := strings.Fields(strings.ReplaceAll(text, ",", " "))
		bad := slices.ContainsFunc(items, func(item string) bool { _, ok := read(item); return !ok })
		return strings.Join(items, ","), len(items) > 0 && !bad
	}
}

// listed reports whether a value that listOf has read holds the item.
func listed(list, item string) bool {
	for candidate := range strings.SplitSeq(list, ",") {
		if candidate == item {
			return list != ""
		}
	}
	return false
}

func readCountryCode(text string) (string, bool) {
	code, ok := strings.CutPrefix(text, "+")
	if !ok {
		code = strings.TrimPrefix(text, "00")
	}
	_, assigned := diallingIn(code)
	return code, assigned
}

func readAreaCode(text string) (string, bool) {
	code := strings.TrimPrefix(text, "0")
	return code, code != "" && code[0] != '0' && len(code) <= 5 && decimal(code)
}

func readNature(text string) (string, bool) {
	return text, text != "" && decimal(text) && (len(text) < 3 || len(text) == 3 && text <= "127")
}
