// Package transport carries SIP messages over UDP, TCP and TLS. Each socket has
// one reader, which hands its messages over in wire order; sending never waits
// for a peer.
package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// Handler receives one message. It must neither block nor keep data. behind is set while messages arrive on the socket
// faster than they are handled.
type Handler func(data []byte, from Flow, behind bool)

// Layer is a set of listeners and connections.
type Layer struct {
	// OnFault is told of each fault, and must not block. It may be replaced before Serve.
	OnFault func(Flow, Fault, error)

	known    func(netip.Addr) bool
	security Security
	log      *slog.Logger
	listen   net.ListenConfig
	floating bool // AllowFloating has been called.
	// A TLS client is accepted with askingTLS if it is asked for its certificate, and otherwise with plainTLS.
	askingTLS, plainTLS *tls.Config

	// These fields do not change once Serve is called.
	handle    Handler
	locals    []Flow
	sockets   map[netip.AddrPort]*batcher
	listeners map[*net.TCPListener]Network

	running sync.WaitGroup
	ctx     context.Context // the parent of every stream's context, which Close ends
	stop    context.CancelCauseFunc
	lacking atomic.Pointer[[]netip.Addr] // the listeners' addresses that the host lacks

	mu       sync.Mutex
	streams  map[streamKey]*stream
	sessions map[uint64]*Session // the streams' TLS sessions, by id
	counts   map[bool]int        // the number of streams, by whether the remote address is known
}

// New returns a layer without listeners. Connections from addresses that known
// accepts are counted apart, so that strangers cannot crowd them out.
func New(known func(netip.Addr) bool, security Security, log *slog.Logger) *Layer {
	l := &Layer{
		known:     known,
		OnFault:   func(Flow, Fault, error) {},
		security:  security,
		askingTLS: security.newServerConfig(tls.RequestClientCert),
		plainTLS:  security.newServerConfig(tls.NoClientCert),
		listeners: map[*net.TCPListener]Network{},
		log:       log,
		sockets:   map[netip.AddrPort]*batcher{},
		streams:   map[streamKey]*stream{},
		sessions:  map[uint64]*Session{},
		counts:    map[bool]int{},
	}
	l.ctx, l.stop = context.WithCancelCause(context.Background())
	return l
}

// Listen opens a listener and returns its address. It must be called before Serve.
func (l *Layer) Listen(network Network, addr netip.AddrPort) (local netip.AddrPort, err error) {
	if network == UDP {
		local, err = l.listenUDP(addr)
	} else {
		local, err = l.listenTCP(network, addr)
	}
	if err == nil {
		l.locals = append(l.locals, Flow{Network: network, Local: local})
	}
	return local, err
}

// Serve starts reading from every listener.
func (l *Layer) Serve(handle Handler) {
	l.handle = handle
	l.watchFloating()
	for local, socket := range l.sockets {
		l.running.Go(func() { l.readUDP(socket, local) })
	}
	for listener, network := range l.listeners {
		l.running.Go(func() { l.acceptTCP(listener, network) })
	}
}

// deliver keeps the reader alive whatever a message does to the handler.
func (l *Layer) deliver(data []byte, from Flow, behind bool) {
	defer func() {
		if r := recover(); r != nil {
			l.log.Error("panic while reading a SIP message", "peer", from.Remote, "panic", r, "stack", string(debug.Stack()))
			l.OnFault(from, Panicked, nil)
		}
	}()
	l.handle(data, from, behind)
}

// FlowTo chooses the listener from which to reach remote: of the same network
// and address family, and best of all on the address that the host routes from.
func (l *Layer) FlowTo(network Network, remote netip.AddrPort) (Flow, error) {
	source := sourceFor(remote)
	best, bestScore := Flow{}, -1
	for _, f := range l.locals {
		ip := f.Local.Addr()
		// A connection needs no listener of its own kind; UDP needs a socket.
		if ip.Is4() != remote.Addr().Is4() || network == UDP && f.Network != UDP {
			continue
		}
		score := 0
		if f.Network == network {
			score++
		}
		if ip == source || ip.IsUnspecified() {
			score += 2
		}
		if score > bestScore {
			best, bestScore = Flow{Network: network, Local: f.Local, Remote: remote}, score
		}
	}
	if bestScore < 0 {
		return Flow{}, fmt.Errorf("no %s listener can reach %s", network, remote)
	}
	return best, nil
}

// Send queues or writes a message, so data must not change afterwards. If it
// cannot be sent, failed, unless nil, is called from another goroutine. It is also
// called, with [ErrUnconfirmed], if the connection ends soon after the write.
func (l *Layer) Send(to Flow, data []byte, failed func(error)) {
	var err error
	if to.Network != UDP {
		err = l.sendTCP(to, outgoing{data, failed})
	} else if s := l.sockets[to.Local]; s != nil {
		s.send(data, to.Remote, failed)
	} else {
		err = fmt.Errorf("nothing listens on udp://%s", to.Local)
	}
	if err != nil && failed != nil {
		go failed(err)
	}
}

// Close closes every socket and waits for the readers.
func (l *Layer) Close() error {
	l.mu.Lock()
	l.stop(net.ErrClosed) // Under the lock, no stream is being opened.
	l.mu.Unlock()

	var errs []error
	for _, socket := range l.sockets {
		errs = append(errs, socket.Close())
	}
	for listener := range l.listeners {
		errs = append(errs, listener.Close())
	}
	l.running.Wait()
	return errors.Join(errs...)
}

func addrPort(a net.Addr) netip.AddrPort {
	return unmap(a.(interface{ AddrPort() netip.AddrPort }).AddrPort())
}

func unmap(a netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(a.Addr().Unmap(), a.Port())
}

// family narrows "udp" or "tcp", so that 0.0.0.0 does not also mean IPv6.
func family(network string, addr netip.AddrPort) string {
	if addr.Addr().Is4() {
		return network + "4"
	}
	return network + "6"
}

// Fault is why the layer has turned a peer's connection or data away.
type Fault uint8

// These are the faults.
const (
	TooManyConnections Fault = iota
	HandshakeFailed          // The handshake of a TLS connection that the peer opened has failed.
	Unframed                 // The end of a message on a connection cannot be found.
	Panicked                 // The handler has panicked on a message.
)
