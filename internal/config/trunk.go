package config

import (
	"fmt"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// TrunkType is the protocol of a trunk.
type TrunkType string

// The types of trunk.
const (
	TypeSIP  TrunkType = "sip"
	TypeSIPI TrunkType = "sip-i"
	TypeM3UA TrunkType = "m3ua"
	TypeE1   TrunkType = "e1"
)

// Trunk is one entry of the section "trunks".
type Trunk struct {
	sip.Trunk
	Type     TrunkType
	NoAnswer time.Duration
	Policy   call.Policy
	// SS7 is set for the types m3ua and e1, which use only the name and the profile of sip.Trunk.
	SS7 *SS7Trunk
}

// trunk is a Trunk while it is read, with what the checks across sections need.
type trunk struct {
	Trunk
	key       value // the trunk's name in the file
	peers     []peer
	reachable bool // The trunk names a peer or a user, or has an error that may hide one.
	routed    bool // A route leads from the trunk.
	planKnown bool // The trunk's "numbers" have no error, so other numbers can be read by its plan.
}

func (r *reader) trunksSection() form {
	return mapOf("NAME", fresh(func() form { return r.trunkForm(new(trunk)) }), r.readTrunk).then(func(v value) {
		if v.Kind != yamlfile.Mapping && v.Kind != yamlfile.Null {
			r.trunks = nil
		}
	})
}

func (r *reader) readTrunk(name, v value) {
	t := &trunk{Trunk: Trunk{Type: TypeSIP}, key: name}
	t.Name, t.NoResponse, t.Profile.Plan = name.Raw, timerB, defaultPlan
	r.trunks[t.Name] = t
	if !checkName(name) {
		t.reachable = true
		return
	}
	r.names, t.planKnown = append(r.names, t.Name), true
	if !v.Try(r.trunkForm(t).then(t.checkVariant).read) {
		t.reachable = true
	}
	if !t.reachable && len(t.TLS.Names) == 0 {
		name.Warn("trunk %q has neither peers nor users, so it carries no call", t.Name)
	}
	r.config.Trunks = append(r.config.Trunks, t.Trunk)
}

func (r *reader) trunkForm(t *trunk) form {
	sipLayout := func() form { return ofType(r.sipTrunkKeys(t)...) }
	types := layouts{
		{string(TypeSIP), sipLayout},
		{string(TypeSIPI), sipLayout},
		{string(TypeM3UA), func() form { return r.ss7.m3uaLayout(t, r.commonTrunkKeys(t)) }},
		{string(TypeE1), func() form { return r.ss7.e1Layout(t, r.commonTrunkKeys(t)) }},
	}
	typeKey := key("type", form{}, "A trunk speaks plain SIP, or SIP that carries ISUP (SIP-I), or it is a set of SS7 circuits "+
		"to one far exchange, over M3UA or E1 links. A reload can change the type only between `sip` and `sip-i`.").
		zeroMeans("sip").reloads()
	return types.form(typeKey, func(v value) {
		if kind, given := v.Get("type"); given {
			t.Type = ""
			words(types.names(), func(_ value, name string) { t.Type = TrunkType(name) }).read(kind)
			t.Profile.ISUP = t.Type != "" && t.Type != TypeSIP
			t.Profile.Trusted = t.Profile.ISUP
		}
		// An SS7 trunk with a misspelt type is not read as a SIP trunk, since errors about its peers would only add noise.
		if t.Type != "" || !v.Has("opc") {
			types.read(v, "trunk", string(t.Type))
		}
	})
}

// commonTrunkKeys declares the keys that a trunk of any type has.
func (r *reader) commonTrunkKeys(t *trunk) []declaration {
	p := &t.Profile
	return allReload(
		key("trusted", boolean(&p.Trusted), "The trunk may assert a caller's identity, and may see restricted numbers (RFC 3325).").
			without("`false` for type `sip`, or else `true`"),
		key("isup", words(interwork.VariantNames(), t.setVariant), "The trunk speaks this ISUP variant. "+
			"The G500 variants set `numbers.edition`, and make `au` the default plan.").zeroMeans("itu"),
		key("numbers", fresh(t.numbersSection), "These settings say how the trunk's numbers are read and written."),
		key("tables", r.tables.section(t), "These CSV tables add number settings to the trunk's calls."),
		key("number", phoneNumber(&p.Caller, p, new(numberfmt.Settings)),
			"The network provides this calling number (CLI) when the trunk asserts none."),
		key("location", choice(&p.Location,
			is("abc", interwork.LocationABC), is("both", interwork.LocationBoth), is("geodetic", interwork.LocationGeodetic),
		).thenIfValid(t.checkLocation), "An ISUP trunk is told where a mobile caller is by the MoLI digits ABC, "+
			"by a geodetic location, or by both (G549 table 13-2).").without("as received"),
		key("agreement", fresh(t.agreementSection),
			"A bilateral agreement with the trunk's operator overrides how causes, categories and parameters are mapped."),
		key("request_connected", boolean(&p.RequestConnected).then(func(v value) {
			if t.Type == TypeSIP {
				v.Warn("a trunk of type sip carries no ISUP, and needs no request")
			}
		}), "An IAM that the gateway makes for the trunk asks for the connected number (COLP). Most exchanges send none unasked."),
		key("limits", section(
			key("calls", integer(&t.Policy.MaxCalls, 1, maxCallLimit), "This many calls may be in progress.").without("no limit"),
			key("calls_per_second", integer(&t.Policy.CallsPerSecond, 1, 100_000), "This many calls may start in a second (CPS).").
				without("no limit"),
		), "These limits count the trunk's calls in both directions together. They never refuse an emergency call."),
		key("failover", section(
			key("causes", listOf(&t.Policy.FailOver, failoverCause),
				"These causes make a call fail over too, besides the usual ones. Cause 17, user busy, is not allowed."),
		), "A call that fails on this trunk may try the next peer, or the route's next trunk."),
	)
}

// noAnswerKey declares the timer that a trunk of any type has.
func noAnswerKey(t *trunk) declaration {
	return key("no_answer", duration(&t.NoAnswer, second, hour),
		"A call to this trunk is released if it stays unanswered for this long (T9, Q.764).").or("180s").reloads()
}

func failoverCause(to *isup.Cause) form {
	return parsed(to, "", func(text string) (isup.Cause, error) {
		n, err := strconv.ParseUint(text, 10, 7)
		switch cause := isup.Cause(n); {
		case err != nil || n == 0:
			return 0, fmt.Errorf("want a cause from 1 to 127, found %q", text)
		case cause == isup.CauseUserBusy:
			return 0, fmt.Errorf("cause %d is busy, and the called party is as busy by any other way", n)
		default:
			return cause, nil
		}
	}).within(schema.Integer, 1, 127)
}

// setVariant runs before the trunk's numbers are read, because the variant sets their defaults.
func (t *trunk) setVariant(v value, name string) {
	if t.Type == TypeSIP {
		v.Warn(`a trunk of type sip carries no ISUP: did you mean "type: sip-i"?`)
		return
	}
	variant, _ := interwork.ParseVariant(name)
	defaults := variant.Profile()
	t.Profile.Variant, t.Profile.Plan, t.Profile.Numbers = variant, defaults.Plan, defaults.Numbers
}

// checkVariant reports the number settings of the trunk v that do not go with its variant.
func (t *trunk) checkVariant(v value) {
	p, defaults := t.Profile, t.Profile.Variant.Profile()
	numbers, ok := v.Get("numbers")
	if p.Variant == interwork.ITU || !ok || !t.planKnown {
		return
	}
	if plan, ok := numbers.Get("plan"); ok && p.Plan != defaults.Plan {
		plan.Warn("isup %s goes with plan %s: under %s, numbers leave without a carrier access code",
			p.Variant, defaults.Plan.Name(), p.Plan.Name())
	}
	if edition, ok := numbers.Get("edition"); ok && p.Numbers.Get("edition") != defaults.Numbers.Get("edition") {
		edition.Fail("it contradicts isup %s, which sets it: leave it out", p.Variant)
	}
	if carriage, ok := numbers.Get("carriage"); ok && p.Variant == interwork.G500v2000 && p.Numbers.Get("carriage") == "tns" {
		carriage.Fail("isup %s has no TNS (G549 table 13-1): want concatenated", p.Variant)
	}
}

func (t *trunk) checkLocation(v value) {
	switch p := t.Profile; {
	case t.Type == TypeSIP:
		v.Fail("a trunk of type sip carries no ISUP")
	case p.Variant == interwork.G500v2000 && p.Location != interwork.LocationABC:
		v.Fail("isup %s has no geodetic location (G549 table 13-2): want abc", p.Variant)
	case p.Locations == nil:
		v.Warn("the trunk has no tables.locations, so only calls from trunks that have one are mapped")
	}
}
