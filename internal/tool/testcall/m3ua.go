package testcall

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/internal/config"
)

// localOptions matches the options of a peer's URL that describe our own end.
var localOptions = regexp.MustCompile(`local(_udp_port)?=[^&]*&?`)

// wildcardToLoopback turns a listener's wildcard address into one at which this host can reach it.
var wildcardToLoopback = strings.NewReplacer("//0.0.0.0:", "//127.0.0.1:", "//[::]:", "//[::1]:")

func (t Target) configureM3UA(trunk *config.SS7Trunk) (err error) {
	c := *trunk.Signalling.M3UA
	trunk.Signalling = &config.Signalling{M3UA: &c}
	listens, listen, peer := !c.Listen.IsZero() != t.FarEnd, t.Listen, t.Peer
	if t.FarEnd {
		if listens {
			listen = cmp.Or(listen, strings.TrimRight(localOptions.ReplaceAllString(c.Peers[0].String(), ""), "?&"))
		} else {
			peer = cmp.Or(peer, wildcardToLoopback.Replace(c.Listen.String()))
		}
		c = m3ua.Config{RoutingContext: c.RoutingContext, NetworkAppearance: c.NetworkAppearance, Mode: c.Mode}
	}
	// As a standby ASP, the tool does not take the traffic from an ASP that is already active.
	c.Standby = !listens
	if t.Allow != nil {
		c.Allow = t.Allow
	}
	switch {
	case listens && peer != "":
		return errors.New("this end of the association listens: give --listen and --allow, not --peer")
	case !listens && listen != "":
		return errors.New("this end of the association connects: give --peer, not --listen")
	case listen != "":
		if c.Listen, err = m3ua.ParseListen(listen); err != nil {
			return fmt.Errorf("--listen: %w", err)
		}
	case peer != "":
		c.Peers = make([]m3ua.Address, 1)
		if c.Peers[0], err = m3ua.ParsePeer(peer); err != nil {
			return fmt.Errorf("--peer: %w", err)
		}
	}
	return nil
}
