package testcall

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

// mirrorSIP swaps the roles on a SIP trunk: the tool plays the trunk's first peer, and has the gateway as its peer.
func (t Target) mirrorSIP(e *simulator.End) error {
	trunk := e.Trunk.Trunk
	switch {
	case len(trunk.Peers) == 0:
		return fmt.Errorf("trunk %s has no peer to play", trunk.Name)
	case trunk.Peers[0].Transport == sip.TLS:
		return fmt.Errorf("the far end of trunk %s needs a certificate, and so a file of its own", trunk.Name)
	}
	own, gateway := trunk.Peers[0], e.SIP.Listen[0]
	if i := slices.IndexFunc(e.SIP.Listen, func(l sip.Endpoint) bool { return l.Transport == own.Transport }); i >= 0 {
		gateway = e.SIP.Listen[i]
	}
	if ip, err := netip.ParseAddr(gateway.Host); err == nil && ip.IsUnspecified() {
		gateway.Host = own.Host // The gateway is on this host, unless --peer says otherwise.
	}
	own.SRV = false
	if !trunk.Profile.ISUP { // A PBX sends what is dialled, for the gateway's plan to read.
		trunk.Profile = interwork.Profile{Trusted: trunk.Profile.Trusted}
	}
	e.SIP = config.SIP{Listen: []sip.Endpoint{own}, DNS: e.SIP.DNS}
	e.Trunk.Trunk = sip.Trunk{Name: trunk.Name, Profile: trunk.Profile, Peers: []sip.Endpoint{gateway}, Procedures: sip.Procedures{PRACK: trunk.PRACK}}
	return nil
}

// mirrorCircuits turns an SS7 trunk into the same trunk as the far exchange has it.
func (t Target) mirrorCircuits(trunk *config.SS7Trunk) error {
	trunk.OPC, trunk.DPC, trunk.CheckEvery = trunk.DPC, trunk.OPC, 0
	if set := trunk.Signalling.Linkset; set != nil {
		if set.Adjacent != trunk.OPC {
			return fmt.Errorf("the links of trunk %s end on a transfer point, which cannot be played", t.Trunk)
		}
		mirrored := *set
		mirrored.PointCode, mirrored.Adjacent = trunk.OPC, trunk.DPC
		trunk.Signalling = &config.Signalling{Linkset: &mirrored}
	}
	if !t.hasFarVoice(trunk.Bearer) { // The bearer gets ports to which nothing is sent.
		trunk.Bearer = config.Bearer{Type: config.BearerStatic, Static: &bearer.StaticConfig{Address: netip.AddrFrom4([4]byte{127, 0, 0, 1})}}
	}
	return nil
}

// hasFarVoice reports whether the tool can play the far end of a bearer. It cannot for a media gateway or an E1 card.
func (t Target) hasFarVoice(b config.Bearer) bool {
	if b.Span == nil {
		return b.Static != nil
	}
	return !slices.ContainsFunc(t.Config.Spans, func(s span.Config) bool { return s.DAHDI != nil && carries(b, s.Name) })
}

func carries(b config.Bearer, name string) bool {
	if b.Span != nil {
		for _, slot := range b.Span.Slots {
			if slot.Span == name {
				return true
			}
		}
	}
	return false
}

// spans returns the spans of a trunk's links and circuits, configured for the tool's end.
func (t Target) spans(trunk *config.SS7Trunk) (used []span.Config, err error) {
	set := trunk.Signalling.Linkset
	for _, s := range t.Config.Spans {
		switch linked := set != nil && slices.ContainsFunc(set.Links, func(l config.Link) bool { return l.Span == s.Name }); {
		case !linked && !carries(trunk.Bearer, s.Name):
			continue
		case t.FarEnd && s.DAHDI != nil:
			return nil, fmt.Errorf("the far end of span %s is another card, and so needs a file of its own", s.Name)
		case t.FarEnd:
			wire := *s.CESoPSN
			wire.Listen, wire.Peer, wire.Follow = wire.Peer, wire.Listen, false
			if wire.Peer.Addr().IsUnspecified() {
				wire.Peer = netip.AddrPortFrom(wire.Listen.Addr(), wire.Peer.Port())
			}
			s.CESoPSN = &wire
		}
		used = append(used, s)
	}
	return used, nil
}
