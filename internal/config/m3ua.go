package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/sip"
)

func (c *ss7Claims) m3uaLayout(t *trunk, common []declaration) form {
	const (
		phrase  = "an `sctp://`, `sctp+udp://` or `tcp://` URL"
		pattern = `^(sctp|sctp\+udp|tcp)://.`
	)
	s := newSS7Trunk(t)
	m := &s.m3ua
	return c.layout(s, common, []declaration{
		key("peers", listOf(&m.Peers, func(peer *m3ua.Address) form { return parsed(peer, phrase, m3ua.ParsePeer).matching(pattern) }),
			"The gateway connects to these peers as an ASP, and `?local=192.0.2.1:2906` in a URL sets its own address. "+
				"A trunk needs either `peers` or `listen`. Trunks with the same `peers` and `routing_context`, or with the same `listen`, "+
				"share their associations and must agree on the other M3UA keys. Another routing context at the same peer is another association."),
		key("listen", parsed(&m.Listen, phrase, m3ua.ParseListen).matching(pattern),
			"ASPs connect to this address. It serves another gateway when there is no STP between the two."),
		key("allow", networks(&m.Allow), "With `listen`, only these addresses may connect.").without("loopback"),
		key("routing_context", identifier(&m.RoutingContext), "Messages carry this routing context. One that arrives with another "+
			"is refused, and one with none is accepted. A listening side without the key adopts each ASP's.").without("not sent"),
		key("network_appearance", identifier(&m.NetworkAppearance),
			"Messages carry this network appearance. One that arrives with another is refused, and one with none is accepted.").
			without("not sent"),
		key("asp_id", identifier(&m.ASPIdentifier), "ASPUP carries this ASP identifier.").without("not sent"),
		key("traffic_mode", parsedWord(&m.Mode, m3ua.ParseTrafficMode, "override", "loadshare", "any"), "The ASP asks for this traffic "+
			"mode. With `any` it names none, and a listening side follows the first ASP, or else uses override.").or("any"),
		key("standby", boolean(&m.Standby),
			"The gateway leaves the traffic to an ASP that is active already. In a cluster the nodes decide that."),
		key("heartbeat", negated(&m.NoHeartbeat), "The gateway sends BEAT. It can be turned off only for an `sctp://` peer that "+
			"ignores BEAT, and the kernel's far slower timers must then find a dead peer.").or("true"),
	}, []declaration{
		key("m3ua", m3uaTimers(&m.Timers), "These are the timers of M3UA (RFC 4666)."),
	}, c.joinAssociation)
}

// joinAssociation gives the trunk the endpoint of an earlier trunk with the same
// addresses and routing context, or else a new endpoint.
func (c *ss7Claims) joinAssociation(s *ss7Trunk) {
	config, where := &s.m3ua, s.source.Place("peers")
	if !config.Listen.IsZero() {
		where = s.source.Place("listen")
	}
	own := addressesOf(config)
	if len(slices.Compact(slices.Clone(own))) < len(own) {
		where.Fail("a peer is given twice")
		return
	}
	for _, other := range c.trunks {
		first := other.Signalling.M3UA
		if first == nil || first.Listen.IsZero() != config.Listen.IsZero() {
			continue
		}
		theirs := addressesOf(first)
		shared := func(a m3ua.Address) bool { return slices.Contains(theirs, a.String()) }
		switch sameContext := reflect.DeepEqual(config.RoutingContext, first.RoutingContext); {
		case slices.Equal(own, theirs) && (sameContext || !config.Listen.IsZero()):
			agreeOnAssociation(s, other)
			s.Signalling = other.Signalling
		case sameContext && slices.ContainsFunc(config.Peers, shared):
			where.Fail("trunk %q has this routing context at only some of the same peers: give both the same peers", other.owner.Name)
			return
		case slices.ContainsFunc(config.Peers, func(a m3ua.Address) bool { return shared(a) && a.HasLocalPort() }):
			where.Fail("trunk %q has this association with another routing context: each context needs a local port of its own",
				other.owner.Name)
			return
		}
		if s.Signalling != nil {
			break
		}
	}
	if s.Signalling == nil {
		s.Signalling = &Signalling{M3UA: config}
		c.claimListener(where, config)
	}
	config = s.Signalling.M3UA
	config.Destinations, config.Own = including(config.Destinations, s.DPC), including(config.Own, s.OPC)
	_, err := m3ua.New(*config)
	where.Accept(err)
}

func including[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// addressesOf returns an endpoint's URLs, sorted.
func addressesOf(config *m3ua.Config) []string {
	if !config.Listen.IsZero() {
		return []string{config.Listen.String()}
	}
	return slices.Sorted(slices.Values((&Signalling{M3UA: config}).Peers()))
}

func agreeOnAssociation(s, first *ss7Trunk) {
	a, b := &s.m3ua, &first.m3ua
	checkAgreed(s.source, "association", first,
		sharedKey{"peers", len(a.Peers) == len(b.Peers)},
		sharedKey{"allow", slices.Equal(a.Allow, b.Allow)},
		sharedKey{"routing_context", reflect.DeepEqual(a.RoutingContext, b.RoutingContext)},
		sharedKey{"network_appearance", reflect.DeepEqual(a.NetworkAppearance, b.NetworkAppearance)},
		sharedKey{"asp_id", reflect.DeepEqual(a.ASPIdentifier, b.ASPIdentifier)},
		sharedKey{"traffic_mode", a.Mode == b.Mode},
		sharedKey{"standby", a.Standby == b.Standby},
		sharedKey{"heartbeat", a.NoHeartbeat == b.NoHeartbeat},
	)
	checkAgreed(s.source.Place("timers"), "association", first, sharedKey{"m3ua", a.Timers == b.Timers})
}

// claimListener claims the listening side's socket if it is on TCP, where other listeners could collide with it.
func (c *ss7Claims) claimListener(v value, config *m3ua.Config) {
	if url := config.Listen.String(); strings.HasPrefix(url, "tcp:") {
		if e, err := sip.ParseEndpoint(url); err == nil {
			c.listeners.claim(v, e)
		}
	}
}
