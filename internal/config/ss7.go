package config

import (
	"slices"
	"strings"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// maxCheckInterval is the top of the range of continuity_every.
const maxCheckInterval = 1_000_000

// SS7Trunk is what a trunk of type m3ua or e1 adds.
type SS7Trunk struct {
	// Trunk lacks its name, profile and bearer.
	e1bridge.Trunk
	// Signalling is one and the same for trunks that share it.
	Signalling *Signalling
	Bearer     Bearer
}

// Signalling is the way that ISUP takes. One field is set.
type Signalling struct {
	M3UA    *m3ua.Config
	Linkset *Linkset
}

// Peers returns the URLs that are connected to, or the lines of the links.
func (s *Signalling) Peers() []string {
	peers := []string{}
	if s.M3UA != nil {
		for _, p := range s.M3UA.Peers {
			peers = append(peers, p.String())
		}
		return peers
	}
	for _, l := range s.Linkset.Links {
		peers = append(peers, l.String())
	}
	return peers
}

// ss7Trunk is a trunk of type m3ua or e1 while it is read.
type ss7Trunk struct {
	*SS7Trunk
	name   string
	source value
	m3ua   m3ua.Config
	set    Linkset
}

// ss7Claims is what the file has taken so far, and so may not take again.
type ss7Claims struct {
	trunks  []*ss7Trunk // those without errors
	spans   map[string]*usedSpan
	sockets []socket
}

// everyType are the keys of a SIP trunk that mean the same on any other.
var everyType = []string{"limits", "failover", "trusted", "isup", "numbers", "tables", "number", "location", "agreement", "request_connected"}

// trunkFields reads a trunk by the table of its type, given that of the SIP types.
func (r *reader) trunkFields(t *trunk, v value, ofSIP ...field) {
	if kind, ok := v.get("type"); ok {
		name, _ := r.choice(kind, string(TypeSIP), string(TypeSIPI), string(TypeM3UA), string(TypeE1))
		t.Type = TrunkType(name)
		t.Profile.ISUP = name != "" && t.Type != TypeSIP
		t.Profile.Trusted = t.Profile.ISUP
	}
	s := &ss7Trunk{SS7Trunk: &SS7Trunk{Trunk: e1bridge.Trunk{Network: mtp.National}}, name: t.Name, source: v}
	common := slices.DeleteFunc(slices.Clone(ofSIP), func(f field) bool { return !slices.Contains(everyType, f.key) })
	common = append(common, r.circuitFields(s)...)
	layouts := []layout{
		{string(TypeSIP), ofSIP},
		{string(TypeSIPI), ofSIP},
		{string(TypeM3UA), slices.Concat(common, r.m3uaFields(&s.m3ua), r.lastFields(t, s, r.m3uaTimers(&s.m3ua.Timers)))},
		{string(TypeE1), slices.Concat(common, r.linksetFields(&s.set), r.lastFields(t, s, r.mtpTimers(&s.set)...))},
	}
	if t.Type != TypeM3UA && t.Type != TypeE1 {
		// The peers of "type: m3au" would only add noise.
		if _, ok := v.get("opc"); !ok || t.Type != "" {
			r.fieldsOf(v, "trunk", string(t.Type), layouts)
		}
		return
	}
	t.SS7, t.reachable = s.SS7Trunk, true
	if r.clean(func() {
		r.fieldsOf(v, "trunk", string(t.Type), layouts)
		r.checkComplete(s, t.Type)
		if s.CheckEvery > 0 && t.Profile.Variant == interwork.G500v2000 {
			r.fail(v.place("continuity_every"), "G500:2000 has no continuity check")
		}
	}) && r.clean(func() { r.join(s, t.Type) }) {
		r.ss7.trunks = append(r.ss7.trunks, s)
	}
}

func (r *reader) circuitFields(s *ss7Trunk) []field {
	return []field{
		{"opc", parsed(r, &s.OPC, mtp.ParsePointCode)},
		{"dpc", parsed(r, &s.DPC, mtp.ParsePointCode)},
		{"network", parsed(r, &s.Network, anyCase(mtp.ParseNetwork))},
		{"circuits", func(v value) {
			if text, ok := r.joined(v); ok {
				var err error
				s.Circuits, err = e1bridge.ParseCircuits(text)
				r.accept(v, err)
			}
		}},
		{"hunt", parsed(r, &s.Hunt, anyCase(e1bridge.ParseHunt))},
		{"overlap", r.boolean(&s.Overlap)},
		{"send_st", r.boolean(&s.SendST)},
		{"request_caller", r.boolean(&s.RequestCaller)},
		{"continuity_every", r.integer(&s.CheckEvery, 0, maxCheckInterval)},
	}
}

func anyCase[T any](parse func(string) (T, error)) func(string) (T, error) {
	return func(text string) (T, error) { return parse(strings.ToLower(text)) }
}

// lastFields follow the signalling's, since a bearer's spans default to those of the links.
func (r *reader) lastFields(t *trunk, s *ss7Trunk, below ...field) []field {
	timers := append([]field{{"no_answer", r.duration(&t.NoAnswer, minTimer, maxNoAnswer)}}, below...)
	for _, name := range e1bridge.TimerNames() {
		d := new(time.Duration)
		timers = append(timers, field{strings.ToLower(name), r.timer(d, func() error { return s.Timers.Set(name, *d) })})
	}
	return []field{
		{"bearer", func(v value) { r.readBearer(s, t.Profile.Plan.Name(), v) }},
		{"timers", func(v value) { r.fields(v, timers...) }},
	}
}

func (r *reader) checkComplete(s *ss7Trunk, kind TrunkType) {
	v := s.source
	_, listens := v.get("listen")
	if kind == TypeE1 {
		r.need(v, "links", "[unix:///run/isthmus/link0]")
	} else if !listens {
		r.need(v, "peers", "[sctp://192.0.2.1:2905]")
	}
	r.need(v, "opc", "1")
	r.need(v, "dpc", "2")
	r.need(v, "circuits", "1-15,17-31")
	r.need(v, "bearer", "{type: static, address: 192.0.2.1, base_port: 30000}")
}

// join fits a trunk that is sound by itself in with those before it.
func (r *reader) join(s *ss7Trunk, kind TrunkType) {
	switch {
	case s.OPC == s.DPC:
		r.fail(s.source.place("dpc"), "both ends have point code %s", s.OPC)
		return
	case kind == TypeM3UA:
		r.joinAssociation(s)
	default:
		r.joinLinkset(s)
	}
	r.joinBearer(s)
	for _, other := range r.ss7.trunks {
		if other.OPC != s.OPC || other.DPC != s.DPC || other.Network != s.Network || s.Signalling == nil {
			continue
		}
		if other.Signalling != s.Signalling {
			r.warn(s.source.place("dpc"), "trunk %q reaches point code %s by other signalling: the far end must keep each trunk's messages on that trunk's own", other.name, s.DPC)
		} else if cic, ok := inBoth(s.Circuits, other.Circuits); ok {
			r.fail(s.source.place("circuits"), "circuit %d to point code %s is also trunk %q's", cic, s.DPC, other.name)
		}
	}
}

// inBoth returns the lowest circuit that two rising lists have in common.
func inBoth(a, b []isup.CIC) (isup.CIC, bool) {
	for _, cic := range a {
		if _, found := slices.BinarySearch(b, cic); found {
			return cic, true
		}
	}
	return 0, false
}
