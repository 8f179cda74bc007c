package transport

import (
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/pion/sctp"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

const (
	// maxUnacknowledged is how many octets pion may hold before Write waits.
	maxUnacknowledged = 64 << 10
	shutdownTime      = 2 * time.Second
)

// udpConn is a pion association.
//
// pion wants a blocked reader for each stream, and a race among those would let
// DATA overtake the management message before it. So reads are made not to
// block, and one reader visits the streams in the order of their packets.
type udpConn struct {
	association *sctp.Association
	path        *path
	streams     [streams]*sctp.Stream
	reading     *sctp.Stream
	ended       bool
	in          [wire.MaxLength]byte
}

func newUDPConn(association *sctp.Association, p *path) (Conn, error) {
	c := &udpConn{association: association, path: p}
	for i := range c.streams {
		stream, err := association.OpenStream(uint16(i), ppid)
		if err == nil {
			err = stream.SetReadDeadline(time.Now())
		}
		if err != nil {
			c.Abort()
			return nil, err
		}
		c.streams[i] = stream
	}
	return c, nil
}

func (c *udpConn) Read() ([]byte, error) {
	for {
		if c.reading != nil {
			n, err := c.reading.Read(c.in[:])
			if errors.Is(err, io.ErrShortBuffer) { // The receive window bounds n.
				whole := make([]byte, n)
				_, err = c.reading.Read(whole)
				n = copy(c.in[:], whole)
			}
			if err == nil {
				return c.in[:n], nil
			}
			c.reading = nil
		}
		if stream, ok := c.path.nextArrival(); ok {
			c.reading = c.streams[stream]
			continue
		}
		if c.ended {
			return nil, io.EOF
		}
		select {
		case <-c.path.readable:
		case <-c.path.closed:
			c.ended = true // The streams are read once more.
		}
	}
}

func (c *udpConn) Write(b *Batch) error {
	for stream, message := range b.All() {
		for c.association.BufferedAmount() > maxUnacknowledged {
			select {
			case <-c.path.writable:
			case <-c.path.closed:
				return net.ErrClosed
			}
		}
		if _, err := c.streams[stream].WriteSCTP(message, ppid); err != nil {
			return err
		}
	}
	return nil
}

// Offer leaves everything to Write, since pion may block.
func (c *udpConn) Offer(*Batch) bool { return false }

func (c *udpConn) Undelivered() bool { return c.association.BufferedAmount() > 0 }

func (c *udpConn) Streams() int {
	c.path.mu.Lock()
	defer c.path.mu.Unlock()
	return c.path.outbound
}

func (c *udpConn) Remote() netip.AddrPort { return c.path.remote() }

// Close sends SHUTDOWN itself, because pion's Close tells the peer nothing.
func (c *udpConn) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownTime)
	defer cancel()
	_ = c.association.Shutdown(ctx) // If this fails, Abort still closes the path.
	c.Abort()
}

func (c *udpConn) Abort() {
	select {
	case <-c.path.closed:
	default:
		c.association.Abort("")
	}
	_ = c.association.Close()
}
