package hep

import (
	"context"
	"io"
	"net"
	"time"
)

// run sends until open has ended and the queue is empty, or alive has ended.
// While there is no connection, packets wait.
func (e *Exporter) run(open, alive context.Context) {
	s := sender{Exporter: e, alive: alive}
	defer s.hangUp()
	for b, ok := e.packets.take(open); ok; b, ok = e.packets.take(open) {
		for err := s.deliver(b); err != nil; err = s.deliver(b) {
			if open.Err() != nil {
				e.drop(1+len(e.packets.items), err)
				return
			}
			e.report(err)
			select {
			case <-time.After(redialAfter):
			case <-open.Done():
			}
		}
	}
}

// sender has the connection, which is made when a packet needs it.
type sender struct {
	*Exporter
	alive  context.Context
	conn   net.Conn
	detach func() bool
}

// deliver sends or drops a packet, unless it returns an error.
func (s *sender) deliver(b []byte) error {
	old := s.conn != nil
	if !old {
		if err := s.dial(); err != nil {
			return err
		}
	}
	_ = s.conn.SetWriteDeadline(time.Now().Add(patience)) // it fails only where the write does
	_, err := s.conn.Write(b)
	if err == nil {
		s.sent.Add(1)
		return nil
	}
	s.hangUp() // a stream cannot go on after a part of a packet, and a name may have moved
	switch {
	case s.config.Network == "udp":
		s.drop(1, err)
		return nil
	case old:
		return s.deliver(b)
	default:
		return err
	}
}

func (s *sender) dial() error {
	conn, err := (&net.Dialer{Timeout: patience}).DialContext(s.alive, s.config.Network, s.config.Address)
	if err != nil {
		return err
	}
	s.conn, s.detach = conn, context.AfterFunc(s.alive, func() { conn.Close() })
	if s.config.Network == "tcp" {
		// Or the first packet after the collector's restart would vanish.
		s.running.Go(func() {
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
		})
	}
	return nil
}

func (s *sender) hangUp() {
	if s.conn != nil {
		s.detach()
		s.conn.Close()
		s.conn = nil
	}
}
