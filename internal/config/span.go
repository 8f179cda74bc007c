package config

import (
	"maps"
	"slices"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/span"
)

const lastTimeslot = 31

// Slot is a timeslot of one of the file's spans.
type Slot struct {
	Span     string
	Timeslot int
}

// spanSet holds the file's spans by name, including those with errors.
type spanSet map[string]*usedSpan

// usedSpan is a span with the uses that the file has given its timeslots.
type usedSpan struct {
	timeslots []int // the timeslots that the span has, or nil if it has all
	uses      map[int]string
}

func (c *ss7Claims) spansSection(to *[]span.Config) form {
	return mapOf("NAME", spanForm(new(span.Config)), func(name, v value) {
		used := &usedSpan{uses: map[int]string{}}
		c.spans[name.Raw] = used
		config := span.Config{Name: name.Raw}
		if !checkName(name) || !v.Try(spanForm(&config).read) || !v.Accept(config.Validate()) {
			return
		}
		if config.CESoPSN != nil {
			used.timeslots = config.CESoPSN.Timeslots
			c.listeners.claimUDP(v.Place("listen"), config.CESoPSN.Listen)
		} else {
			checkChannels(v.Place("first_channel"), config.DAHDI.FirstChannel, *to)
		}
		*to = append(*to, config)
	})
}

func spanForm(c *span.Config) form {
	return typed("span", "The span is emulated over UDP by CESoPSN (RFC 5086), or is on a card with a DAHDI driver.",
		layout{"cesopsn", func() form {
			s := new(span.CESoPSNConfig)
			return cesopsnLayout(s).then(func(value) { c.CESoPSN = s })
		}},
		layout{"dahdi", func() form {
			s := new(span.DAHDIConfig)
			return dahdiLayout(s).then(func(value) { c.DAHDI = s })
		}},
	)
}

func cesopsnLayout(s *span.CESoPSNConfig) form {
	return ofType(
		key("listen", udpAddress(&s.Listen, 0), "The gateway receives the span's packets at this UDP address.").required("192.0.2.1:50000"),
		key("peer", udpAddress(&s.Peer, 0), "The span's packets go to this UDP address. Packets from any other address or port are dropped.").
			required("192.0.2.2:50000"),
		key("any_port", boolean(&s.AnyPort), "The peer may send from another port than the one it listens on."),
		key("timeslots", timeslots(&s.Timeslots), "Each packet holds these timeslots. The peer must have the same.").zeroMeans("1-31"),
		key("frames", integer(&s.Frames, 8, 128), "Each packet holds this many frames of 125 µs. The peer must have the same. "+
			"A payload is at most 1448 octets, which is 46 frames of a full E1.").zeroMeans("8"),
		key("jitter", duration(&s.Jitter, ms, 200*ms),
			"A missing packet is awaited for this long once a later one has come. Then silence takes its place.").zeroMeans("20ms"),
		key("alarm_after", duration(&s.AlarmAfter, 100*ms, minute), "A fault becomes an alarm when it has lasted this long.").zeroMeans("1s"),
		key("follow", boolean(&s.Follow), "The gateway sends at the peer's rate, within 200 ppm of the host's clock. "+
			"Set this where the peer has a real E1's clock, or that end slips. Never set it at both ends."),
	)
}

func dahdiLayout(s *span.DAHDIConfig) form {
	return ofType(
		key("first_channel", integer(&s.FirstChannel, 1, 1<<15), "Timeslot 1 is this DAHDI channel. On E1 cards it is 1, 32, 63 and so on.").
			required("1"),
		key("buffer", duration(&s.Buffer, 20*ms, 300*ms),
			"This much voice is written ahead. A longer pause of the host is heard, but adds no lasting delay.").zeroMeans("40ms"),
		key("echo_taps", integer(&s.EchoTaps, 0, 1024),
			"A length of 32, 64 and so on, in taps of 125 µs, turns the card's echo canceller on. "+
				"It is off for data calls and continuity checks. If a channel has no canceller, that is logged once.").without("off"),
	)
}

// timeslots is a list that is written like a list of circuits.
func timeslots(to *[]int) form {
	return commaList("timeslots from 1 to 31, such as `1-15,17-31`", func(v value, text string) {
		numbers, err := e1bridge.ParseCircuits(text)
		if err != nil || numbers[0] < 1 || numbers[len(numbers)-1] > lastTimeslot {
			v.Fail("want timeslots from 1 to %d, each once, as in 1-15,17-31, found %q", lastTimeslot, text)
			return
		}
		for _, n := range numbers {
			*to = append(*to, int(n))
		}
	})
}

// checkChannels refuses a DAHDI span whose channels overlap those of an earlier span.
func checkChannels(v value, first int, earlier []span.Config) {
	for _, other := range earlier {
		if other.DAHDI == nil {
			continue
		}
		if theirs := other.DAHDI.FirstChannel; max(first, theirs)-min(first, theirs) < lastTimeslot {
			v.Fail("channel %d is also span %q's, which has %d to %d", max(first, theirs), other.Name, theirs, theirs+lastTimeslot-1)
		}
	}
}

// need notes an error unless the file has a span of that name.
func (spans spanSet) need(v value, name string) {
	if spans[name] == nil {
		v.Fail("unknown span %q: %s", name, suggest(name, slices.Sorted(maps.Keys(spans))))
	}
}

// claim gives a timeslot a use and returns true, or notes an error if the timeslot is missing or taken.
func (spans spanSet) claim(v value, slot Slot, use string) bool {
	s, n := spans[slot.Span], slot.Timeslot
	switch {
	case n < 1 || n > lastTimeslot || len(s.timeslots) > 0 && !slices.Contains(s.timeslots, n):
		v.Fail("span %q has no timeslot %d for %s", slot.Span, n, use)
	case s.uses[n] != "":
		v.Fail("timeslot %d of span %q cannot carry both %s and %s", n, slot.Span, s.uses[n], use)
	default:
		s.uses[n] = use
		return true
	}
	return false
}
