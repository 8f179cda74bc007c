package rig

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// AlsoListen adds a listener, such as "tls" on "127.0.0.1", before Start.
func (g *Gateway) AlsoListen(transport, host string) netip.AddrPort {
	g.t.Helper()
	addr := netip.AddrPortFrom(netip.MustParseAddr(host), freePorts(g.t))
	g.Listen += fmt.Sprintf(`"%s://%s", `, transport, addr)
	return addr
}

// TLSPeer returns a scripted peer whose target is a TLS listener.
func (g *Gateway) TLSPeer(host string, target netip.AddrPort, config *tls.Config) *siptest.Peer {
	g.t.Helper()
	peer := siptest.ListenTLS(g.t, host, config)
	peer.Target, peer.Patience = target, patience
	return peer
}

// RelayPorts returns a free range with room for two streams at a time.
func (g *Gateway) RelayPorts() string {
	g.t.Helper()
	first := freePorts(g.t)
	return fmt.Sprint(first, "-", first+7)
}

// ExpectAddresses waits until /api/trunks shows the wanted addresses for a trunk, each as
// "udp://127.0.0.1:5060 up", with " registered" if it is.
func (g *Gateway) ExpectAddresses(trunk string, want ...string) {
	g.t.Helper()
	g.until(fmt.Sprintf("show %q", want), func() bool {
		var trunks []struct {
			Name      string
			Addresses []struct {
				Address, State string
				Registered     bool
			}
		}
		_, body := g.Get("/api/trunks")
		check(g.t, json.Unmarshal([]byte(body), &trunks))
		var got []string
		for _, t := range trunks {
			for _, a := range t.Addresses {
				if t.Name == trunk {
					got = append(got, a.Address+" "+a.State+map[bool]string{true: " registered"}[a.Registered])
				}
			}
		}
		return strings.Join(got, ",") == strings.Join(want, ",")
	})
}

// OverIPv6 moves SIPp's signalling to ::1, before Start.
func (s *SIPp) OverIPv6() *SIPp {
	s.Addr = netip.AddrPortFrom(netip.IPv6Loopback(), s.Addr.Port())
	s.cmd.Args[slices.Index(s.cmd.Args, "-i")+1] = s.Addr.Addr().String()
	return s
}

// Stop ends a scenario that has no count of calls, and returns its statistics.
// It does not judge the calls, of which some may be cut short.
func (s *SIPp) Stop() map[string]string {
	s.t.Helper()
	s.process.Terminate()
	s.process.until("exit", func() bool {
		select {
		case <-s.process.exited:
			return true
		default:
			return false
		}
	})
	return s.counters()
}
