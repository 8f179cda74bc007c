// Package transport carries M3UA messages over kernel SCTP, SCTP in UDP
// (RFC 6951) and TCP, behind one interface.
package transport

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"net"
	"net/netip"
)

const (
	// streams is how many streams are requested each way: stream 0 for management, and one for each ITU SLS.
	streams = 17
	// ppid is M3UA's payload protocol identifier.
	ppid = 3
)

// ErrNoSCTP is why sctp:// fails on some hosts.
var ErrNoSCTP = errors.New("this system has no kernel SCTP: on Linux run \"modprobe sctp\" on the host, or else use sctp+udp:// or tcp://")

// Conn is an association. One goroutine may read while another writes.
type Conn interface {
	// Read returns a message that is valid until the next call. One that is
	// longer than wire.MaxLength is cut short, for the parser to refuse.
	Read() ([]byte, error)
	// Write blocks while the peer is not taking data.
	Write(*Batch) error
	// Offer writes a batch of one message if it can without waiting. If it reports false, that batch must be passed to Write
	// next, which returns any error.
	Offer(*Batch) bool
	// Undelivered reports whether the peer's host has yet to acknowledge some of
	// what was written. It is false where the kernel watches the peer by itself.
	Undelivered() bool
	// Streams returns the number of outbound streams.
	Streams() int
	// Remote returns the peer's primary address.
	Remote() netip.AddrPort
	// Close ends the association after what has been written, and Abort at
	// once. Both wake Read and Write, and either may follow the other.
	Close()
	Abort()
}

// Listener accepts associations.
type Listener interface {
	// Accept fails with net.ErrClosed after Close.
	Accept() (Conn, error)
	// Address returns the address with the ports that were bound.
	Address() Address
	// Close leaves the accepted associations alone.
	Close()
}

// Batch is messages to be written together.
type Batch struct {
	Bytes []byte
	cuts  []cut
	taken int // the octets that TCP has accepted in Offer
}

type cut struct {
	end    int
	stream uint16
}

// Cut makes a message of what has been added to Bytes since the last.
func (b *Batch) Cut(stream uint16) { b.cuts = append(b.cuts, cut{len(b.Bytes), stream}) }

// Len returns the number of messages.
func (b *Batch) Len() int { return len(b.cuts) }

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() { *b = Batch{Bytes: b.Bytes[:0], cuts: b.cuts[:0]} }

// All yields each message with its stream.
func (b *Batch) All() iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		start := 0
		for _, c := range b.cuts {
			if !yield(c.stream, b.Bytes[start:c.end]) {
				return
			}
			start = c.end
		}
	}
}

// Dial connects to a peer. It logs when one of the peer's SCTP paths fails or returns.
func Dial(ctx context.Context, a Address, log *slog.Logger) (Conn, error) {
	remote, err := resolve(ctx, a.Hosts)
	if err != nil {
		return nil, err
	}
	local, err := resolve(ctx, a.LocalHosts)
	if err != nil {
		return nil, err
	}
	switch a.Scheme {
	case SCTP:
		return dialKernel(ctx, a, local, remote, log)
	case SCTPOverUDP:
		return dialUDP(ctx, a, first(local), remote[0], a.udpPorts())
	default:
		return dialTCP(ctx, a, first(local), remote[0])
	}
}

// Listen accepts associations from the sources for which admit is true.
func Listen(a Address, admit func(netip.Addr) bool, log *slog.Logger) (Listener, error) {
	local, err := resolve(context.Background(), a.Hosts)
	if err != nil {
		return nil, err
	}
	switch a.Scheme {
	case SCTP:
		return listenKernel(a, local, admit, log)
	case SCTPOverUDP:
		return listenUDP(a, local[0], admit)
	default:
		return listenTCP(a, local[0], admit)
	}
}

// resolve finds one address for each host, and prefers IPv4.
func resolve(ctx context.Context, hosts []string) (addresses []netip.Addr, _ error) {
	for _, host := range hosts {
		best, err := netip.ParseAddr(host)
		if err != nil {
			found, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
			if err != nil {
				return nil, fmt.Errorf("resolving %s: %w", host, err)
			}
			for _, ip := range found {
				if !best.IsValid() || ip.Unmap().Is4() && !best.Unmap().Is4() {
					best = ip
				}
			}
		}
		addresses = append(addresses, best.Unmap())
	}
	return addresses, nil
}

func first(addresses []netip.Addr) netip.Addr {
	if len(addresses) == 0 {
		return netip.Addr{}
	}
	return addresses[0]
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
