package metrics

import (
	"slices"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
)

// family is a metric family. It is a counter if its name ends in _total.
type family struct{ name, help string }

// labels holds the labels of one series.
type labels []attribute.KeyValue

func (l labels) with(key, value string) labels {
	return append(slices.Clip(l), attribute.String(key, value))
}

// set returns the labels as an attribute set. It copies them first, because NewSet sorts its argument.
func (l labels) set() attribute.Set { return attribute.NewSet(slices.Clone(l)...) }

// scrape gathers the series of one request.
type scrape struct {
	values     map[family][]metricdata.DataPoint[int64]
	histograms map[family][]metricdata.HistogramDataPoint[float64]
}

func newScrape() *scrape {
	return &scrape{map[family][]metricdata.DataPoint[int64]{}, map[family][]metricdata.HistogramDataPoint[float64]{}}
}

func (s *scrape) value(f family, l labels, value int64) {
	s.values[f] = append(s.values[f], metricdata.DataPoint[int64]{Attributes: l.set(), Value: value})
}

func (s *scrape) flag(f family, l labels, set bool) {
	if set {
		s.value(f, l, 1)
	} else {
		s.value(f, l, 0)
	}
}

// stateSet adds a series for each state, which is 1 for the current state and 0 for the others.
func stateSet[S ~string](s *scrape, f family, l labels, now S, states ...S) {
	for _, state := range states {
		s.flag(f, l.with("state", string(state)), state == now)
	}
}

// countByState adds a series for each state, with the number of items that are in it.
func countByState[T any, S ~string](s *scrape, f family, l labels, items []T, stateOf func(T) S, states ...S) {
	counts := map[S]int64{}
	for _, state := range states {
		counts[state] = 0
	}
	for _, item := range items {
		counts[stateOf(item)]++
	}
	for state, n := range counts {
		s.value(f, l.with("state", string(state)), n)
	}
}

func (s *scrape) histogram(f family, l labels, b *bounds, h *histogram) {
	p := metricdata.HistogramDataPoint[float64]{Attributes: l.set(), Bounds: b[:], Sum: float64(h.microseconds.Load()) / 1e6}
	for i := range h.buckets {
		n := h.buckets[i].Load()
		p.BucketCounts, p.Count = append(p.BucketCounts, n), p.Count+n
	}
	s.histograms[f] = append(s.histograms[f], p)
}

func (s *scrape) metrics() (all []metricdata.Metrics) {
	const cumulative = metricdata.CumulativeTemporality
	add := func(f family, data metricdata.Aggregation) {
		all = append(all, metricdata.Metrics{Name: f.name, Description: f.help, Data: data})
	}
	for f, points := range s.values {
		if strings.HasSuffix(f.name, "_total") {
			add(f, metricdata.Sum[int64]{DataPoints: points, Temporality: cumulative, IsMonotonic: true})
		} else {
			add(f, metricdata.Gauge[int64]{DataPoints: points})
		}
	}
	for f, points := range s.histograms {
		add(f, metricdata.Histogram[float64]{DataPoints: points, Temporality: cumulative})
	}
	return all
}
