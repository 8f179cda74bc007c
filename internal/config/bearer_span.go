package config

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/isup"
)

// The ports that trunks without "ports" divide among them.
const firstRTPPort, lastRTPPort = 16384, 32767

// SpanBearer is the bearer of circuits that end on the file's spans.
type SpanBearer struct {
	// BearerConfig lacks its circuits.
	span.BearerConfig
	Slots map[isup.CIC]Slot
}

type spanReader struct {
	*reader
	SpanBearer
	trunk     *ss7Trunk
	spans     []string
	timeslots []int
}

func newSpanReader(r *reader, s *ss7Trunk, plan string) *spanReader {
	b := &spanReader{reader: r, trunk: s}
	b.Address = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	if slices.Contains(countriesWithTones, plan) {
		b.Tones = plan
	}
	return b
}

var countriesWithTones = []string{"se", "au", "at"}

func (b *spanReader) fields() []field {
	r := b.reader
	return []field{
		{"spans", func(v value) {
			for _, item := range v.list() {
				if name, ok := r.text(item); ok {
					r.span(item, name)
					b.spans = append(b.spans, name)
				}
			}
		}},
		{"timeslots", r.timeslots(&b.timeslots)},
		{"address", parsed(r, &b.Address, parseIP)},
		{"ports", b.portRange(&b.FirstPort, &b.LastPort)},
		{"codecs", r.codecs(&b.Codecs)},
		{"jitter", r.duration(&b.Jitter, 20*time.Millisecond, 200*time.Millisecond)},
		{"latch", each(r, &b.Latch, parseNetwork)},
		{"tones", func(v value) {
			b.Tones, _ = r.choice(v, append([]string{"europe"}, countriesWithTones...)...)
			if b.Tones == "europe" {
				b.Tones = ""
			}
		}},
	}
}

// finish lays the circuits on the spans, which by default are those of the links.
func (b *spanReader) finish(v value) *SpanBearer {
	if _, given := v.get("spans"); !given {
		for _, l := range b.trunk.set.Links {
			if l.Socket == "" {
				b.spans = including(b.spans, l.Span)
			}
		}
	}
	if len(b.spans) == 0 {
		if links, ok := b.trunk.source.get("links"); !ok || len(links.list()) == len(b.trunk.set.Links) { // else a link's error may be why
			b.fail(v, `the bearer needs "spans": the names of the spans that the circuits are on`)
		}
		return nil
	}
	const codes = lastTimeslot + 1
	circuits := b.trunk.Circuits
	b.Slots = make(map[isup.CIC]Slot, len(circuits))
	for i, cic := range circuits {
		nth, timeslot := int(cic/codes-circuits[0]/codes), int(cic%codes)
		if n := len(b.timeslots); n > 0 {
			nth, timeslot = i/n, b.timeslots[i%n]
		}
		if nth >= len(b.spans) {
			b.fail(v.place("spans"), "circuit %d needs %d spans, and the bearer has %d", cic, nth+1, len(b.spans))
			return nil
		}
		b.Slots[cic] = Slot{b.spans[nth], timeslot}
	}
	return &b.SpanBearer
}

func (r *reader) claimCircuits(s *ss7Trunk) {
	for _, cic := range s.Circuits {
		if !r.claimSlot(s.source.place("circuits"), s.Bearer.Span.Slots[cic], fmt.Sprintf("circuit %d of trunk %q", cic, s.name)) {
			return
		}
	}
}

// sharePorts divides the usual RTP ports among the span bearers that name none,
// by their number of circuits, and then checks each bearer.
func (r *reader) sharePorts() {
	trunks := slices.DeleteFunc(slices.Clone(r.ss7.trunks), func(s *ss7Trunk) bool { return s.Bearer.Span == nil })
	circuits := 0
	for _, s := range trunks {
		if s.Bearer.Span.FirstPort == 0 {
			circuits += len(s.Circuits)
		}
	}
	const pairs = (lastRTPPort + 1 - firstRTPPort) / 2
	before := 0
	for i, s := range trunks {
		b, v := s.Bearer.Span, s.source.place("bearer")
		if b.FirstPort == 0 {
			b.FirstPort = uint16(firstRTPPort + 2*(pairs*before/circuits))
			before += len(s.Circuits)
			b.LastPort = uint16(firstRTPPort + 2*(pairs*before/circuits) - 1)
		}
		r.accept(v, b.Resolve(func(string) *span.Span { return new(span.Span) }).Validate())
		for _, other := range trunks[:i] {
			if o := other.Bearer.Span; o.Address == b.Address && o.FirstPort <= b.LastPort && b.FirstPort <= o.LastPort {
				r.warn(v.place("ports"), "trunk %q has ports %d to %d, so a port may not rest between two calls: give each trunk its own", other.name, o.FirstPort, o.LastPort)
			}
		}
	}
}

// Resolve returns the bearer's whole configuration, given the spans by name.
func (b *SpanBearer) Resolve(named func(string) *span.Span) span.BearerConfig {
	c := b.BearerConfig
	c.Circuits = make(map[isup.CIC]span.Slot, len(b.Slots))
	for cic, slot := range b.Slots {
		c.Circuits[cic] = span.Slot{Span: named(slot.Span), Timeslot: slot.Timeslot}
	}
	return c
}
