// Package tunnel holds what the nodes of a cluster tell each other about SIP
// messages that reach one and concern another, and what bounds that.
package tunnel

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Packet is one of the types below.
type Packet interface {
	kind() uint8
	walk(*stored.Coder)
}

// Inbound is a message that a node has received for another.
type Inbound struct {
	From transport.Flow
	Data []byte
}

// Taken answers an Inbound request: its dialog is here.
type Taken struct {
	Tag string // the leg's
	Request
}

// Outbound is a message that a node is to send for another.
type Outbound struct {
	To   transport.Flow
	Data []byte
}

// Unsent answers an Outbound request that may not or cannot be sent.
type Unsent struct{ Request }

// Request names one.
type Request struct {
	Branch string
	Method wire.Method
}

// RequestOf returns a request's name.
func RequestOf(m *wire.Message) Request { return Request{m.Via.Branch, m.Method} }

// Question asks the issuer of a nonce about credentials.
type Question struct {
	ID          uint64
	Credentials string
	Method      wire.Method
	Source      netip.AddrPort
}

// Answer answers a Question.
type Answer struct {
	ID      uint64
	Verdict registrar.Verdict
}

func (*Inbound) kind() uint8  { return 1 }
func (*Taken) kind() uint8    { return 2 }
func (*Outbound) kind() uint8 { return 3 }
func (*Unsent) kind() uint8   { return 4 }
func (*Question) kind() uint8 { return 5 }
func (*Answer) kind() uint8   { return 6 }

func blank(kind uint8) Packet {
	switch kind {
	case 1:
		return new(Inbound)
	case 2:
		return new(Taken)
	case 3:
		return new(Outbound)
	case 4:
		return new(Unsent)
	case 5:
		return new(Question)
	case 6:
		return new(Answer)
	}
	return nil
}

func (p *Inbound) walk(c *stored.Coder) {
	p.From.Walk(c)
	c.Bytes(&p.Data)
}

func (p *Taken) walk(c *stored.Coder) {
	c.String(&p.Tag)
	p.Request.walk(c)
}

func (p *Outbound) walk(c *stored.Coder) {
	p.To.Walk(c)
	c.Bytes(&p.Data)
}

func (r *Request) walk(c *stored.Coder) { c.String(&r.Branch, (*string)(&r.Method)) }

func (p *Question) walk(c *stored.Coder) {
	stored.Int(c, &p.ID)
	c.String(&p.Credentials, (*string)(&p.Method))
	c.AddrPort(&p.Source)
}

func (p *Answer) walk(c *stored.Coder) {
	stored.Int(c, &p.ID)
	stored.Int(c, &p.Verdict)
	if p.Verdict < registrar.Stale || p.Verdict > registrar.Proved {
		c.Fail(stored.ErrDamaged)
	}
}

func walkHeading(c *stored.Coder, sender *string, kind *uint8) {
	c.Version(1)
	c.String(sender)
	stored.Int(c, kind)
}

// Encode returns a packet as a node sends it.
func Encode(sender string, p Packet) []byte {
	c := stored.Writer(make([]byte, 0, 128))
	walkHeading(c, &sender, new(p.kind()))
	p.walk(c)
	return c.Written()
}

// Decode keeps no reference to data. Its errors are those of package stored.
func Decode(data []byte) (sender string, p Packet, err error) {
	c := stored.Reader(data)
	var kind uint8
	walkHeading(c, &sender, &kind)
	switch p = blank(kind); {
	case sender == "":
		c.Fail(stored.ErrDamaged)
	case p == nil:
		c.Fail(stored.ErrNewer)
	default:
		p.walk(c)
	}
	if c.End() != nil {
		return "", nil, c.Err()
	}
	return sender, p, nil
}
