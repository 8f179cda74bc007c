package config

import (
	"strconv"
	"strings"
)

// readSample reads "0.01" or "1%".
func (r *reader) readSample(v value) {
	text, ok := r.text(v)
	number, percent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		share /= 100
	}
	if err == nil && 0 <= share && share <= 1 {
		r.config.Tracing.Sample = &share
	} else if ok {
		r.fail(v, "want a share of the calls from 0 to 1, such as 0.01 or 1%%, found %q", text)
	}
}

// readAlways reads prefixes that belong to no trunk, so no plan can complete them.
func (r *reader) readAlways(v value) {
	for _, item := range v.list() {
		prefix, ok := r.text(item)
		digits := dropSeparators(prefix)
		switch {
		case !ok:
			continue
		case wildcard.MatchString(prefix) || !digitsPrefix.MatchString(digits) && !namePrefix.MatchString(prefix):
			r.fail(item, `%q never matches: want a number or its first digits, such as "+468", or the start of a name; there are no wildcards`, prefix)
		case digitsPrefix.MatchString(digits):
			prefix = digits
			if digits[0] == '0' && digits != "000" { // Australia's emergency number
				r.warn(item, "%q matches no public number: write those in international form, with +", digits)
			}
		}
		r.config.Tracing.Always = append(r.config.Tracing.Always, prefix)
	}
}
