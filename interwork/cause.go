package interwork

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// statusByCause is RFC 3398 7.2.4.1. That has no status for cause 16, which it
// expects only after the answer; before it, 16 is treated like 31.
var statusByCause = map[isup.Cause]int{
	1: 404, 2: 404, 3: 404, 26: 404,
	17: 486,
	18: 408,
	16: 480, 19: 480, 20: 480, 31: 480,
	21: 403, 55: 403, 57: 403, 87: 403,
	22: 410, 23: 410,
	27: 502,
	28: 484,
	29: 501, 79: 501,
	34: 503, 38: 503, 41: 503, 42: 503, 47: 503, 58: 503, 88: 503,
	65: 488, 70: 488,
	102: 504,
	111: 500, 127: 500,
}

func statusOfCause(cause isup.Cause) int {
	if status, ok := statusByCause[cause]; ok {
		return status
	}
	return 500
}

// causeByStatus is RFC 3398 8.2.6.1.
var causeByStatus = map[int]isup.Cause{
	404: 1, 485: 1, 604: 1,
	486: 17, 600: 17,
	480: 18,
	401: 21, 402: 21, 403: 21, 407: 21, 603: 21,
	410: 22,
	482: 25, 483: 25,
	484: 28,
	502: 38,
	400: 41, 481: 41, 500: 41, 503: 41,
	405: 63,
	406: 79, 415: 79, 501: 79,
	408: 102, 504: 102,
	413: 127, 414: 127, 416: 127, 420: 127, 421: 127, 423: 127, 505: 127, 513: 127,
}

func causeOfStatus(status int, warnings []string) isup.Cause {
	if cause, ok := causeByStatus[status]; ok {
		return cause
	}
	if (status == 488 || status == 606) && slices.ContainsFunc(warnings, isAboutBearer) {
		return isup.CauseBearerCapabilityNotImplemented
	}
	return isup.CauseNormalUnspecified
}

// isAboutBearer reports whether a Warning (RFC 3261 20.43) says that the media
// type, its format or the bandwidth cannot be had.
func isAboutBearer(warning string) bool {
	code, _, _ := strings.Cut(warning, " ")
	return code == "304" || code == "305" || code == "370"
}

// hopOnly lists the failures that concern one SIP hop, or that mean nothing without headers that are not relayed. The
// caller gets the status that their cause maps to instead.
var hopOnly = []int{401, 405, 407, 415, 420, 421, 422, 423, 481, 487, 491}

func isRelayable(status int) bool { return status >= 400 && !slices.Contains(hopOnly, status) }

// causes rewrites the cause of any message that has one, and reports whether an
// agreement changed it.
func (x *crossing) causes(m *isup.Message) (changed bool) {
	isup.Edit(m, func(p *isup.CauseIndicators) {
		agree := func(causes map[isup.Cause]isup.Cause) bool {
			value, agreed := causes[p.Value]
			if agreed && (value != p.Value || p.CodingStandard != isup.CodingITU) {
				x.note("cause", uint8(p.Value), uint8(value), ruleAgreed)
				p.CodingStandard, p.Value, p.Diagnostics, changed = isup.CodingITU, value, "", true
			}
			return agreed
		}
		if !x.derived { // A cause that was derived from a status has had its own mapping.
			agree(x.in.CausesIn)
		}
		agreed := agree(x.out.CausesOut)
		if x.From != x.To || changed {
			x.Cause(p, agreed)
		}
	})
	return changed
}
