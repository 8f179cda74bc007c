// Package tunnel defines the packets in which the nodes of a cluster forward SIP messages to each other, and the rate limits
// and permissions that restrict forwarding. Package forward uses them.
package tunnel

import (
	"net/netip"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Packet is an Inbound, Claim, Outbound, SendFailure, VerifyRequest or VerifyResponse.
type Packet interface {
	kind() uint8
	walk(*stored.Coder)
}

// Inbound is a message that a node has received for another.
type Inbound struct {
	From transport.Flow
	Data []byte
}

// Claim answers an Inbound request, and says that the sending node has the request's dialog.
type Claim struct {
	Tag string // the local tag of the dialog's leg
	Request
}

// Outbound is a message that a node is to send for another.
type Outbound struct {
	To   transport.Flow
	Data []byte
}

// SendFailure answers an Outbound request that may not or cannot be sent.
type SendFailure struct{ Request }

// Request identifies a SIP request by its transaction.
type Request struct {
	Branch string
	Method wire.Method
}

// RequestOf returns the identifier of a request.
func RequestOf(m *wire.Message) Request { return Request{m.Via.Branch, m.Method} }

// VerifyRequest asks the node that issued a nonce to check the credentials that use it.
type VerifyRequest struct {
	ID          uint64
	Credentials string
	Method      wire.Method
	Source      netip.AddrPort
}

// VerifyResponse answers a VerifyRequest.
type VerifyResponse struct {
	ID      uint64
	Verdict registrar.Verdict
}

func (*Inbound) kind() uint8        { return 1 }
func (*Claim) kind() uint8          { return 2 }
func (*Outbound) kind() uint8       { return 3 }
func (*SendFailure) kind() uint8    { return 4 }
func (*VerifyRequest) kind() uint8  { return 5 }
func (*VerifyResponse) kind() uint8 { return 6 }

func newPacket(kind uint8) Packet {
	switch kind {
	case 1:
		return new(Inbound)
	case 2:
		return new(Claim)
	case 3:
		return new(Outbound)
	case 4:
		return new(SendFailure)
	case 5:
		return new(VerifyRequest)
	case 6:
		return new(VerifyResponse)
	}
	return nil
}

func (p *Inbound) walk(c *stored.Coder) {
	p.From.Walk(c)
	c.Bytes(&p.Data)
}

func (p *Claim) walk(c *stored.Coder) {
	c.String(&p.Tag)
	p.Request.walk(c)
}

func (p *Outbound) walk(c *stored.Coder) {
	p.To.Walk(c)
	c.Bytes(&p.Data)
}

func (r *Request) walk(c *stored.Coder) { c.String(&r.Branch, (*string)(&r.Method)) }

func (p *VerifyRequest) walk(c *stored.Coder) {
	stored.Int(c, &p.ID)
	c.String(&p.Credentials, (*string)(&p.Method))
	c.AddrPort(&p.Source)
}

func (p *VerifyResponse) walk(c *stored.Coder) {
	stored.Int(c, &p.ID)
	stored.Int(c, &p.Verdict)
	if p.Verdict < registrar.Stale || p.Verdict > registrar.Proved {
		c.Fail(stored.ErrDamaged)
	}
}

func walkHeader(c *stored.Coder, sender *string, kind *uint8) {
	c.Version(1)
	c.String(sender)
	stored.Int(c, kind)
}

// Encode returns a packet as a node sends it.
func Encode(sender string, p Packet) []byte {
	c := stored.Writer(make([]byte, 0, 128))
	walkHeader(c, &sender, new(p.kind()))
	p.walk(c)
	return c.Written()
}

// Decode reads a packet, and keeps no reference to data. Its errors are those of package stored.
func Decode(data []byte) (sender string, p Packet, err error) {
	c := stored.Reader(data)
	var kind uint8
	walkHeader(c, &sender, &kind)
	switch p = newPacket(kind); {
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
