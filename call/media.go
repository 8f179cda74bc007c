package call

import (
	"net/netip"

	"github.com/isthmus/isthmus/interwork"
)

// Relay carries the media of calls that cannot or must not flow directly.
type Relay interface {
	// Open reserves ports for one call, and does not block.
	Open(caller, called Side) (Anchor, error)
}

// Anchor holds one call's ports in a Relay. Its methods run on the call's queue.
type Anchor interface {
	// Carry notes where a party's session description wants its media, and returns
	// the description that the other party gets.
	Carry(from Party, sdp []byte) []byte
	// Mark saves where a party's media go, and Revert restores that after an offer is refused.
	Mark(Party)
	Revert(Party)
	Close()
}

// Side is what a leg's signalling knows of where its party's media come from.
// A leg that knows has a method Side() Side; a circuit's is the zero value.
type Side struct {
	// Local is our address toward the party. Public is the address that the party is told, which differs behind NAT.
	Local, Public netip.Addr
	// Remote is the host that the signalling comes from.
	Remote netip.Addr
	// Phone says that the party is a registered user, whose media are accepted only from Remote.
	Phone bool
}

func sideOf(leg Leg) Side {
	if located, ok := leg.(interface{ Side() Side }); ok {
		return located.Side()
	}
	return Side{}
}

// openAnchor puts the relay between the caller and an attempt, if either trunk
// asks for it.
func (c *call) openAnchor(trunk *Trunk, leg Leg) (err error) {
	if c.in.trunk.Relay || trunk.Relay {
		c.held.anchor, err = c.owner.relay.Open(sideOf(c.in.leg), sideOf(leg))
	}
	return err
}

func (c *call) closeAnchor() {
	if anchor := c.held.anchor; anchor != nil {
		c.held.anchor = nil
		anchor.Close()
	}
}

// parties returns the party that a port leads to, and the other party.
func (c *call) parties(p *Port) (own, other Party) {
	if p == c.in {
		return Caller, Called
	}
	return Called, Caller
}

// markMedia saves where a leg's media go before its Modify is passed on, since the Modify may be refused.
func (c *call) markMedia(from *Port) {
	author, _ := c.parties(from)
	if c.held.anchor != nil {
		c.held.anchor.Mark(author)
	}
}

// anchored returns a signal from a leg with the SDP that the other leg gets.
func (c *call) anchored(s interwork.Signal, from *Port) interwork.Signal {
	switch author, other := c.parties(from); {
	case c.held.anchor == nil:
	case s.Status >= 300: // A refused offer leaves the session as it was (RFC 3261 14.1).
		c.held.anchor.Revert(other)
		s.SDP = nil
	case len(s.SDP) > 0:
		s.SDP = c.held.anchor.Carry(author, s.SDP)
	}
	return s
}
