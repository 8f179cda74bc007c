package config

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/sip"
)

const lastTimeslot = 31

// Slot is a timeslot of one of the file's spans.
type Slot struct {
	Span     string
	Timeslot int
}

// usedSpan is a span with the uses that the file has given its timeslots.
type usedSpan struct {
	timeslots []int // all, if empty
	uses      map[int]string
}

func (r *reader) readSpans(v value) {
	if !r.isMapping(v) {
		return
	}
	r.ss7.spans = map[string]*usedSpan{}
	for _, e := range v.entries {
		used := &usedSpan{uses: map[int]string{}}
		r.ss7.spans[e.key.text] = used
		name, ok := r.name(v, e)
		c := span.Config{Name: name}
		if ok && r.clean(func() { r.readSpan(&c, v.child(e)) }) && r.accept(v.child(e), c.Validate()) {
			r.checkSpan(c, v.child(e))
			if c.CESoPSN != nil {
				used.timeslots = c.CESoPSN.Timeslots
			}
			r.config.Spans = append(r.config.Spans, c)
		}
	}
}

func (r *reader) readSpan(c *span.Config, v value) {
	wire, card := new(span.CESoPSNConfig), new(span.DAHDIConfig)
	switch r.typed(v, "span",
		layout{"cesopsn", []field{
			{"listen", parsed(r, &wire.Listen, socketAt(0))},
			{"peer", parsed(r, &wire.Peer, socketAt(0))},
			{"any_port", r.boolean(&wire.AnyPort)},
			{"timeslots", r.timeslots(&wire.Timeslots)},
			{"frames", r.integer(&wire.Frames, 8, 128)},
			{"jitter", r.duration(&wire.Jitter, time.Millisecond, 200*time.Millisecond)},
			{"alarm_after", r.duration(&wire.AlarmAfter, 100*time.Millisecond, time.Minute)},
			{"follow", r.boolean(&wire.Follow)},
		}},
		layout{"dahdi", []field{
			{"first_channel", r.integer(&card.FirstChannel, 1, 1<<15)},
			{"buffer", r.duration(&card.Buffer, 20*time.Millisecond, 300*time.Millisecond)},
			{"echo_taps", r.integer(&card.EchoTaps, 0, 1024)},
		}},
	) {
	case "cesopsn":
		c.CESoPSN = wire
		r.need(v, "listen", "192.0.2.1:50000")
		r.need(v, "peer", "192.0.2.2:50000")
	case "dahdi":
		c.DAHDI = card
		r.need(v, "first_channel", "1")
	}
}

// timeslots returns a reader of a list that is written as one of circuits is.
func (r *reader) timeslots(to *[]int) func(value) {
	return func(v value) {
		text, ok := r.joined(v)
		list, err := e1bridge.ParseCircuits(text)
		if ok && (err != nil || list[0] < 1 || list[len(list)-1] > lastTimeslot) {
			r.fail(v, "want timeslots from 1 to %d, each once, as in 1-15,17-31, found %q", lastTimeslot, text)
			return
		}
		for _, n := range list {
			*to = append(*to, int(n))
		}
	}
}

// checkSpan refuses a span that has the socket or the channels of another.
func (r *reader) checkSpan(c span.Config, v value) {
	if c.CESoPSN != nil {
		r.claimUDP(v.place("listen"), c.CESoPSN.Listen)
		return
	}
	for _, other := range r.config.Spans {
		if other.DAHDI == nil {
			continue
		}
		if a, b := c.DAHDI.FirstChannel, other.DAHDI.FirstChannel; max(a, b)-min(a, b) < lastTimeslot {
			r.fail(v.place("first_channel"), "channel %d is also span %q's, which has %d to %d", max(a, b), other.Name, b, b+lastTimeslot-1)
		}
	}
}

// span notes an error unless the file has a span of that name.
func (r *reader) span(v value, name string) {
	if r.ss7.spans[name] == nil {
		r.fail(v, "unknown span %q: %s", name, suggest(name, slices.Sorted(maps.Keys(r.ss7.spans))))
	}
}

// claimSlot reports whether a timeslot exists and was free, and notes an error if not.
func (r *reader) claimSlot(v value, slot Slot, use string) bool {
	s, n := r.ss7.spans[slot.Span], slot.Timeslot
	switch {
	case n < 1 || n > lastTimeslot || len(s.timeslots) > 0 && !slices.Contains(s.timeslots, n):
		r.fail(v, "span %q has no timeslot %d for %s", slot.Span, n, use)
	case s.uses[n] != "":
		r.fail(v, "timeslot %d of span %q cannot carry both %s and %s", n, slot.Span, s.uses[n], use)
	default:
		s.uses[n] = use
		return true
	}
	return false
}

// socket is a listener other than SIP's, and the key that names it.
type socket struct {
	address
	path string
}

func sipUDP(host string, port uint16) sip.Endpoint {
	return sip.Endpoint{Transport: sip.UDP, Host: host, Port: port}
}

func (r *reader) claimUDP(v value, at netip.AddrPort) {
	r.claimSocket(v, sipUDP(at.Addr().String(), at.Port()))
}

// claimSocket notes an error if the file has given a listener's socket to another.
func (r *reader) claimSocket(v value, e sip.Endpoint) {
	l, admin := locate(e), r.config.Admin.Listen
	taken := append(slices.Clip(r.ss7.sockets), socket{locate(sip.Endpoint{Transport: sip.TCP, Host: admin.Addr().String(), Port: admin.Port()}), "admin.listen"})
	if i := slices.IndexFunc(taken, func(s socket) bool { return l.collides(s.address) }); i >= 0 {
		r.fail(v, "%s is taken by %s", e, taken[i].path)
	} else if r.isFree(v, l) {
		r.ss7.sockets = append(r.ss7.sockets, socket{l, v.path})
	}
}
