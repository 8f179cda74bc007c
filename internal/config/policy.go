package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/isup"
)

const (
	maxCallRate = 100_000
	maxWeight   = 65535 // as in an SRV record
	// defaultDrain keeps the whole shutdown within the 10 s that Docker allows.
	defaultDrain, maxDrain = 3 * time.Second, 24 * time.Hour
)

// defaultRelayPorts lie above a span bearer's.
var defaultRelayPorts = relay.Ports{First: 40000, Last: 49999}

func (r *reader) readTrunkLimits(t *trunk, v value) {
	r.fields(v,
		field{"calls", r.integer(&t.Policy.MaxCalls, 1, maxCallLimit)},
		field{"calls_per_second", r.integer(&t.Policy.CallsPerSecond, 1, maxCallRate)},
	)
}

func (r *reader) readFailOver(t *trunk, v value) {
	r.fields(v, field{"causes", each(r, &t.Policy.FailOver, func(text string) (isup.Cause, error) {
		n, err := strconv.ParseUint(text, 10, 7)
		switch cause := isup.Cause(n); {
		case err != nil || n == 0:
			return 0, fmt.Errorf("want a cause from 1 to 127, found %q", text)
		case cause == isup.CauseUserBusy:
			return 0, fmt.Errorf("cause %d is busy, and the called party is as busy by any other way", n)
		default:
			return cause, nil
		}
	})})
}

// weighted reads a list whose items are each a value, or a mapping with that
// value under key and a "weight". It returns the weights, if there are any, of
// the items that take accepts.
func (r *reader) weighted(v value, key, example string, take func(value) bool) (weights []int) {
	plain := false
	for _, item := range v.list() {
		weight, taken := 0, false
		if item.kind != mapping {
			taken, plain = take(item), true
		} else {
			clean := r.clean(func() {
				r.fields(item, field{key, func(v value) { taken = take(v) }}, field{"weight", r.integer(&weight, 0, maxWeight)})
			})
			if clean && r.need(item, key, example) && r.need(item, "weight", "10") && plain && weight > 0 {
				r.fail(item, "those with a weight are tried first, so list them first")
			}
		}
		if taken {
			weights = append(weights, weight)
		}
	}
	if !slices.ContainsFunc(weights, func(w int) bool { return w > 0 }) {
		return nil
	}
	return weights
}

// portRange returns a reader of a range such as 16384-32767.
func (r *reader) portRange(first, last *uint16) func(value) {
	return func(v value) {
		text, ok := r.text(v)
		from, to, _ := strings.Cut(text, "-")
		*first, _ = parsePort(from)
		*last, _ = parsePort(to)
		if ok && (*first == 0 || *last < *first) {
			r.fail(v, "want a range of ports, such as 16384-32767, found %q", text)
		}
	}
}

func (r *reader) readRelayPorts(v value) {
	p := &r.config.Relay
	if r.clean(func() { r.portRange(&p.First, &p.Last)(v) }) && int(p.Last)-int(p.First)-int(p.First%2) < 3 {
		r.fail(v, "a call needs four ports, starting with an even one")
	}
}
