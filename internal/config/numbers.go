package config

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

var defaultPlan, _ = numberfmt.Lookup("e164")

// phoneNumber is a telephone number as it is dialled on a trunk. The settings own override those of the trunk's profile.
func phoneNumber(to *numberfmt.Number, p *interwork.Profile, own *numberfmt.Settings) form {
	return text("a telephone number, as it is dialled on the trunk", func(v value, text string) {
		var err error
		if *to, _, err = p.Plan.Parse(text, own.Or(p.Numbers)); err != nil {
			v.Fail("cannot use %q: %v", text, err)
		}
	})
}

// settingKeys declares the keys of [numberfmt.Settings], which checks their values.
func settingKeys(s *numberfmt.Settings) []declaration {
	store := func(name string) func(value, string) {
		return func(v value, text string) {
			if err := s.Set(name, text); err != nil {
				v.Fail("%v", err)
			}
		}
	}
	digits := func(name, phrase, help string) declaration { return key(name, text(phrase, store(name)), help) }
	codes := func(name, phrase, help string) declaration {
		f := commaList(phrase, store(name))
		return key(name, f.readBy(func(v value) {
			if v.Kind == yamlfile.List || v.Expect(yamlfile.Scalar) {
				f.read(v)
			}
		}), help)
	}
	word := func(name, choices, help string) declaration {
		return key(name, text("", store(name)).amend(func(t *schema.Type) { t.Kind, t.Words = schema.Choice, strings.Fields(choices) }), help)
	}
	const three = "three digits"
	return []declaration{
		digits("country_code", "a country code, such as `46` or `+46`", "Plan `e164` takes this for the trunk's own country."),
		digits("area_code", "1 to 5 digits, such as `8` or `08`", "A caller who dials a subscriber number is in this area."),
		word("format", "national international",
			"Numbers of the own country are written in this form. Plan `au` ignores it.").zeroMeans("national"),
		key("noa", text("", store("noa")).within(schema.Integer, 0, 127),
			"Plan `e164` gives this nature of address (NoA) to digits that it cannot place.").zeroMeans("2"),
		word("npdi", "true false", "The number has been looked up for portability already."),

		digits("origin", three, "In Sweden, this origin code XYZ steers 112 to an emergency centre (ITS 6.2.1). "+
			"It also serves 11313, 11414 and 1177, unless they have their own."),
		digits("origin_11313", three, "In Sweden, calls to 11313 have this origin code (ITS 6.2.3).").without("`origin`"),
		digits("origin_11414", three, "In Sweden, calls to 11414 have this origin code (ITS 6.2.4).").without("`origin`"),
		digits("origin_1177", three, "In Sweden, calls to 1177 have this origin code (ITS 6.2.5).").without("`origin`"),
		word("ecall", "automatic manual", "In Sweden, 112 is sent as an eCall of this kind (ITS 6.2.2)."),
		digits("rn", three, "In Sweden, the call has this routing number ZXY (ITS 6.4)."),
		word("ported", "noa8 prefix",
			"In Sweden, a ported number carries its routing number as in case 1 or as in case 2 of ITS 6.4.").zeroMeans("noa8"),
		digits("correlation", "3 to 13 digits",
			"In Sweden, a premium-rate or mass call has this correlation number (ITS 6.2.9). It needs `rn`."),
		digits("relay", three, "In Sweden, the relay service has this routing number BBB (ITS 6.2.10)."),
		codes("relay_codes", "a list of codes of three digits", "In Sweden, received numbers may hold these codes of relay services."),
		digits("operator_id", "1 to 15 digits", "In Sweden, a call without a calling number sends this as an incomplete one (ITS 7)."),
		digits("carrier", "two digits in Sweden, and 1 to 6 in Austria", "The caller has preselected this carrier."),
		codes("carrier_codes", "a list of codes of 1 to 6 digits",
			"In Austria, the trunk recognises only these carriers, in either direction.").
			without("any carrier"),

		word("edition", "2000 2002", "In Australia, the tables of this edition of G549 apply.").without("as `isup` sets it, or else `2002`"),
		digits("cac", "14XY, 15XY or 16XY", "In Australia, the call has this carrier access code (CAC, G549 5.1.1). Every call needs one."),
		word("carriage", "concatenated tns", "In Australia, the CAC and the service digits travel in the called number, "+
			"or in the Transit Network Selection (G549 5.1.3).").zeroMeans("concatenated"),
		word("access", "terminating preselect override",
			"In Australia, the CAC names the called party's carrier, or one that the caller has preselected or dialled.").
			zeroMeans("terminating"),
		word("porting", "none ported undetermined", "In Australia, a terminating number has this porting status.").zeroMeans("none"),
		digits("moli", three, "In Australia, a mobile caller has this location ABC (MoLI, G549 table 5-1)."),
		word("wholesale", "true false first", "In Australia, the number has service digit 7. With `first` it stands before a 9."),
		word("transit", "true false keep", "In Australia, the number has service digit 9. With `keep`, one that was received is passed on."),
		digits("exit_code", "`0011` or `0012`",
			"In Australia, an international number gets this prefix, unless one was dialled.").zeroMeans("0011"),
		digits("own_cac", "a CAC, or the XY of 14XY", "In Australia, a special calling party number has this CAC (G549 6.1)."),
		digits("state", "a digit, or NSW, VIC, TAS, ACT, QLD, SA, NT or WA", "In Australia, a special calling party number has this state S."),
		digits("exchange", "three digits; with a CAC of 15XY or 16XY, one digit, or 00 and one",
			"In Australia, a special calling party number has this exchange ZZZ or Z.").without("zeros"),
	}
}

func (t *trunk) numbersSection() form {
	p := &t.Profile
	plan := key("plan", words(numberfmt.Names(), func(_ value, name string) { p.Plan, _ = numberfmt.Lookup(name) }),
		"The trunk follows plain E.164, or the national number plan of Sweden, Australia or Austria.").
		without("`e164`, or `au` with a G500 variant")
	all := section(slices.Concat([]declaration{plan}, settingKeys(&p.Numbers), []declaration{
		key("digits", choice(&p.WireDigits, is("number", false), is("wire", true)), "With `number`, a plain SIP trunk gets the number, "+
			"and its routing as URI parameters. With `wire`, it sends and gets the digits of an IAM, routing prefixes included.").or("number"),
		key("validation", choice(&p.Lenient, is("strict", false), is("warn", true)),
			"With `strict`, a called number that breaks its plan is refused. With `warn`, it crosses as it came.").or("strict"),
		key("routing", choice(&p.DropRouting, is("keep", false), is("drop", true)), "With `keep`, the routing prefixes that a call brings "+
			"travel on. With `drop`, they end here, as at the carrier that they select. Emergency calls always keep theirs.").or("keep"),
	})...)
	return all.readBy(func(v value) { t.planKnown = v.Try(all.read) }).then(t.checkNumbers)
}

func (t *trunk) checkNumbers(numbers value) {
	p := &t.Profile
	if v, ok := numbers.Get("country_code"); ok {
		if own := p.Plan.CountryCode(p.Numbers); own != p.Numbers.Get("country_code") {
			v.Warn("it has no effect: plan %s is for country %s", p.Plan.Name(), own)
		}
	}
	if v, ok := numbers.Get("digits"); ok && p.WireDigits && p.ISUP {
		v.Warn("it has no effect: a trunk that carries ISUP always has the wire digits")
		p.WireDigits = false
	}
	if v, ok := numbers.Get("carrier"); ok && t.planKnown && p.Plan.Name() == "se" && len(p.Numbers.Get("carrier")) != 2 {
		v.Fail("a Swedish carrier code has two digits (ITS 6.3)")
	}
	if v, ok := numbers.Get("exchange"); ok && t.planKnown && p.Numbers.Get("own_cac") != "" && p.Numbers.Get("state") != "" {
		if _, _, err := numberfmt.NationalOperator.Build(p.Numbers); err != nil {
			v.Fail("%v", err)
		}
	}
}

// callSettings is the "numbers" of a route, a user or a row of callers. It lacks the keys that only a trunk has.
func callSettings(to *numberfmt.Settings) form {
	return fresh(func() form {
		// A user may have a country code, by which to dial.
		own := section(slices.DeleteFunc(settingKeys(to), func(k declaration) bool {
			return numberfmt.OfTrunk(k.name) && k.name != "country_code"
		})...)
		return own.amend(func(t *schema.Type) { t.PartOf = "trunks.NAME.numbers" }).readBy(func(v value) {
			own.read(v.Without(func(name value) bool { return !declares(own.keys, name.Raw) && refuseTrunkSetting(name) }))
		})
	})
}

// refuseTrunkSetting notes an error and returns true if name is a key of a trunk's "numbers".
func refuseTrunkSetting(name value) bool {
	switch {
	case !declares(new(trunk).numbersSection().keys, name.Raw):
		return false
	case name.Raw == "validation" || name.Raw == "routing":
		name.Fail("%q is always a trunk's: move it to the trunk's numbers", name.Raw)
	default:
		name.Fail("%q is always the outgoing trunk's: move it to that trunk's numbers", name.Raw)
	}
	return true
}
