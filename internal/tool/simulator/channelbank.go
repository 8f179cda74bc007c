package simulator

import (
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/isup"
)

// channelBank simulates the equipment behind a static bearer, which has a fixed RTP port for
// each circuit. It is itself a bearer, which connects each port to a scripted leg.
type channelBank struct {
	bearer.Bearer // a static bearer, which makes the scripted legs' SDP
	basePort      uint16
	channels      map[isup.CIC]*channel
	sockets       []*net.UDPConn
	relaying      sync.WaitGroup
}

// openChannelBank opens the circuits' ports. If the base port is 0, it takes any run of free ports.
func openChannelBank(c bearer.StaticConfig) (b *channelBank, err error) {
	attempts := 1
	if c.BasePort == 0 {
		attempts = 32
	}
	for range attempts {
		b = &channelBank{channels: map[isup.CIC]*channel{}}
		if err = b.open(c); err == nil {
			return b, nil
		}
		b.close()
	}
	return nil, fmt.Errorf("cannot open the circuits' RTP ports: %w", err)
}

func (b *channelBank) open(c bearer.StaticConfig) (err error) {
	if c.BasePort == 0 {
		probe, err := listenUDP(c.Address, 0)
		if err != nil {
			return err
		}
		c.BasePort = min(addressOf(probe).Port(), math.MaxUint16-2*uint16(slices.Max(c.Circuits))-2) &^ 1
		probe.Close()
	}
	for _, cic := range c.Circuits {
		for offset := range uint16(2) { // Each circuit has an RTP port, and an RTCP port that is never read.
			socket, err := listenUDP(c.Address, c.BasePort+2*uint16(cic)+offset)
			if err != nil {
				return err
			}
			b.sockets = append(b.sockets, socket)
		}
		b.channels[cic] = &channel{socket: b.sockets[len(b.sockets)-2]}
		b.relaying.Go(b.channels[cic].relay)
	}
	b.basePort, c.Address = c.BasePort, reachable(c.Address)
	b.Bearer, err = bearer.NewStatic(c)
	return err
}

func (b *channelBank) close() {
	for _, socket := range b.sockets {
		socket.Close()
	}
	b.relaying.Wait()
}

// Connect implements bearer.Bearer.
func (b *channelBank) Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, failed func(error)) bearer.Connection {
	return channelConnection{b.Bearer.Connect(cic, medium, failed), b.channels[cic], medium}
}

// channel relays RTP between a scripted leg and whoever else last sent to its
// port, since nothing tells such equipment where the other party is.
type channel struct {
	socket *net.UDPConn

	mu         sync.Mutex
	leg, party netip.AddrPort
}

func (c *channel) relay() {
	for buffer := make([]byte, 1500); ; {
		n, source, err := c.socket.ReadFromUDPAddrPort(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if to := c.route(source); err == nil && to.IsValid() {
			_, _ = c.socket.WriteToUDPAddrPort(buffer[:n], to) // RTP tolerates a lost packet.
		}
	}
}

func (c *channel) route(source netip.AddrPort) netip.AddrPort {
	c.mu.Lock()
	defer c.mu.Unlock()
	if source == c.leg {
		return c.party
	}
	c.party = source
	return c.leg
}

func (c *channel) join(leg netip.AddrPort) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.leg, c.party = leg, netip.AddrPort{}
}

// channelConnection is a call's connection to a channel. It learns the scripted leg's address from the SDP.
type channelConnection struct {
	bearer.Connection
	channel *channel
	medium  isup.TransmissionMediumRequirement
}

func (p channelConnection) Accept(answer []byte, done func(error)) {
	p.learn(answer)
	p.Connection.Accept(answer, done)
}

func (p channelConnection) Answer(offer []byte, done func([]byte, error)) {
	p.learn(offer)
	p.Connection.Answer(offer, done)
}

func (p channelConnection) Close() { p.channel.join(netip.AddrPort{}) }

// learn takes the leg's address from an SDP. It ignores errors, which the wrapped connection reports for the same SDP.
func (p channelConnection) learn(description []byte) {
	if session, err := bearer.NewSession(p.medium, nil, netip.Addr{}); err == nil {
		if media, err := session.Agree(description); err == nil {
			p.channel.join(media.Remote)
		}
	}
}
