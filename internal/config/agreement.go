package config

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/interwork"
)

// An interval is the numbers that one side of a map may have.
type interval struct {
	noun        string
	least, most int
}

var (
	causes     = interval{"cause", 1, 127}
	categories = interval{"category", 0, math.MaxUint8}
	// A redirection that is not followed is a failure too, so received statuses start at 300.
	statusesIn  = interval{"status", 300, 699}
	statusesOut = interval{"status", 400, 699}
)

// needHeaders are the statuses that mean nothing without a header of their own (RFC 3261 21.4).
var needHeaders = []int{401, 405, 407, 420, 421, 422, 423}

// versionPattern admits what needs no quotes in a Content-Type (RFC 2045 5.1).
var versionPattern = regexp.MustCompile(`^[A-Za-z0-9._+-]{1,64}$`)

func (t *trunk) agreementSection() form {
	a := new(interwork.Agreement)
	needISUP := func(v value) {
		if t.Type == TypeSIP {
			v.Fail("a trunk of type sip carries no ISUP")
		}
	}
	unrecognised := parsed(&a.Unrecognised, "", interwork.ParseCategoryPolicy).among("map", "pass", "release").thenIfValid(func(v value) {
		if t.Profile.Variant == interwork.ITU {
			v.Warn("it has no effect: only g500-2000 and g500-2002 have a list of valid categories")
		}
	})
	version := text("up to 64 letters, digits and `. _ + -`, such as `itu-t92+`", func(v value, text string) {
		a.Version = text
		if !versionPattern.MatchString(text) {
			v.Fail("want up to 64 letters, digits and . _ + -, such as itu-t92+, found %q", text)
		}
	})
	const notOnSIP = " A trunk of type `sip` cannot have this key."
	return section(
		key("status_to_cause", numberMap(&a.CauseOfStatus, statusesIn, causes),
			"A failure response from the trunk that names no cause of its own gets this cause."),
		key("cause_to_status", numberMap(&a.StatusOfCause, causes, statusesOut).then(checkStatuses),
			"A release toward the trunk gets this status. It cannot be 401, 405, 407 or 420 to 423, which need headers of their own."),
		key("causes", section(
			key("in", numberMap(&a.CausesIn, causes, causes), "Causes from the trunk are replaced like this."),
			key("out", numberMap(&a.CausesOut, causes, causes), "Causes toward the trunk are replaced like this."),
		), "These maps replace one release cause with another."),
		key("categories", section(
			key("in", numberMap(&a.CategoriesIn, categories, categories), "Categories from the trunk are replaced like this."),
			key("out", numberMap(&a.CategoriesOut, categories, categories), "Categories toward the trunk are replaced like this."),
			key("unrecognised", unrecognised,
				"A category that G500 does not list is mapped to a valid one, is passed on, or releases the call.").
				without("mapped only if the call leaves the edition"),
		), "These maps replace one calling party's category (CPC) with another."),
		key("keep", t.keepForm(a).then(needISUP), "The trunk is sent these parameters and messages although its variant lacks them."+notOnSIP),
		key("drop", dropForm(a).then(needISUP), "The trunk is never sent these optional parameters."+notOnSIP),
		key("mime_version", version.then(needISUP), "The Content-Type of the ISUP body names this version."+notOnSIP),
	).then(func(value) { t.Profile.Agreement = a })
}

// numberMap is a mapping from numbers to numbers.
func numberMap[K, V ~int | ~uint8](to *map[K]V, keys, values interval) form {
	entries := mapOf(strings.ToUpper(keys.noun), integer(new(int), values.least, values.most), func(name, v value) {
		n, ok := keys.read(name)
		if !ok {
			return
		}
		if _, repeated := (*to)[K(n)]; repeated {
			name.Fail("%d is mapped twice", n)
		}
		mapped, _ := values.read(v)
		(*to)[K(n)] = V(mapped)
	})
	return entries.described(fmt.Sprintf("a mapping from %s to %s", keys, values)).readBy(func(v value) {
		*to = map[K]V{}
		entries.read(v)
	})
}

func (s interval) String() string { return fmt.Sprintf("a %s (%d to %d)", s.noun, s.least, s.most) }

func (s interval) read(v value) (int, bool) {
	text, ok := v.Text()
	n, err := strconv.Atoi(text)
	switch {
	case !ok:
	case strings.Contains(text, ":"):
		v.Fail("want a %s, found %q: put a space after the colon", s.noun, text)
	case err != nil || n < s.least || n > s.most:
		v.Fail("want a %s from %d to %d, found %q", s.noun, s.least, s.most, text)
	default:
		return n, true
	}
	return 0, false
}

func checkStatuses(statuses value) {
	for _, v := range statuses.Entries() {
		if status, _ := strconv.Atoi(v.Raw); slices.Contains(needHeaders, status) {
			v.Fail("status %d needs a header that a cause cannot supply", status)
		}
	}
}
