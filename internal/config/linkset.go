package config

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
)

const (
	signallingTimeslot = 16
	maxLinks           = 16 // A signalling link code has four bits.
)

// Linkset is the links to one adjacent point.
type Linkset struct {
	// The gateway opens Links, and puts them into Config.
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

func (c *ss7Claims) e1Layout(t *trunk, common []declaration) form {
	s := newSS7Trunk(t)
	return c.layout(s, common, []declaration{
		key("links", s.set.linksForm(c.spans), "The trunk signals over these 1 to 16 links. Trunks with the same links share them, "+
			"and must agree on `opc`, `network`, `adjacent` and the MTP timers.").required("[unix:///run/isthmus/link0]"),
		key("adjacent", pointCode(&s.set.Adjacent), "This is the point code at the far end of the links, if that is a transfer point (STP).").
			without("`dpc`"),
	}, []declaration{
		key("mtp2", mtp2Timers(&s.set.LinkTimers), "These are the timers of MTP2 (Q.703)."),
		key("mtp3", mtp3Timers(&s.set.Timers), "These are the timers of MTP3 (Q.704 and Q.707)."),
	}, c.joinLinkset)
}

func (set *Linkset) linksForm(spans spanSet) form {
	var position uint8
	links := list(fresh(func() form {
		link := Link{SLC: position}
		position++
		line := text("`SPAN/TIMESLOT`, `SPAN` for its timeslot 16, or `unix:///PATH`",
			func(v value, text string) { link.readLine(v, text, spans) })
		return shortOrLong(line, section(
			key("line", line, "The link runs on this timeslot or socket.").required("unix:///run/isthmus/link0"),
			key("slc", integer(&link.SLC, 0, maxLinks-1),
				"The link has this signalling link code (SLC).").without("its place in the list, from 0"),
		)).thenIfValid(func(v value) { set.add(v, link) })
	}))
	return links.readBy(func(v value) {
		if n := len(v.List()); n == 0 || n > maxLinks {
			v.Fail("want 1 to %d links, such as unix:///run/isthmus/link0 or SPAN/16", maxLinks)
			return
		}
		links.read(v)
	})
}

func (set *Linkset) add(v value, link Link) {
	switch {
	case slices.ContainsFunc(set.Links, link.sameLine):
		v.Fail("two links are on %s", link)
	case slices.ContainsFunc(set.Links, func(l Link) bool { return l.SLC == link.SLC }):
		v.Fail(`two links have the code %d: a link without "slc" has its place in the list, from 0`, link.SLC)
	default:
		set.Links = append(set.Links, link)
	}
}

func (l Link) sameLine(other Link) bool { return l.Socket == other.Socket && l.Slot == other.Slot }

func (l *Link) readLine(v value, text string, spans spanSet) {
	if strings.Contains(text, ":") || strings.HasPrefix(text, "/") {
		_, err := mtp2.UnixLine(text)
		l.Socket = text
		v.Accept(err)
		return
	}
	name, timeslot, given := strings.Cut(text, "/")
	l.Slot = Slot{name, signallingTimeslot}
	spans.need(v, name)
	if given {
		var err error
		if l.Timeslot, err = strconv.Atoi(timeslot); err != nil {
			v.Fail("want a timeslot from 1 to 31 after the /, found %q", timeslot)
		}
	}
}

// joinLinkset gives the trunk the link set of an earlier trunk that has any of its lines, or else a new link set.
func (c *ss7Claims) joinLinkset(s *ss7Trunk) {
	set, v := &s.set, s.source
	set.PointCode, set.Network = s.OPC, s.Network
	if _, given := v.Get("adjacent"); !given {
		set.Adjacent = s.DPC
	} else if set.Adjacent == s.OPC {
		v.Place("adjacent").Fail("point code %s is our own", s.OPC)
	}
	for _, other := range c.trunks {
		first := other.Signalling.Linkset
		if first == nil || !slices.ContainsFunc(set.Links, func(l Link) bool { return slices.ContainsFunc(first.Links, l.sameLine) }) {
			continue
		}
		checkAgreed(v, "link set", other,
			sharedKey{"links", slices.Equal(set.Links, first.Links)}, sharedKey{"opc", set.PointCode == first.PointCode},
			sharedKey{"network", set.Network == first.Network}, sharedKey{"adjacent", set.Adjacent == first.Adjacent})
		checkAgreed(v.Place("timers"), "link set", other,
			sharedKey{"mtp2", set.LinkTimers == first.LinkTimers}, sharedKey{"mtp3", set.Timers == first.Timers})
		s.Signalling, first.Destinations = other.Signalling, including(first.Destinations, s.DPC)
		return
	}
	s.Signalling, set.Destinations = &Signalling{Linkset: set}, []mtp.PointCode{s.DPC}
	for i, l := range set.Links {
		if l.Socket == "" {
			c.spans.claim(v.Place("links").List()[i], l.Slot, fmt.Sprintf("a link of trunk %q", s.owner.Name))
		}
	}
}
