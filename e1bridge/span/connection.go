package span

import (
	"errors"
	"net/netip"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/span/internal/stream"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

const rtpBuffer = 64 << 10

var errClosed = errors.New("the connection is closed")

// connection is one call's RTP. Its circuit's lock guards it.
type connection struct {
	bearer  *Bearer
	circuit *circuit
	session *bearer.Session
	isData  bool
	failed  func(error)
	ended   error

	socket   udp.Socket // nil until the first offer or answer
	local    netip.AddrPort
	offered  []sdp.Format
	remote   remoteRTP
	receives bool
	sender   *stream.Sender
	receiver *stream.Receiver

	ringing bool
	rung    int // the samples of ringing tone played
}

func newConnection(b *Bearer, ct *circuit, session *bearer.Session, isData bool, failed func(error)) *connection {
	c := &connection{
		bearer: b, circuit: ct, session: session, isData: isData, failed: failed,
		remote:   remoteRTP{latch: b.config.Latch},
		receiver: stream.NewReceiver(int(b.config.Jitter/frameTime), isData),
	}
	c.sender = stream.NewSender(func(packet []byte) { c.socket.Write(packet, c.remote.destination) })
	return c
}

func (c *connection) Offer(done func([]byte, error)) {
	done(c.negotiate(func() ([]byte, error) {
		c.offered = c.session.Formats()
		c.accept(c.offered) // The peer may send these formats before its answer arrives.
		return c.session.Offer(c.local, c.offered), nil
	}))
}

func (c *connection) Accept(answer []byte, done func(error)) {
	_, err := c.negotiate(func() ([]byte, error) {
		media, err := c.session.Accept(answer)
		if err == nil {
			err = c.follow(media, c.offered, isup.CauseIncompatibleDestination)
		}
		return nil, err
	})
	done(err)
}

func (c *connection) Answer(offer []byte, done func([]byte, error)) {
	done(c.negotiate(func() ([]byte, error) {
		media, err := c.session.Agree(offer)
		if err == nil {
			err = c.follow(media, nil, isup.CauseBearerCapabilityNotImplemented)
		}
		if err != nil {
			return nil, err
		}
		return c.session.Answer(media, c.local, media.Formats), nil
	}))
}

func (c *connection) negotiate(step func() ([]byte, error)) (description []byte, err error) {
	c.circuit.mu.Lock()
	defer c.circuit.mu.Unlock()
	if c.ended != nil {
		return nil, c.ended
	}
	if c.socket == nil {
		if _, err := c.bearer.ports.Take(c.bind); err != nil {
			return nil, err
		}
	}
	return step()
}

func (c *connection) bind(port uint16) error {
	at := netip.AddrPortFrom(c.bearer.config.Address, port)
	socket, err := c.bearer.listen(at, rtpBuffer)
	if err == nil {
		c.socket, c.local = socket, at
	}
	return err
}

// follow applies the agreed media, or refuses them with the given cause.
func (c *connection) follow(media bearer.Media, offered []sdp.Format, cause isup.Cause) error {
	if media.Remote.Addr().IsLoopback() && !c.local.Addr().IsLoopback() {
		return &interwork.Refusal{Cause: cause, Status: 488, Why: "the SDP would aim RTP at this host's loopback"}
	}
	c.remote.describe(media.Remote)
	c.receives = media.Direction.Receives()
	// A peer should send with the types of our offer, but many use those of their answer.
	c.receiver.Types = stream.PayloadTypes{}
	c.accept(media.Formats)
	c.accept(offered)

	var format stream.Format
	codec := media.Formats[0]
	if media.Direction.Sends() {
		format = stream.Format{Codec: codec.Encoding, PayloadType: payloadType(codec), Blocks: int(time.Duration(media.PacketTime) * time.Millisecond / blockTime)}
		for _, events := range media.Formats[1:] {
			format.Events, format.EventType = true, payloadType(events)
		}
	}
	c.sender.SetFormat(format)
	return nil
}

func (c *connection) accept(formats []sdp.Format) {
	for _, f := range formats {
		c.receiver.Types[payloadType(f)] = f.Encoding
	}
}

func payloadType(f sdp.Format) uint8 {
	n, _ := strconv.ParseUint(f.ID, 10, 7) // The session has checked the ID.
	return uint8(n)
}

func (c *connection) Ring(on bool) {
	c.circuit.mu.Lock()
	defer c.circuit.mu.Unlock()
	if on = on && !c.isData; on != c.ringing {
		c.ringing, c.rung = on, 0
	}
}

func (c *connection) Close() { c.end(errClosed) }

// end closes the connection, and reports whether it was still open.
func (c *connection) end(why error) bool {
	c.circuit.mu.Lock()
	defer c.circuit.mu.Unlock()
	if c.ended != nil {
		return false
	}
	c.ended = why
	if c.circuit.call == c {
		c.circuit.call = nil
	}
	if c.socket != nil {
		c.socket.Close()
		c.bearer.ports.Return(c.local.Port())
	}
	return true
}

// writeBlock reads at most one batch of RTP, so that a flood costs other calls little.
func (c *connection) writeBlock(block []byte, batch *udp.Batch) {
	if c.socket != nil {
		for _, datagram := range c.socket.Read(batch) {
			if !c.receives || !c.remote.mayBe(datagram.From) {
				continue
			}
			if p, ok := c.receiver.Parse(datagram.Data); ok && c.remote.admits(datagram.From, p.SSRC, p.SequenceNumber) {
				c.receiver.Put(p)
			}
		}
	}
	c.receiver.Take(block)
	if c.ringing {
		ringingTones[c.bearer.config.Tones].Fill(block, c.rung)
		c.rung += blockSize
	}
}
