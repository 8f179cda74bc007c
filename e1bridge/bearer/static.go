package bearer

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// StaticConfig describes equipment that has a fixed RTP port for each circuit.
type StaticConfig struct {
	Address netip.Addr
	// BasePort puts circuit N's RTP at BasePort + 2N.
	BasePort uint16
	Circuits []isup.CIC
	Codecs   Codecs
}

// Validate reports what is wrong with the configuration.
func (c StaticConfig) Validate() error {
	if !c.Address.IsValid() || c.Address.IsUnspecified() || c.Address.IsMulticast() {
		return errors.New("a static bearer needs the unicast IP address at which peers reach its RTP")
	}
	if c.BasePort == 0 {
		return errors.New("a static bearer needs a base port")
	}
	for _, cic := range c.Circuits {
		if port := c.port(cic); port > math.MaxUint16 {
			return fmt.Errorf("the base port %d puts circuit %d at port %d, and the last is %d", c.BasePort, cic, port, math.MaxUint16)
		}
	}
	return c.Codecs.Validate()
}

func (c StaticConfig) port(cic isup.CIC) int { return int(c.BasePort) + 2*int(cic) }

// NewStatic returns a bearer that only writes SDP. It never touches the sound, so
// it gives no ringing tone and no loop, and every continuity check fails. It is
// [Shared].
func NewStatic(c StaticConfig) (Bearer, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c.Circuits = slices.Sorted(slices.Values(c.Circuits))
	return static{c}, nil
}

const staticKind = "static"

type static struct{ config StaticConfig }

func (b static) Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, _ func(error)) Connection {
	if _, ok := slices.BinarySearch(b.config.Circuits, cic); !ok {
		return Refused(&interwork.Refusal{Cause: isup.CauseRequestedCircuitNotAvailable, Why: fmt.Sprintf("circuit %d has no RTP port", cic)})
	}
	session, err := NewSession(medium, b.config.Codecs, b.config.Address)
	if err != nil {
		return Refused(err)
	}
	return b.connection(cic, session)
}

func (b static) connection(cic isup.CIC, session *Session) staticConnection {
	return staticConnection{session, netip.AddrPortFrom(b.config.Address, uint16(b.config.port(cic)))}
}

func (b static) Restore(cic isup.CIC, c *stored.Coder, stale bool) func(func(error)) Durable {
	Heading(c, staticKind, 1)
	session := RestoreSession(c, stale)
	return func(func(error)) Durable { return b.connection(cic, session) }
}

func (static) Entrust(Custody) {}

func (static) Loop(isup.CIC) func()              { return func() {} }
func (static) Check(_ isup.CIC, done func(bool)) { done(false) }
func (static) Watch(func([]isup.CIC, bool))      {}

type staticConnection struct {
	session *Session
	at      netip.AddrPort
}

func (c staticConnection) Offer(done func([]byte, error)) {
	done(c.session.Offer(c.at, c.session.Formats()), nil)
}

func (c staticConnection) Accept(answer []byte, done func(error)) {
	_, err := c.session.Accept(answer)
	done(err)
}

func (c staticConnection) Answer(offer []byte, done func([]byte, error)) {
	media, err := c.session.Agree(offer)
	if err != nil {
		done(nil, err)
		return
	}
	done(c.session.Answer(media, c.at, media.Formats), nil)
}

func (c staticConnection) Save(coder *stored.Coder) {
	Heading(coder, staticKind, 1)
	c.session.Save(coder)
}

func (staticConnection) Abandon()  {}
func (staticConnection) Ring(bool) {}
func (staticConnection) Close()    {}
