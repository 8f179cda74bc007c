package mgcp

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/interwork/sdp"
)

// Config describes a media gateway.
type Config struct {
	// Gateway is where commands go, usually port 2427. Messages from any other IP address are ignored.
	Gateway netip.AddrPort
	// Listen is where the gateway sends its own commands, usually port 2727. It
	// may be left out for a gateway on loopback: any port there is then taken.
	Listen netip.AddrPort
	Codecs bearer.Codecs
	// Bridge says that the gateway has no timeslots, and relays RTP between the
	// two connections that a circuit's two exchanges make on one endpoint. It
	// needs a single codec, by default PCMA.
	Bridge bool
	// Timeout is how long a command is repeated: 1 s to 20 s, by default 5 s.
	Timeout time.Duration
	// Probe is how often the gateway is audited: 100 ms to 10 min, by default 5 s.
	Probe  time.Duration
	Logger *slog.Logger
}

func (c Config) withDefaults() Config {
	c.Gateway = netip.AddrPortFrom(c.Gateway.Addr().Unmap(), c.Gateway.Port())
	if !c.Listen.IsValid() && c.Gateway.Addr().IsLoopback() {
		c.Listen = netip.AddrPortFrom(netip.IPv6Loopback(), 0)
		if c.Gateway.Addr().Is4() {
			c.Listen = netip.MustParseAddrPort("127.0.0.1:0")
		}
	}
	if c.Bridge && len(c.Codecs) == 0 {
		c.Codecs = bearer.Codecs{sdp.PCMA}
	}
	c.Timeout, c.Probe = cmp.Or(c.Timeout, 5*time.Second), cmp.Or(c.Probe, 5*time.Second)
	c.Logger = loglimit.New(c.Logger, loglimit.Signalling).With("gateway", c.Gateway)
	return c
}

// Validate reports what is wrong with the configuration. It opens nothing.
func (c Config) Validate() error {
	switch c = c.withDefaults(); {
	case !c.Gateway.IsValid() || c.Gateway.Port() == 0 || c.Gateway.Addr().IsUnspecified() || c.Gateway.Addr().IsMulticast():
		return errors.New("MGCP needs the media gateway's IP address and port")
	case !c.Listen.IsValid():
		return errors.New("MGCP needs an address to listen on, since the media gateway is not on loopback")
	case c.Listen.Addr().Unmap().Is4() != c.Gateway.Addr().Is4():
		return fmt.Errorf("MGCP cannot reach %s from %s, which is of another version of IP", c.Gateway, c.Listen)
	case c.Timeout < time.Second || c.Timeout > 20*time.Second:
		return fmt.Errorf("the MGCP timeout is %s, and must be from 1s to 20s", c.Timeout)
	case c.Probe < 100*time.Millisecond || c.Probe > 10*time.Minute:
		return fmt.Errorf("the MGCP probe interval is %s, and must be from 100ms to 10m", c.Probe)
	case c.Bridge && len(c.Codecs) > 1:
		return errors.New("a bridge does not convert between codecs: name one")
	}
	return c.Codecs.Validate()
}
