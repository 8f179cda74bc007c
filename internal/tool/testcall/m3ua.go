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

// localOptions are those of a peer's URL that say nothing of the peer.
var localOptions = regexp.MustCompile(`local(_udp_port)?=[^&]*&?`)

// everyHost stands for a listener's wildcard, when it is to be reached from this host.
var everyHost = strings.NewReplacer("//0.0.0.0:", "//127.0.0.1:", "//[::]:", "//[::1]:")

func (t Target) placeM3UA(trunk *config.SS7Trunk) (err error) {
	c := *trunk.Signalling.M3UA
	trunk.Signalling = &config.Signalling{M3UA: &c}
	listens, listen, peer := !c.Listen.IsZero() != t.FarEnd, t.Listen, t.Peer
	if t.FarEnd {
		if listens {
			listen = cmp.Or(listen, strings.TrimRight(localOptions.ReplaceAllString(c.Peers[0].String(), ""), "?&"))
		} else {
			peer = cmp.Or(peer, everyHost.Replace(c.Listen.String()))
		}
		c = m3ua.Config{RoutingContext: c.RoutingContext, NetworkAppearance: c.NetworkAppearance, Mode: c.Mode}
	}
	// An ASP that is active has calls, and keeps them.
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
