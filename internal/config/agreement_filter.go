package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

const parameterPhrase = "a parameter's name as `b2bua isup decode` shows it, or its code, such as `254` or `0xfe`"

func (t *trunk) keepForm(a *interwork.Agreement) form {
	return list(scalar(parameterPhrase+"; or a message's acronym, such as `APM`, or `message_224` for a type without one", func(v value) {
		if kind, ok := messageNamed(v.Raw); ok {
			a.KeepMessages = append(a.KeepMessages, kind)
		} else if code, ok := readParameter(v); code == isup.CodeTransitNetworkSelection {
			v.Fail("the number plan decides on the TNS: see numbers.carriage")
		} else if ok {
			a.Keep = append(a.Keep, code)
		}
	})).then(func(v value) {
		if t.Type != TypeSIP && t.Profile.Variant != interwork.G500v2000 && t.Profile.Location != interwork.LocationABC {
			v.Warn("it has no effect: isup %s discards nothing", t.Profile.Variant)
		}
	})
}

func dropForm(a *interwork.Agreement) form {
	return list(scalar(parameterPhrase, func(v value) {
		if _, ok := messageNamed(v.Raw); ok {
			v.Fail("%s is a message: only parameters can be dropped", v.Raw)
			return
		}
		switch code, ok := readParameter(v); {
		case !ok:
		case !interwork.CanDrop(code):
			v.Fail("%s is mandatory and cannot be dropped", code)
		case slices.Contains(a.Keep, code):
			v.Fail("%s is both kept and dropped", code)
		default:
			a.Drop = append(a.Drop, code)
		}
	}))
}

// readParameter reads the name that `b2bua isup decode --json` shows, or a code.
func readParameter(v value) (isup.ParameterCode, bool) {
	text, ok := v.Text()
	if !ok {
		return 0, false
	}
	name := strings.NewReplacer(" ", "_", "-", "_").Replace(strings.ToLower(text))
	var known []string
	for n := 1; n <= 255; n++ {
		code := isup.ParameterCode(n)
		if name == code.String() {
			return code, true
		}
		if code.Known() {
			known = append(known, code.String())
		}
	}
	digits, base := name, 10
	if hex, ok := strings.CutPrefix(name, "0x"); ok {
		digits, base = hex, 16
	}
	switch n, err := strconv.ParseInt(digits, base, 64); {
	case err != nil:
		v.Fail("unknown parameter %q: %s", text, suggest(name, known))
	case n < 1 || n > 255:
		v.Fail("want a parameter's name, or its code from 1 to 255, found %q", text)
	default:
		return isup.ParameterCode(n), true
	}
	return 0, false
}

// messageNamed reads an acronym such as APM, or "message_224" for a type that has none.
func messageNamed(text string) (isup.MessageType, bool) {
	if digits, ok := strings.CutPrefix(strings.ToLower(text), "message_"); ok {
		n, err := strconv.ParseUint(digits, 10, 8)
		return isup.MessageType(n), err == nil
	}
	for n := range 256 {
		if kind := isup.MessageType(n); kind.Known() && strings.EqualFold(text, kind.String()) {
			return kind, true
		}
	}
	return 0, false
}
