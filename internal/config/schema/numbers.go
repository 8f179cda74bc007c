package schema

import (
	"github.com/isthmus/isthmus/numberfmt"
)

// trunkSettings say how a trunk's numbers are written, and include callSettings.
func trunkSettings() keys {
	return callSettings().with(keys{
		"plan":          choice("The number plan. By default e164, or au with a G500 variant.", numberfmt.Names()...),
		"digits":        choice("wire gives a plain SIP trunk the digits of an IAM, routing prefixes included.", "number", "wire").or("number"),
		"validation":    choice("warn lets a called number that breaks its plan cross as it came.", "strict", "warn").or("strict"),
		"routing":       choice("drop ends the routing prefixes that the trunk's calls bring.", "keep", "drop").or("keep"),
		"format":        choice("How the own country's numbers are written.", "national", "international").or("national"),
		"noa":           integer(0, 127, "e164: the nature of address of digits that cannot be placed.").or(2),
		"ported":        choice("se: how a ported number carries its routing number (ITS 6.4).", "noa8", "prefix").or("noa8"),
		"relay_codes":   list(text("se: the relay services' routing numbers to recognise in received numbers.")),
		"carrier_codes": list(text("at: the only carriers that the trunk recognises.")),
		"edition":       choice("au: whose table applies. The trunk's isup variant sets it.", "2000", "2002"),
		"carriage":      choice("au: where the CAC and the service digits travel (G549 5.1.3).", "concatenated", "tns").or("concatenated"),
	})
}

// callSettings are those that a route or a user may have too.
func callSettings() keys {
	return keys{
		"country_code": text("The own country, for plan e164, such as 46."),
		"area_code":    text("The area of a caller who dials a subscriber number, such as 08."),
		"npdi":         choice("The number has been looked up for portability.", "true", "false"),
		"origin":       text("se: the three digits that steer 112 to an emergency centre (ITS 6.2.1)."),
		"origin_11313": text("se: the origin code for 11313, if it has its own."),
		"origin_11414": text("se: the origin code for 11414, if it has its own."),
		"origin_1177":  text("se: the origin code for 1177, if it has its own."),
		"ecall":        choice("se: sends 112 as an eCall (ITS 6.2.2).", "automatic", "manual"),
		"rn":           text("se: the routing number ZXY (ITS 6.4)."),
		"correlation":  text("se: the correlation number of a premium-rate or mass call. It needs rn."),
		"relay":        text("se: the relay service's routing number (ITS 6.2.10)."),
		"operator_id":  text("se: sent as an incomplete number when a call has no caller's number."),
		"carrier":      text("se, at: the preselected carrier."),
		"cac":          text("au: the carrier access code, 14XY, 15XY or 16XY."),
		"access":       choice("au: whose CAC that is.", "terminating", "preselect", "override").or("terminating"),
		"porting":      choice("au: what is known of a terminating number.", "none", "ported", "undetermined").or("none"),
		"moli":         text("au: the three digits of the mobile location."),
		"wholesale":    choice("au: service digit 7. first puts it before a 9.", "true", "false", "first"),
		"transit":      choice("au: service digit 9. keep passes on one that was received.", "true", "false", "keep"),
		"exit_code":    text("au: the prefix of an international number, 0011 or 0012.").or("0011"),
		"own_cac":      text("au: the CAC of a special calling party number (G549 6.1)."),
		"state":        text("au: its state, as a digit or NSW, VIC, TAS, ACT, QLD, SA, NT or WA."),
		"exchange":     text("au: its exchange."),
	}.shared("numbers")
}
