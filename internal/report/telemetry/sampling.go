package telemetry

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/isthmus/isthmus/internal/report/ledger"
)

// Sampling says which calls are traced in addition to those that fail.
type Sampling struct {
	// Ratio is the share of calls to trace, from 0 to 1. It overrides the OTEL_TRACES_SAMPLER
	// variables. If neither is set, all calls are traced.
	Ratio *float64
	// Always holds prefixes of the calling and called numbers that are always traced, in the form that routing uses.
	Always []string
}

// envSampler is what the OTEL_TRACES_SAMPLER variables ask for.
type envSampler struct {
	ratio       float64
	parentBased bool
}

// samplerFromEnv reads the OTEL_TRACES_SAMPLER variables, which the SDK applies only to its own spans.
func samplerFromEnv() (envSampler, error) {
	const name, argument = "OTEL_TRACES_SAMPLER", "OTEL_TRACES_SAMPLER_ARG"
	kind, parentBased := strings.CutPrefix(strings.ToLower(cmp.Or(env(name), "parentbased_always_on")), "parentbased_")
	switch kind {
	case "always_on":
		return envSampler{1, parentBased}, nil
	case "always_off":
		return envSampler{0, parentBased}, nil
	case "traceidratio":
		if ratio, err := strconv.ParseFloat(cmp.Or(env(argument), "1"), 64); err == nil && 0 <= ratio && ratio <= 1 {
			return envSampler{ratio, parentBased}, nil
		}
		return envSampler{}, fmt.Errorf("%s is %q: want a number from 0 to 1", argument, env(argument))
	default:
		return envSampler{}, fmt.Errorf("%s is %q: want always_on, always_off or traceidratio, each with or without parentbased_", name, env(name))
	}
}

// sampler makes the head sampling decision, at the start of a call. It is immutable.
type sampler struct {
	byID        sdktrace.Sampler
	parentBased bool
	always      prefixes
}

func newSampler(s Sampling, e envSampler) *sampler {
	return &sampler{sdktrace.TraceIDRatioBased(*cmp.Or(s.Ratio, &e.ratio)), e.parentBased, newPrefixes(s.Always)}
}

func (s *sampler) takes(c *ledger.Summary, p parent) bool {
	switch {
	case s.always.match(c.Identified.Called), s.always.match(c.Identified.Calling):
		return true
	case s.parentBased && p.id.IsValid():
		return p.sampled
	default:
		return s.byID.ShouldSample(sdktrace.SamplingParameters{TraceID: c.Trace.ID}).Decision == sdktrace.RecordAndSample
	}
}

// decide settles whether the call's spans are exported. It asks the sampler once the parties are known,
// which is before any outgoing leg starts, and asks the failure limiter if an unsampled call fails.
func (t *callTrace) decide() {
	c, export := t.call, false
	if c.Trace.Exported || !c.Mask.Settled() {
		return
	}
	if !t.sampled {
		t.sampled, export = true, t.sampler.Load().takes(&c.Summary, t.parent)
	}
	if !export && !t.limiterAsked && !c.Released.IsZero() && c.Outcome().IsError() {
		t.limiterAsked, export = true, c.Identified.Emergency || t.failures.admit(c.Release.Cause, c.Released)
	}
	if export {
		c.SetTrace(ledger.Trace{ID: c.Trace.ID, Exported: true})
	}
}

// prefixes is a sorted list in which no prefix starts with another. The only one that can
// match a number is therefore the last that does not sort after it.
type prefixes []string

func newPrefixes(all []string) (p prefixes) {
	for _, prefix := range slices.Sorted(slices.Values(all)) {
		if !p.match(prefix) {
			p = append(p, prefix)
		}
	}
	return p
}

func (p prefixes) match(number string) bool {
	i, found := slices.BinarySearch(p, number)
	return found || i > 0 && strings.HasPrefix(number, p[i-1])
}
