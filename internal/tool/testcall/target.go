// Package testcall implements "b2bua call" and "b2bua answer". It puts the simulator at one
// end of a trunk, and reports its calls.
package testcall

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

// Target says which end of which trunk a tool plays.
type Target struct {
	// Config and Trunk name a gateway's trunk. The tool takes the gateway's place on it or, with
	// FarEnd, the place of the trunk's peer.
	Config *config.Config
	Trunk  string
	FarEnd bool

	// Without a Config the trunk is plain SIP, or SIP-I if Encapsulate is set.
	// Plan may be nil.
	Encapsulate bool
	Plan        numberfmt.Plan

	// The remaining fields override the trunk's settings, unless they are zero.

	Listen, Peer string // URLs
	Allow        []netip.Prefix
	Circuits     string
	Numbers      numberfmt.Settings
	RTP          simulator.RTP

	Logger *slog.Logger
}

// end returns the tool's end of the trunk. It leaves the configuration as it is.
func (t Target) end() (e simulator.End, err error) {
	e = simulator.End{Far: t.FarEnd, RTP: t.RTP, Logger: t.Logger}
	if e.Trunk, err = t.trunk(); err != nil {
		return e, err
	}
	e.Trunk.Profile.Numbers = t.Numbers.Or(e.Trunk.Profile.Numbers)
	if t.FarEnd { // The rest of the profile applies only to the gateway's side.
		p := e.Trunk.Profile
		e.Trunk.Profile = interwork.Profile{ISUP: p.ISUP, Variant: p.Variant, Trusted: p.Trusted, Plan: p.Plan, Numbers: p.Numbers, WireDigits: p.WireDigits}
	}
	switch kind := e.Trunk.Type; {
	case t.Allow != nil && kind != config.TypeM3UA:
		return e, fmt.Errorf("--allow is for a trunk of type m3ua, not %s", kind)
	case t.Circuits != "" && e.Trunk.SS7 == nil:
		return e, fmt.Errorf("a trunk of type %s has no circuits", kind)
	case e.Trunk.SS7 == nil:
		err = t.configureSIP(&e)
	default:
		err = t.configureSS7(&e)
	}
	return e, err
}

func (t Target) trunk() (config.Trunk, error) {
	if t.Config == nil {
		trunk := config.Trunk{Type: config.TypeSIP}
		trunk.Name, trunk.Profile = "peer", interwork.Profile{ISUP: t.Encapsulate, Trusted: true, Plan: t.Plan}
		if t.Encapsulate {
			trunk.Type = config.TypeSIPI
		}
		return trunk, nil
	}
	var names []string
	for _, trunk := range t.Config.Trunks {
		names = append(names, trunk.Name)
		if trunk.Name == t.Trunk {
			return trunk, nil
		}
	}
	return config.Trunk{}, fmt.Errorf("the file has no trunk %q: want one of %s", t.Trunk, strings.Join(names, ", "))
}

func (t Target) configureSIP(e *simulator.End) (err error) {
	trunk := &e.Trunk.Trunk
	trunk.Users, trunk.Probe = nil, sip.Probe{}
	if t.Config != nil {
		e.SIP = t.Config.SIP
	}
	if t.FarEnd {
		if err := t.mirrorSIP(e); err != nil {
			return err
		}
	}
	if trunk.Login.User != "" && trunk.Login.Password == "" {
		return t.Config.Unset
	}
	if t.Peer != "" {
		trunk.Peers, trunk.Weights = make([]sip.Endpoint, 1), nil
		if trunk.Peers[0], err = sip.ParseEndpoint(t.Peer); err != nil {
			return fmt.Errorf("--peer: %w", err)
		}
	}
	switch {
	case len(trunk.Peers) == 0:
		return fmt.Errorf("trunk %s has no peers: name one with --peer", trunk.Name)
	case t.Listen != "":
		e.SIP.Listen = make([]sip.Endpoint, 1)
		if e.SIP.Listen[0], err = sip.ParseEndpoint(t.Listen); err != nil {
			return fmt.Errorf("--listen: %w", err)
		}
	case t.Config == nil:
		e.SIP.Listen = []sip.Endpoint{simulator.ListenerFor(trunk.Peers[0])}
	}
	return nil
}

func (t Target) configureSS7(e *simulator.End) (err error) {
	trunk := *e.Trunk.SS7
	e.Trunk.SS7 = &trunk
	if trunk.Circuits, err = t.circuits(&trunk); err != nil {
		return err
	}
	if t.FarEnd {
		if err := t.mirrorCircuits(&trunk); err != nil {
			return err
		}
	}
	if trunk.Signalling.M3UA != nil {
		err = t.configureM3UA(&trunk)
	} else if cmp.Or(t.Listen, t.Peer) != "" {
		err = errors.New("--listen and --peer do not apply to a trunk of type e1")
	}
	if err == nil {
		e.Spans, err = t.spans(&trunk)
	}
	return err
}

// circuits returns the circuits that the tool may reset. They must be named, unless the tool
// plays the gateway's only far end, because only then is it certain that they carry no calls.
func (t Target) circuits(trunk *config.SS7Trunk) ([]isup.CIC, error) {
	if t.Circuits == "" {
		if m := trunk.Signalling.M3UA; t.FarEnd && (m == nil || len(m.Peers) == 1) {
			return trunk.Circuits, nil
		}
		return nil, errors.New("the circuits are reset at start-up, which ends their calls: name some that carry no traffic with --circuits")
	}
	named, err := e1bridge.ParseCircuits(t.Circuits)
	if err != nil {
		return nil, fmt.Errorf("--circuits: %w", err)
	}
	for _, cic := range named {
		if !slices.Contains(trunk.Circuits, cic) {
			return nil, fmt.Errorf("trunk %s has no circuit %d", t.Trunk, cic)
		}
	}
	return named, nil
}
