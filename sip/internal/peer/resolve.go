package peer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/sip/internal/transport"
)

// maxAddresses limits the addresses of one peer, each of which a call may try.
const maxAddresses = 32

// record is an address, with its place among the others (RFC 2782).
type record struct {
	host             string
	priority, weight uint16
	addr             netip.AddrPort
}

// Resolver looks up the addresses of names.
type Resolver struct{ dns *net.Resolver }

// NewResolver returns a resolver that asks the given DNS server, or the host's own if server is not valid.
func NewResolver(server netip.AddrPort) Resolver {
	if !server.IsValid() {
		return Resolver{net.DefaultResolver}
	}
	return Resolver{&net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, server.String())
	}}}
}

// Addresses returns the addresses of a host, IPv4 first.
func (r Resolver) Addresses(ctx context.Context, host string, port uint16) ([]netip.AddrPort, error) {
	ips, err := r.dns.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	addrs := make([]netip.AddrPort, len(ips))
	for i, ip := range ips {
		addrs[i] = netip.AddrPortFrom(ip.Unmap(), port)
	}
	slices.SortFunc(addrs, netip.AddrPort.Compare)
	return addrs, nil
}

// records finds a peer as RFC 3263 4.2 does, the most preferred first. The same
// DNS data always give the same list. Where a query gets no answer, what the
// last look-up found stands.
func (r Resolver) records(ctx context.Context, e Name, last []record) (records []record, err error) {
	servers := []*net.SRV{{Target: e.Host, Port: e.Port}}
	if e.SRV {
		service, protocol := "sip", strings.ToLower(string(e.Network))
		if e.Network == transport.TLS {
			service, protocol = "sips", "tcp"
		}
		_, found, err := r.dns.LookupSRV(ctx, service, protocol, e.Host)
		if len(found) > 0 {
			servers = found
		} else if isUnanswered(err) && len(last) > 0 && last[0].host != e.Host {
			return nil, err
		}
	}
	slices.SortFunc(servers, func(a, b *net.SRV) int {
		return cmp.Or(cmp.Compare(a.Priority, b.Priority), cmp.Compare(a.Target, b.Target), cmp.Compare(a.Port, b.Port))
	})
	for _, server := range servers[:min(len(servers), maxAddresses)] {
		if server.Target == "." {
			return nil, fmt.Errorf("the SRV record of %s says that it has no such service", e.Host)
		}
		var addrs []netip.AddrPort
		if addrs, err = r.Addresses(ctx, server.Target, server.Port); isUnanswered(err) && server.Target != e.Host {
			for _, old := range last {
				if old.host == server.Target && old.addr.Port() == server.Port {
					addrs = append(addrs, old.addr)
				}
			}
		}
		// The weight goes to the server's first address. Its other addresses are standbys.
		weight := server.Weight
		for _, addr := range addrs {
			if !slices.ContainsFunc(records, func(o record) bool { return o.addr == addr }) {
				records, weight = append(records, record{server.Target, server.Priority, weight, addr}), 0
			}
		}
	}
	if len(records) == 0 {
		return nil, err
	}
	return records[:min(len(records), maxAddresses)], nil
}

// isUnanswered reports whether a query got no answer, as opposed to the answer that there is no such record.
func isUnanswered(err error) bool {
	e, ok := errors.AsType[*net.DNSError](err)
	return ok && !e.IsNotFound
}
