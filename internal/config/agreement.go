package config

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/interwork"
)

// An interval is the values that one side of a map may have.
type interval struct {
	what        string
	least, most int
}

var (
	causes     = interval{"a cause", 1, 127}
	categories = interval{"a category", 0, math.MaxUint8}
	// A redirection that is not followed is a failure too.
	statusesIn  = interval{"a status", 300, 699}
	statusesOut = interval{"a status", 400, 699}
)

// needHeaders are the statuses that mean nothing without a header of their own (RFC 3261 21.4).
var needHeaders = []int{401, 405, 407, 420, 421, 422, 423}

func (r *reader) readAgreement(t *trunk, v value) {
	a := new(interwork.Agreement)
	t.Profile.Agreement = a
	// onISUP is for a key that says nothing to plain SIP.
	onISUP := func(read func(value)) func(value) {
		return func(v value) {
			read(v)
			if t.Type == TypeSIP {
				r.fail(v, "a trunk of type sip carries no ISUP")
			}
		}
	}
	r.fields(v,
		field{"status_to_cause", readMap(r, &a.CauseOfStatus, statusesIn, causes)},
		field{"cause_to_status", func(v value) { r.readStatuses(a, v) }},
		field{"causes", func(v value) {
			r.fields(v,
				field{"in", readMap(r, &a.CausesIn, causes, causes)},
				field{"out", readMap(r, &a.CausesOut, causes, causes)},
			)
		}},
		field{"categories", func(v value) {
			r.fields(v,
				field{"in", readMap(r, &a.CategoriesIn, categories, categories)},
				field{"out", readMap(r, &a.CategoriesOut, categories, categories)},
				field{"unrecognised", func(v value) { r.readPolicy(t, v) }},
			)
		}},
		field{"keep", onISUP(func(v value) { r.readKeep(t, v) })},
		field{"drop", onISUP(func(v value) { r.readDrop(a, v) })},
		field{"mime_version", onISUP(func(v value) { r.readVersion(a, v) })},
	)
}

func (r *reader) readPolicy(t *trunk, v value) {
	text, ok := r.text(v)
	policy, err := interwork.ParseCategoryPolicy(text)
	t.Profile.Agreement.Unrecognised = policy
	switch {
	case !ok:
	case err != nil:
		r.fail(v, "%v", err)
	case t.Profile.Variant == interwork.ITU:
		r.warn(v, "it has no effect: only g500-2000 and g500-2002 have a list of valid categories")
	}
}

// readMap returns a reader of a mapping from numbers to numbers.
func readMap[K, V ~int | ~uint8](r *reader, to *map[K]V, keys, values interval) func(value) {
	return func(v value) {
		if !r.isMapping(v) {
			return
		}
		*to = make(map[K]V, len(v.entries))
		for _, e := range v.entries {
			key, keyOK := r.within(v.key(e), keys)
			if !keyOK {
				continue
			}
			if _, repeated := (*to)[K(key)]; repeated {
				r.fail(v.key(e), "%d is mapped twice", key)
			}
			mapped, _ := r.within(v.child(e), values)
			(*to)[K(key)] = V(mapped)
		}
	}
}

func (r *reader) within(v value, s interval) (int, bool) {
	text, ok := r.text(v)
	n, err := strconv.Atoi(text)
	switch {
	case !ok:
	case strings.Contains(text, ":"):
		r.fail(v, "want %s, found %q: put a space after the colon", s.what, text)
	case err != nil || n < s.least || n > s.most:
		r.fail(v, "want %s from %d to %d, found %q", s.what, s.least, s.most, text)
	default:
		return n, true
	}
	return 0, false
}

func (r *reader) readStatuses(a *interwork.Agreement, v value) {
	readMap(r, &a.StatusOfCause, causes, statusesOut)(v)
	for _, e := range v.entries {
		if status, _ := strconv.Atoi(e.value.text); slices.Contains(needHeaders, status) {
			r.fail(v.child(e), "status %d needs a header that a cause cannot supply", status)
		}
	}
}

// versionPattern admits what needs no quotes in a Content-Type (RFC 2045 5.1).
var versionPattern = regexp.MustCompile(`^[A-Za-z0-9._+-]{1,64}$`)

func (r *reader) readVersion(a *interwork.Agreement, v value) {
	text, ok := r.text(v)
	a.Version = text
	if ok && !versionPattern.MatchString(text) {
		r.fail(v, "want up to 64 letters, digits and . _ + -, such as itu-t92+, found %q", text)
	}
}
