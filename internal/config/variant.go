package config

import "github.com/isthmus/isthmus/interwork"

// readVariant comes before the trunk's numbers, for which it sets the defaults.
func (r *reader) readVariant(t *trunk, v value) {
	name, ok := r.choice(v, interwork.VariantNames()...)
	switch {
	case !ok:
	case t.Type == TypeSIP:
		r.warn(v, `a trunk of type sip carries no ISUP: did you mean "type: sip-i"?`)
	default:
		variant, _ := interwork.ParseVariant(name)
		defaults := variant.Profile()
		t.Profile.Variant, t.Profile.Plan, t.Profile.Numbers = variant, defaults.Plan, defaults.Numbers
	}
}

// checkVariant reports the numbers of a trunk, v, that do not go with its variant.
func (r *reader) checkVariant(t *trunk, v value) {
	p, defaults := t.Profile, t.Profile.Variant.Profile()
	numbers, ok := v.get("numbers")
	if p.Variant == interwork.ITU || !ok || !t.planKnown {
		return
	}
	if plan, ok := numbers.get("plan"); ok && p.Plan != defaults.Plan {
		r.warn(plan, "isup %s goes with plan %s: under %s, numbers leave without a carrier access code", p.Variant, defaults.Plan.Name(), p.Plan.Name())
	}
	if edition, ok := numbers.get("edition"); ok && p.Numbers.Get("edition") != defaults.Numbers.Get("edition") {
		r.fail(edition, "it contradicts isup %s, which sets it: leave it out", p.Variant)
	}
	if carriage, ok := numbers.get("carriage"); ok && p.Variant == interwork.G500v2000 && p.Numbers.Get("carriage") == "tns" {
		r.fail(carriage, "isup %s has no TNS (G549 table 13-1): want concatenated", p.Variant)
	}
}

var locationForms = map[string]interwork.LocationForm{
	"abc": interwork.LocationABC, "both": interwork.LocationBoth, "geodetic": interwork.LocationGeodetic,
}

func (r *reader) readLocation(t *trunk, v value) {
	word, ok := r.choice(v, "abc", "both", "geodetic")
	t.Profile.Location = locationForms[word]
	switch {
	case !ok:
	case t.Type == TypeSIP:
		r.fail(v, "a trunk of type sip carries no ISUP")
	case t.Profile.Variant == interwork.G500v2000 && t.Profile.Location != interwork.LocationABC:
		r.fail(v, "isup %s has no geodetic location (G549 table 13-2): want abc", t.Profile.Variant)
	case t.Profile.Locations == nil:
		r.warn(v, "the trunk has no tables.locations, so only calls from trunks that have one are mapped")
	}
}
