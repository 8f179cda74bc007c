package span

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"time"
)

// maxPayload keeps a pseudowire's packet within Ethernet's 1500 octets, on IPv6 too.
const maxPayload = 1448

// Config describes a span. Exactly one of CESoPSN and DAHDI is set.
type Config struct {
	Name    string
	CESoPSN *CESoPSNConfig
	DAHDI   *DAHDIConfig
	Logger  *slog.Logger
}

// CESoPSNConfig describes a pseudowire over UDP. Both ends need the same Timeslots and Frames.
type CESoPSNConfig struct {
	// Listen is our end. Packets go to Peer, and are taken from nowhere else.
	Listen, Peer netip.AddrPort
	// AnyPort takes the peer's packets whatever their source port.
	AnyPort bool
	// Timeslots are those that the packets carry, by default 1 to 31.
	Timeslots []int
	// Frames is the number of 125 µs frames in each packet: 8 to 128, by default 8.
	Frames int
	// Jitter is how long a packet is waited for once it has been overtaken: 1 ms
	// to 200 ms, by default 20 ms.
	Jitter time.Duration
	// AlarmAfter is how long a fault lasts before it is an alarm: 100 ms to 1 min,
	// by default 1 s.
	AlarmAfter time.Duration
	// Follow sends at the rate of the peer's packets instead of this host's clock.
	// At most one end may follow.
	Follow bool
}

// DAHDIConfig describes a span that dahdi_cfg has set up.
type DAHDIConfig struct {
	// FirstChannel is the DAHDI channel of timeslot 1: on E1 cards 1, 32, 63 and so on.
	FirstChannel int
	// Buffer is how much sound is written ahead, and so the longest pause of the
	// host that goes unheard: 20 ms to 300 ms, by default 40 ms.
	Buffer time.Duration
	// EchoTaps turns on the echo canceller of the card or driver for voice calls:
	// 32, 64, … 1024 taps of 125 µs. The default is none.
	EchoTaps int
}

// Validate reports what is wrong with the configuration. It opens nothing.
func (c Config) Validate() (err error) {
	switch {
	case c.Name == "":
		return errors.New("a span needs a name")
	case (c.CESoPSN == nil) == (c.DAHDI == nil):
		err = errors.New("it must be either CESoPSN or DAHDI")
	case c.CESoPSN != nil:
		err = c.CESoPSN.withDefaults().validate()
	default:
		err = c.DAHDI.withDefaults().validate()
	}
	if err != nil {
		return fmt.Errorf("span %s: %w", c.Name, err)
	}
	return nil
}

func (c Config) has(timeslot int) bool {
	if c.CESoPSN != nil && len(c.CESoPSN.Timeslots) > 0 {
		return slices.Contains(c.CESoPSN.Timeslots, timeslot)
	}
	return timeslot >= 1 && timeslot <= lastTimeslot
}

func (c CESoPSNConfig) withDefaults() CESoPSNConfig {
	c.Listen, c.Peer = unmap(c.Listen), unmap(c.Peer)
	c.Timeslots = slices.Sorted(slices.Values(c.Timeslots))
	if len(c.Timeslots) == 0 {
		for n := range lastTimeslot {
			c.Timeslots = append(c.Timeslots, n+1)
		}
	}
	c.Frames, c.Jitter, c.AlarmAfter = cmp.Or(c.Frames, 8), cmp.Or(c.Jitter, 20*time.Millisecond), cmp.Or(c.AlarmAfter, time.Second)
	return c
}

func (c CESoPSNConfig) validate() error {
	switch n := len(c.Timeslots); {
	case !c.Listen.IsValid() || c.Listen.Port() == 0 || c.Listen.Addr().Zone() != "":
		return errors.New("it needs an IP address, without a zone, and a port to listen on")
	case !isUnicast(c.Peer.Addr()) || c.Peer.Port() == 0:
		return errors.New("it needs the peer's unicast IP address, without a zone, and its port")
	case c.Listen.Addr().Is4() != c.Peer.Addr().Is4():
		return fmt.Errorf("%s and %s are of different versions of IP", c.Listen, c.Peer)
	case len(slices.Compact(slices.Clone(c.Timeslots))) != n:
		return errors.New("a timeslot is named twice")
	case n*c.Frames > maxPayload:
		return fmt.Errorf("%d frames of %d timeslots do not fit a packet; the most is %d", c.Frames, n, maxPayload/n)
	}
	return cmp.Or(
		within("a timeslot", c.Timeslots[0], 1, lastTimeslot),
		within("a timeslot", slices.Max(c.Timeslots), 1, lastTimeslot),
		within("the number of frames", c.Frames, 8, 128),
		within("the jitter", c.Jitter, time.Millisecond, 200*time.Millisecond),
		within("the time until an alarm", c.AlarmAfter, 100*time.Millisecond, time.Minute))
}

func (c DAHDIConfig) withDefaults() DAHDIConfig {
	c.Buffer = cmp.Or(c.Buffer, 40*time.Millisecond)
	return c
}

func (c DAHDIConfig) validate() error {
	if !slices.Contains([]int{0, 32, 64, 128, 256, 512, 1024}, c.EchoTaps) {
		return fmt.Errorf("the echo canceller has %d taps, and must have 32, 64, 128, 256, 512 or 1024", c.EchoTaps)
	}
	return cmp.Or(
		within("the first channel", c.FirstChannel, 1, 1<<15),
		within("the buffer", c.Buffer, 20*time.Millisecond, 300*time.Millisecond))
}

func within[T cmp.Ordered](what string, value, low, high T) error {
	if value < low || value > high {
		return fmt.Errorf("%s is %v, and must be from %v to %v", what, value, low, high)
	}
	return nil
}

func isUnicast(a netip.Addr) bool {
	return a.IsValid() && !a.IsUnspecified() && !a.IsMulticast() && a.Zone() == ""
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
