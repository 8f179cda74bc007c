package config

import (
	"slices"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// SS7Trunk holds the settings that only a trunk of type m3ua or e1 has.
type SS7Trunk struct {
	// The gateway fills in the name, the profile and the bearer of Trunk.
	e1bridge.Trunk
	// Trunks that share their signalling have the same pointer.
	Signalling *Signalling
	Bearer     Bearer
}

// Signalling is what carries a trunk's ISUP messages. Exactly one field is set.
type Signalling struct {
	M3UA    *m3ua.Config
	Linkset *Linkset
}

// Peers returns the URLs of the M3UA peers, or the lines of the links.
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
	owner  *trunk
	source value
	m3ua   m3ua.Config
	set    Linkset
}

func newSS7Trunk(owner *trunk) *ss7Trunk { return &ss7Trunk{SS7Trunk: new(SS7Trunk), owner: owner} }

// ss7Claims holds what the file's SS7 trunks have taken so far, which later ones must share or leave alone.
type ss7Claims struct {
	trunks    []*ss7Trunk // the trunks without errors
	spans     spanSet
	listeners *listeners
}

// layout is the keys of an SS7 trunk: the common ones, those of its circuits, and those of its signalling, whose
// timers are given apart. The function joinSignalling sets s.Signalling, to an earlier trunk's or to a new one.
func (c *ss7Claims) layout(s *ss7Trunk, common, signalling, timers []declaration, joinSignalling func(*ss7Trunk)) form {
	t := s.owner
	// The bearer follows the signalling, because its spans default to those of the links.
	all := ofType(slices.Concat(common, s.circuitKeys(), signalling, []declaration{
		key("bearer", c.bearerForm(s), "The bearer says where the voice of the circuits is. Its addresses are IP addresses, not names.").
			required("{type: static, address: 192.0.2.1, base_port: 30000}"),
		key("timers", section(slices.Concat([]declaration{noAnswerKey(t)}, timers, isupTimers(&s.Timers))...),
			"These keys set the timers of ISUP (Q.764), and of the signalling below it."),
	})...)
	return all.readBy(func(v value) {
		s.source, t.SS7, t.reachable = v, s.SS7Trunk, true
		all.read(v)
		if t.Type == TypeM3UA && !v.Has("listen") {
			need(v, "peers", "[sctp://192.0.2.1:2905]")
		}
		if s.CheckEvery > 0 && t.Profile.Variant == interwork.G500v2000 {
			v.Place("continuity_every").Fail("G500:2000 has no continuity check")
		}
	}).thenIfValid(func(v value) {
		if s.OPC == s.DPC {
			v.Place("dpc").Fail("both ends have point code %s", s.OPC)
			return
		}
		joinSignalling(s)
		c.joinBearer(s)
		c.checkCircuits(s)
	}).thenIfValid(func(value) { c.trunks = append(c.trunks, s) })
}

func (s *ss7Trunk) circuitKeys() []declaration {
	circuits := commaList("codes from 0 to 4095, such as `1-15,17-31`", func(v value, text string) {
		var err error
		s.Circuits, err = e1bridge.ParseCircuits(text)
		v.Accept(err)
	})
	return []declaration{
		key("opc", pointCode(&s.OPC), "This is the gateway's own point code (OPC).").required("1"),
		key("dpc", pointCode(&s.DPC), "This is the far exchange's point code (DPC).").required("2"),
		key("network", parsedWord(&s.Network, mtp.ParseNetwork, "national", "international", "national-spare", "international-spare"),
			"Messages carry this network indicator (NI).").or("national"),
		key("circuits", circuits, "The trunk has these circuit identification codes (CICs). Trunks to one exchange may divide them.").
			required("1-15,17-31"),
		key("hunt", parsedWord(&s.Hunt, e1bridge.ParseHunt, "controlled", "ascending", "descending"), "Idle circuits are picked in this "+
			"order. `controlled` prefers those that the gateway would keep in a dual seizure.").or("controlled"),
		key("overlap", boolean(&s.Overlap), "The far exchange may send a called number in parts (overlap signalling)."),
		key("send_st", boolean(&s.SendST), "Each called number that is sent ends with the signal ST."),
		key("request_caller", boolean(&s.RequestCaller), "The gateway asks by INR for a calling number that the IAM lacks."),
		key("continuity_every", integer(&s.CheckEvery, 0, 1_000_000), "One in this many outgoing calls has a continuity check, "+
			"and with 0 none has. A static bearer, an MGCP bridge and G500:2000 cannot make the check.").or("0"),
	}
}

func pointCode(to *mtp.PointCode) form {
	return parsed(to, "0 to 16383, or 3-8-3 notation such as `0-0-1`", mtp.ParsePointCode).amend(func(t *schema.Type) {
		t.Kind, t.Of = schema.Either, []schema.Type{
			{Kind: schema.Integer, Max: int64(mtp.MaxPointCode)},
			{Kind: schema.Text, Pattern: `^[0-9]+([-.][0-9]+[-.][0-9]+)?$`},
		}
	})
}

// sharedKey is a key on which trunks that share something must agree.
type sharedKey struct {
	name   string
	agreed bool
}

// checkAgreed refuses each key of v on which the trunk differs from the first one that named the shared thing.
func checkAgreed(v value, thing string, first *ss7Trunk, keys ...sharedKey) {
	for _, k := range keys {
		if !k.agreed {
			v.Place(k.name).Fail("trunk %q has the same %s and another %q: give both the same", first.owner.Name, thing, k.name)
		}
	}
}

// checkCircuits compares a trunk with the earlier ones between the same point codes.
func (c *ss7Claims) checkCircuits(s *ss7Trunk) {
	for _, other := range c.trunks {
		if other.OPC != s.OPC || other.DPC != s.DPC || other.Network != s.Network || s.Signalling == nil {
			continue
		}
		if other.Signalling != s.Signalling {
			s.source.Place("dpc").Warn("trunk %q reaches point code %s by other signalling: "+
				"the far end must keep each trunk's messages on that trunk's own", other.owner.Name, s.DPC)
		} else if cic, ok := inBoth(s.Circuits, other.Circuits); ok {
			s.source.Place("circuits").Fail("circuit %d to point code %s is also trunk %q's", cic, s.DPC, other.owner.Name)
		}
	}
}

// inBoth returns the lowest circuit that two sorted lists have in common.
func inBoth(a, b []isup.CIC) (isup.CIC, bool) {
	for _, cic := range a {
		if _, found := slices.BinarySearch(b, cic); found {
			return cic, true
		}
	}
	return 0, false
}
