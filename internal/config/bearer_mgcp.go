package config

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/mgcp"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/isup"
)

const (
	gatewayPort, callAgentPort = 2427, 2727 // RFC 3435
	// bridgeEndpoints is the template of osmo-mgw's endpoint names.
	bridgeEndpoints = "rtpbridge/{cic:x}@mgw"
)

// MGCPBearer is a trunk's part of a media gateway.
type MGCPBearer struct {
	// Trunks that share a media gateway have the same pointer.
	Gateway   *mgcp.Config
	Endpoints mgcp.Endpoints
}

func (s *ss7Trunk) mgcpLayout() form {
	g := new(mgcp.Config)
	b := &MGCPBearer{Gateway: g}
	return ofType(
		key("gateway", udpAddress(&g.Gateway, gatewayPort), "The media gateway is at this address, and messages from any other IP address "+
			"are dropped. Trunks with the same `gateway` share it, and must agree on all keys but `endpoints`.").required("192.0.2.1:2427"),
		key("listen", udpAddress(&g.Listen, callAgentPort), "The gateway listens for MGCP here. Provision this address in the media "+
			"gateway as its call agent, or its restarts go unheard.").without("any loopback port, if `gateway` is on loopback"),
		key("endpoints", b.endpointsForm(s.Circuits), "This names the endpoint of each circuit. No endpoint may have two uses.").
			without("required, but `"+bridgeEndpoints+"` with `bridge`"),
		key("bridge", boolean(&g.Bridge), "The media gateway is osmo-mgw, whose RTP bridges stand in for the circuits between two gateways."),
		codecsKey(&g.Codecs),
		key("timeout", duration(&g.Timeout, second, 20*second), "An unanswered command is repeated for this long: after 200 ms, and "+
			"then at doubling intervals of up to 4 s. A provisional response extends the time to 30 s.").zeroMeans("5s"),
		key("probe", duration(&g.Probe, 100*ms, 10*minute), "The media gateway is audited with AUEP at this interval.").zeroMeans("5s"),
	).thenIfValid(func(v value) {
		if len(s.Circuits) == 0 {
			return
		}
		if b.Endpoints == nil && g.Bridge {
			b.nameEndpoints(v, bridgeEndpoints, s.Circuits)
		} else {
			need(v, "endpoints", `"ds/e1-{span+1}/{timeslot}@mgw"`)
		}
		v.Accept(g.Validate())
		s.Bearer.MGCP = b
	})
}

// endpointsForm is a template, or a name for each circuit.
func (b *MGCPBearer) endpointsForm(circuits []isup.CIC) form {
	// The template is read raw, because Text would take {cic:x}@mgw for a user and a password.
	template := scalar("a template in quotes, such as `\"ds/e1-{span+1}/{timeslot}@mgw\"`", func(v value) {
		if v.Expect(yamlfile.Scalar) {
			b.nameEndpoints(v, strings.TrimSpace(v.Raw), circuits)
		}
	})
	named := mgcp.Endpoints{}
	each := mapOf("CIC", scalar("an endpoint's name, such as `aaln/1@mgw`", nil), func(name, v value) {
		n, ok := interval{"circuit", 0, int(isup.MaxCIC)}.read(name)
		if ok && !slices.Contains(circuits, isup.CIC(n)) {
			name.Fail("the trunk has no circuit %d", n)
		}
		named[isup.CIC(n)], _ = v.Text()
	}).thenIfValid(func(v value) {
		b.Endpoints = named
		if i := slices.IndexFunc(circuits, func(cic isup.CIC) bool { return named[cic] == "" }); i >= 0 {
			v.Fail("circuit %d has no endpoint", circuits[i])
		} else {
			v.Accept(named.Validate())
		}
	})
	either := shortOrLong(template, each)
	return either.readBy(func(v value) {
		if len(circuits) > 0 {
			either.read(v)
		}
	})
}

func (b *MGCPBearer) nameEndpoints(v value, template string, circuits []isup.CIC) {
	var err error
	b.Endpoints, err = mgcp.Name(template[:min(len(template), yamlfile.MaxTextLength)], circuits)
	v.Accept(err)
}

// joinMediaGateway gives the trunk the media gateway of earlier trunks with the same address.
func (c *ss7Claims) joinMediaGateway(s *ss7Trunk, v value) {
	own, shared := s.Bearer.MGCP, false
	for _, other := range c.trunks {
		theirs := other.Bearer.MGCP
		if theirs == nil || theirs.Gateway.Gateway != own.Gateway.Gateway {
			continue
		}
		a, b := own.Gateway, theirs.Gateway
		checkAgreed(v, "media gateway", other,
			sharedKey{"listen",
				a.Listen == b.Listen}, sharedKey{"bridge", a.Bridge == b.Bridge}, sharedKey{"codecs", slices.Equal(a.Codecs, b.Codecs)},
			sharedKey{"timeout", a.Timeout == b.Timeout}, sharedKey{"probe", a.Probe == b.Probe})
		own.Gateway, shared = b, true
		taken := map[string]bool{}
		for _, name := range theirs.Endpoints {
			taken[localName(name)] = true
		}
		if i := slices.IndexFunc(s.Circuits, func(cic isup.CIC) bool { return taken[localName(own.Endpoints[cic])] }); i >= 0 {
			v.Place("endpoints").Fail("the endpoint %q is also trunk %q's", own.Endpoints[s.Circuits[i]], other.owner.Name)
		}
	}
	if !shared && own.Gateway.Listen.IsValid() {
		c.listeners.claimUDP(v.Place("listen"), own.Gateway.Listen)
	}
}

// localName returns the part of an endpoint's name by which a media gateway tells its endpoints apart.
func localName(endpoint string) string {
	return strings.ToLower(endpoint[:strings.IndexByte(endpoint, '@')])
}
