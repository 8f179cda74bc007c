package m3ua

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"
	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

const (
	maxAssociations = 64
	maxDestinations = 1024 // as many as fit one DAUD
	// maxUserData is far above the 268 octets that a narrowband link would carry on.
	maxUserData = 4096
	// maxQueued is the octets of DATA that may wait for one association, or for a standby.
	maxQueued = 1 << 20
	// managementRoom is the octets that other messages may add to a full queue.
	managementRoom = 64 << 10
)

// Config describes one application server. It needs Destinations, and either
// Peers or Listen.
type Config struct {
	// Peers are the addresses that the endpoint connects to, as an ASP.
	Peers []Address
	// Listen is where ASPs connect. Their addresses must be in Allow, or on loopback if Allow is empty.
	Listen Address
	Allow  []netip.Prefix

	// Destinations are the point codes that the user sends to and hears about.
	Destinations []mtp.PointCode
	// Own are the point codes of this side. A peer's audit finds only these
	// available, or every one if there are none.
	Own []mtp.PointCode

	// RoutingContext and NetworkAppearance are sent if they are set, and a
	// message that has another is refused. ASPIdentifier is sent in ASPUP.
	RoutingContext, NetworkAppearance, ASPIdentifier *uint32

	Mode TrafficMode
	// Standby makes an ASP leave the traffic to one that is active already.
	Standby bool
	// Arbiter, unless nil, decides in place of Standby when the ASP is active, by
	// [Endpoint.Activate] and [Endpoint.Deactivate]. It is called when
	// [Endpoint.Standing] has changed, and must neither block nor call those.
	Arbiter func()
	// NoHeartbeat is for sctp:// peers that must not be sent BEAT.
	NoHeartbeat bool
	Timers      Timers

	// Logger gets every change of state. It may be nil.
	Logger *slog.Logger
}

// TrafficMode says how the ASPs of an application server share its traffic.
type TrafficMode uint8

// With AnyMode an ASP leaves the choice to its peer, and the listening side
// follows the first ASP to become active, or else uses Override.
const (
	AnyMode   TrafficMode = 0
	Override              = TrafficMode(wire.Override)
	Loadshare             = TrafficMode(wire.Loadshare)
)

var modes = []string{AnyMode: "any", Override: "override", Loadshare: "loadshare"}

// ParseTrafficMode reads what [TrafficMode.String] writes.
func ParseTrafficMode(s string) (TrafficMode, error) {
	i := slices.Index(modes, s)
	if i < 0 {
		return 0, fmt.Errorf("%q is no traffic mode: want any, override or loadshare", s)
	}
	return TrafficMode(i), nil
}

// String returns "any", "override" or "loadshare".
func (m TrafficMode) String() string {
	if int(m) < len(modes) {
		return modes[m]
	}
	return fmt.Sprint("mode ", uint8(m))
}

// Timers are an endpoint's timers. A timer that is zero has its default.
type Timers struct {
	Ack       time.Duration // T(ack), after which a request is repeated: 2 s
	Recovery  time.Duration // T(r), for which traffic waits for a standby: 2 s
	Beat      time.Duration // T(beat), the silence after which BEAT is sent, and then the wait for an answer: 5 s
	Audit     time.Duration // the time between audits of an unavailable destination: 30 s
	Reconnect time.Duration // the longest wait between attempts to connect: 5 s
}

// Validate reports a timer that is outside its range.
func (t Timers) Validate() error { return t.complete() }

// complete fills in the defaults, and checks the ranges.
func (t *Timers) complete() error {
	const least = 100 * time.Millisecond
	for _, timer := range []struct {
		name           string
		value          *time.Duration
		standard, most time.Duration
	}{
		{"T(ack)", &t.Ack, 2 * time.Second, time.Minute},
		{"T(r)", &t.Recovery, 2 * time.Second, time.Minute},
		{"T(beat)", &t.Beat, 5 * time.Second, 10 * time.Minute},
		{"the audit interval", &t.Audit, 30 * time.Second, 10 * time.Minute},
		{"the reconnection interval", &t.Reconnect, 5 * time.Second, 10 * time.Minute},
	} {
		*timer.value = cmp.Or(*timer.value, timer.standard)
		if *timer.value < least || *timer.value > timer.most {
			return fmt.Errorf("%s is %v: want %v to %v", timer.name, *timer.value, least, timer.most)
		}
	}
	return nil
}

// peerTimeout is how long a peer may take to come up, or to accept a write.
func (t Timers) peerTimeout() time.Duration { return max(2*t.Beat, 5*t.Ack) }

func (c *Config) listens() bool { return !c.Listen.IsZero() }

// addresses returns the address to listen on, or else those of the peers.
func (c *Config) addresses() []Address {
	if c.listens() {
		return []Address{c.Listen}
	}
	return c.Peers
}

// complete fills in the defaults, and checks the whole.
func (c *Config) complete() error {
	c.Logger = loglimit.New(c.Logger, loglimit.Signalling)
	c.Peers, c.Allow, c.Own = slices.Clone(c.Peers), slices.Clone(c.Allow), slices.Clone(c.Own)
	c.Destinations = slices.Compact(slices.Sorted(slices.Values(c.Destinations)))
	switch {
	case c.listens() == (len(c.Peers) > 0):
		return errors.New("want either peers to connect to or an address to listen on")
	case len(c.Peers) > maxAssociations:
		return fmt.Errorf("%d peers are more than the limit of %d", len(c.Peers), maxAssociations)
	case !c.listens() && len(c.Allow) > 0:
		return errors.New("allowed sources are for the listening side")
	case c.listens() && (c.Standby || c.Arbiter != nil || c.ASPIdentifier != nil):
		return errors.New("standby and the ASP identifier are for the connecting side")
	case len(c.Destinations) == 0 || len(c.Destinations) > maxDestinations:
		return fmt.Errorf("want 1 to %d destinations, found %d", maxDestinations, len(c.Destinations))
	case slices.Max(slices.Concat(c.Destinations, c.Own)) >= 1<<24:
		return errors.New("a point code has more than 24 bits")
	case c.Mode > Loadshare:
		return fmt.Errorf("%v is no traffic mode", c.Mode)
	}
	for _, a := range c.addresses() {
		if a.IsZero() {
			return errors.New("a peer has no address")
		}
		if c.NoHeartbeat && a.url.Scheme != transport.SCTP {
			return fmt.Errorf("%v needs the heartbeat: only sctp:// notices a dead peer without it", a)
		}
	}
	return c.Timers.complete()
}

// allows reports whether the listening side takes associations from source.
func (c *Config) allows(source netip.Addr) bool {
	if len(c.Allow) == 0 {
		return source.IsLoopback()
	}
	return slices.ContainsFunc(c.Allow, func(p netip.Prefix) bool { return p.Contains(source.WithZone("")) })
}
