package config

import (
	"math"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/interwork/sdp"
)

// BearerType says where a trunk's circuits end.
type BearerType string

// The types of bearer.
const (
	BearerStatic BearerType = "static"
	BearerMGCP   BearerType = "mgcp"
	BearerSpan   BearerType = "span"
)

// Bearer is the value of a trunk's "bearer". Only the field of its type is set.
type Bearer struct {
	Type   BearerType
	Static *bearer.StaticConfig
	MGCP   *MGCPBearer
	Span   *SpanBearer
}

// bearerForm must be read after the trunk's circuits. If those have an error, the bearer is not checked against them.
func (c *ss7Claims) bearerForm(s *ss7Trunk) form {
	of := func(kind BearerType, build func() form) layout {
		return layout{string(kind), func() form { return build().then(func(value) { s.Bearer.Type = kind }) }}
	}
	return typed("bearer",
		"The circuits end at fixed RTP ports, at a media gateway that is controlled by MGCP, or on the gateway's own spans.",
		of(BearerStatic, s.staticLayout),
		of(BearerMGCP, s.mgcpLayout),
		of(BearerSpan, func() form { return s.spanLayout(c.spans) }),
	)
}

func (s *ss7Trunk) staticLayout() form {
	b := &bearer.StaticConfig{Circuits: s.Circuits}
	return ofType(
		key("address", parsed(&b.Address, "an IP address", parseIP), "The RTP of all circuits is at this address.").required("192.0.2.1"),
		key("base_port", parsed(&b.BasePort, "", parsePort).within(schema.Integer, 1, math.MaxUint16),
			"The RTP of circuit N is at this port plus 2N.").required("30000"),
		codecsKey(&b.Codecs),
	).thenIfValid(func(v value) {
		if len(s.Circuits) > 0 {
			s.Bearer.Static = b
			v.Accept(b.Validate())
		}
	})
}

func codecsKey(to *bearer.Codecs) declaration {
	parse := func(name string) (sdp.Encoding, error) { return sdp.Encoding(strings.ToUpper(name)), nil }
	return key("codecs", parsedList((*[]sdp.Encoding)(to), "`PCMA` or `PCMU`", parse).then(func(v value) { v.Accept(to.Validate()) }),
		"These codecs are offered and accepted for voice. A span bearer converts µ-law.").zeroMeans("PCMA", "PCMU")
}

// joinBearer checks a trunk's bearer against its other keys, and against the trunks before it.
func (c *ss7Claims) joinBearer(s *ss7Trunk) {
	b, v := s.Bearer, s.source.Place("bearer")
	if s.CheckEvery > 0 && (b.Static != nil || b.MGCP != nil && b.MGCP.Gateway.Bridge) {
		s.source.Place("continuity_every").Fail("this bearer has no check tone, so every check would fail")
	}
	switch b.Type {
	case BearerMGCP:
		c.joinMediaGateway(s, v)
	case BearerSpan:
		c.claimCircuits(s)
	case BearerStatic:
		for _, other := range c.trunks {
			if port, ok := sharedPort(b.Static, other.Bearer.Static); ok {
				v.Warn("port %d at %s is also that of a circuit of trunk %q", port, b.Static.Address, other.owner.Name)
			}
		}
	}
}

func sharedPort(a, b *bearer.StaticConfig) (int, bool) {
	if b == nil || a.Address != b.Address {
		return 0, false
	}
	taken := map[int]bool{}
	for _, cic := range b.Circuits {
		taken[int(b.BasePort)+2*int(cic)] = true
	}
	for _, cic := range a.Circuits {
		if port := int(a.BasePort) + 2*int(cic); taken[port] {
			return port, true
		}
	}
	return 0, false
}
