package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
)

const (
	signallingTimeslot = 16
	maxLinks           = 16 // a link code has four bits
)

// Linkset is the links to one adjacent point.
type Linkset struct {
	// Config lacks its links.
	mtp3.Config
	Links []Link
}

// Link is a signalling link, on a socket or else on a timeslot.
type Link struct {
	SLC    uint8
	Socket string
	Slot
}

// String returns the line as the file names it.
func (l Link) String() string {
	if l.Socket != "" {
		return l.Socket
	}
	return fmt.Sprintf("%s/%d", l.Span, l.Timeslot)
}

func (r *reader) linksetFields(set *Linkset) []field {
	return []field{
		{"links", func(v value) { r.readLinks(set, v) }},
		{"adjacent", parsed(r, &set.Adjacent, mtp.ParsePointCode)},
	}
}

func (r *reader) readLinks(set *Linkset, v value) {
	items := v.list()
	if len(items) == 0 || len(items) > maxLinks {
		r.fail(v, "want 1 to %d links, such as unix:///run/isthmus/link0 or SPAN/16", maxLinks)
		return
	}
	for slc, item := range items {
		var link Link
		if !r.clean(func() {
			line := func(v value) { r.readLine(&link, v) }
			if item.kind == mapping {
				r.fields(item, field{"line", line}, field{"slc", r.integer(&slc, 0, maxLinks-1)})
				r.need(item, "line", "unix:///run/isthmus/link0")
			} else {
				line(item)
			}
		}) {
			continue
		}
		link.SLC = uint8(slc)
		switch {
		case slices.ContainsFunc(set.Links, link.sameLine):
			r.fail(item, "two links are on %s", link)
		case slices.ContainsFunc(set.Links, func(l Link) bool { return l.SLC == link.SLC }):
			r.fail(item, `two links have the code %d: a link without "slc" has its place in the list, from 0`, slc)
		default:
			set.Links = append(set.Links, link)
		}
	}
}

func (l Link) sameLine(other Link) bool { return l.Socket == other.Socket && l.Slot == other.Slot }

// readLine reads unix:///PATH, SPAN or SPAN/TIMESLOT.
func (r *reader) readLine(link *Link, v value) {
	text, ok := r.text(v)
	if !ok {
		return
	}
	if strings.Contains(text, ":") || strings.HasPrefix(text, "/") {
		_, err := mtp2.UnixLine(text)
		link.Socket = text
		r.accept(v, err)
		return
	}
	name, timeslot, given := strings.Cut(text, "/")
	link.Slot = Slot{name, signallingTimeslot}
	r.span(v, name)
	if given {
		var err error
		if link.Timeslot, err = strconv.Atoi(timeslot); err != nil {
			r.fail(v, "want a timeslot from 1 to 31 after the /, found %q", timeslot)
		}
	}
}

func (r *reader) mtpTimers(set *Linkset) []field {
	two, three := &set.LinkTimers, &set.Timers
	timer := func(key string, to *time.Duration) field {
		return field{key, r.timer(to, func() error {
			if err := two.Validate(); err != nil {
				return err
			}
			return three.Validate()
		})}
	}
	return []field{
		{"mtp2", func(v value) {
			r.fields(v, timer("t1", &two.T1), timer("t2", &two.T2), timer("t3", &two.T3), timer("t4n", &two.T4n),
				timer("t4e", &two.T4e), timer("t5", &two.T5), timer("t6", &two.T6), timer("t7", &two.T7))
		}},
		{"mtp3", func(v value) {
			r.fields(v, timer("t1", &three.T1), timer("t2", &three.T2), timer("t4", &three.T4), timer("t5", &three.T5),
				timer("t10", &three.T10), timer("t17", &three.T17), timer("t19", &three.T19), timer("t21", &three.T21),
				timer("test_t1", &three.TestT1), timer("test_t2", &three.TestT2))
		}},
	}
}

// joinLinkset gives the trunk the link set of an earlier one that has any of its lines, or else its own.
func (r *reader) joinLinkset(s *ss7Trunk) {
	set, v := &s.set, s.source
	set.PointCode, set.Network = s.OPC, s.Network
	if _, given := v.get("adjacent"); !given {
		set.Adjacent = s.DPC
	} else if set.Adjacent == s.OPC {
		r.fail(v.place("adjacent"), "point code %s is our own", s.OPC)
	}
	for _, other := range r.ss7.trunks {
		first := other.Signalling.Linkset
		if first == nil || !slices.ContainsFunc(set.Links, func(l Link) bool { return slices.ContainsFunc(first.Links, l.sameLine) }) {
			continue
		}
		r.agree(v, "link set", other.name,
			setting{"links", slices.Equal(set.Links, first.Links)}, setting{"opc", set.PointCode == first.PointCode},
			setting{"network", set.Network == first.Network}, setting{"adjacent", set.Adjacent == first.Adjacent})
		r.agree(v.place("timers"), "link set", other.name,
			setting{"mtp2", set.LinkTimers == first.LinkTimers}, setting{"mtp3", set.Timers == first.Timers})
		s.Signalling, first.Destinations = other.Signalling, including(first.Destinations, s.DPC)
		return
	}
	s.Signalling, set.Destinations = &Signalling{Linkset: set}, []mtp.PointCode{s.DPC}
	for i, l := range set.Links {
		if l.Socket == "" {
			r.claimSlot(v.place("links").list()[i], l.Slot, fmt.Sprintf("a link of trunk %q", s.name))
		}
	}
}
