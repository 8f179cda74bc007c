package config

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/isup"
)

// Span bearers without "ports" divide this range among them.
const firstRTPPort, lastRTPPort = 16384, 32767

// SpanBearer is the bearer of circuits that end on the file's spans.
type SpanBearer struct {
	// BearerConfig has no circuits until Resolve adds them from Slots.
	span.BearerConfig
	Slots map[isup.CIC]Slot
}

var countriesWithTones = []string{"se", "au", "at"}

func (s *ss7Trunk) spanLayout(known spanSet) form {
	var (
		b     SpanBearer
		spans []string
		slots []int
	)
	return ofType(
		key("spans", list(text("a span's name", func(v value, name string) {
			known.need(v, name)
			spans = append(spans, name)
		})), "The circuits are on these spans. The first span holds the lowest CIC, and each has 32 CICs, so CIC 33 is timeslot 1 "+
			"of the second. No timeslot may have two uses.").without("the spans of the links"),
		key("timeslots", timeslots(&slots), "For CICs without gaps, the circuits take these timeslots of each span in turn.").
			without("the timeslot that the CIC gives"),
		key("address", parsed(&b.Address, "an IP address", parseIP), "RTP is received at this address, and SDP names it.").or("127.0.0.1"),
		key("ports", portRange(&b.FirstPort, &b.LastPort), "RTP uses the even ports of this range, and there must be two for each "+
			"circuit. Give each trunk its own range.").without("a share of `16384-32767`, by the number of circuits"),
		codecsKey(&b.Codecs),
		key("jitter", duration(&b.Jitter, 20*ms, 200*ms),
			"The jitter buffer aims to have even a late packet this long before its turn to be played.").zeroMeans("40ms"),
		key("latch", networks(&b.Latch), "Peers in these networks are behind NAT, so the bearer sends RTP back to where theirs comes from."),
		key("tones", words(append([]string{"europe"}, countriesWithTones...), func(_ value, country string) { b.Tones = country }),
			"This chooses the ringing tone. `europe` is 425 Hz, 1 s on and 4 s off. `se` is 425 Hz and `at` is 420 Hz, both 1 s on and 5 s off. "+
				"`au` is 413 and 438 Hz, 0.4 s on, 0.2 s off, 0.4 s on and 2 s off.").without("that of the trunk's plan, or else `europe`"),
	).thenIfValid(func(v value) {
		b.Tones = cmp.Or(b.Tones, s.owner.Profile.Plan.Name())
		if !slices.Contains(countriesWithTones, b.Tones) {
			b.Tones = "" // The bearer's own default is the European tone.
		}
		if !v.Has("spans") {
			spans = s.set.spans()
		}
		links, hasLinks := s.source.Get("links")
		switch {
		case len(s.Circuits) == 0:
		case len(spans) > 0:
			b.Slots = assignTimeslots(v.Place("spans"), s.Circuits, spans, slots)
			s.Bearer.Span = &b
		case !hasLinks || len(links.List()) == len(s.set.Links): // Otherwise a link with an error may have named the span.
			v.Fail(`the bearer needs "spans": the names of the spans that the circuits are on`)
		}
	})
}

// spans returns the names of the spans that the links are on.
func (set *Linkset) spans() (names []string) {
	for _, l := range set.Links {
		if l.Socket == "" {
			names = including(names, l.Span)
		}
	}
	return names
}

// assignTimeslots lays the circuits on the spans: on the given timeslots of each span in turn, or else by their codes.
func assignTimeslots(v value, circuits []isup.CIC, spans []string, timeslots []int) map[isup.CIC]Slot {
	const codes = lastTimeslot + 1
	slots := make(map[isup.CIC]Slot, len(circuits))
	for i, cic := range circuits {
		nth, timeslot := int(cic/codes-circuits[0]/codes), int(cic%codes)
		if n := len(timeslots); n > 0 {
			nth, timeslot = i/n, timeslots[i%n]
		}
		if nth >= len(spans) {
			v.Fail("circuit %d needs %d spans, and the bearer has %d", cic, nth+1, len(spans))
			return nil
		}
		slots[cic] = Slot{spans[nth], timeslot}
	}
	return slots
}

func (c *ss7Claims) claimCircuits(s *ss7Trunk) {
	for _, cic := range s.Circuits {
		if !c.spans.claim(s.source.Place("circuits"), s.Bearer.Span.Slots[cic], fmt.Sprintf("circuit %d of trunk %q", cic, s.owner.Name)) {
			return
		}
	}
}

// shareRTPPorts divides the usual RTP ports among the span bearers that name none,
// by their number of circuits, and then checks each bearer.
func (c *ss7Claims) shareRTPPorts() {
	trunks := slices.DeleteFunc(slices.Clone(c.trunks), func(s *ss7Trunk) bool { return s.Bearer.Span == nil })
	circuits := 0
	for _, s := range trunks {
		if s.Bearer.Span.FirstPort == 0 {
			circuits += len(s.Circuits)
		}
	}
	const pairs = (lastRTPPort + 1 - firstRTPPort) / 2
	before := 0
	for i, s := range trunks {
		b, v := s.Bearer.Span, s.source.Place("bearer")
		if b.FirstPort == 0 {
			b.FirstPort = uint16(firstRTPPort + 2*(pairs*before/circuits))
			before += len(s.Circuits)
			b.LastPort = uint16(firstRTPPort + 2*(pairs*before/circuits) - 1)
		}
		v.Accept(b.Resolve(func(string) *span.Span { return new(span.Span) }).Validate())
		for _, other := range trunks[:i] {
			if o := other.Bearer.Span; o.Address == b.Address && o.FirstPort <= b.LastPort && b.FirstPort <= o.LastPort {
				v.Place("ports").Warn("trunk %q has ports %d to %d, so a port may not rest between two calls: give each trunk its own",
					other.owner.Name, o.FirstPort, o.LastPort)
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
