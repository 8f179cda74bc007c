package hep

import (
	"context"
	"io"
	"net"
	"time"
)

// run sends packets until open has ended and the queue is empty, or until alive has ended.
// While there is no connection, packets wait in the queue.
func (e *Exporter) run(open, alive context.Context) {
	s := sender{Exporter: e, alive: alive}
	defer s.disconnect()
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

// sender owns the connection to the collector, which it opens when a packet needs it.
type sender struct {
	*Exporter
	alive  context.Context
	conn   net.Conn
	detach func() bool
}

// deliver sends a packet, or drops it after a UDP error. If it returns an error, the packet should be tried again.
func (s *sender) deliver(b []byte) error {
	old := s.conn != nil
	if !old {
		if err := s.dial(); err != nil {
			return err
		}
	}
	_ = s.conn.SetWriteDeadline(time.Now().Add(ioTimeout)) // If this fails, so does the write.
	_, err := s.conn.Write(b)
	if err == nil {
		s.sent.Add(1)
		return nil
	}
	s.disconnect() // A stream cannot continue after a partial packet, and the collector's address may have changed.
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
	conn, err := (&net.Dialer{Timeout: ioTimeout}).DialContext(s.alive, s.config.Network, s.config.Address)
	if err != nil {
		return err
	}
	s.conn, s.detach = conn, context.AfterFunc(s.alive, func() { conn.Close() })
	if s.config.Network == "tcp" {
		// Reading notices when the collector closes. Otherwise the first packet after its restart would be lost silently.
		s.running.Go(func() {
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
		})
	}
	return nil
}

func (s *sender) disconnect() {
	if s.conn != nil {
		s.detach()
		s.conn.Close()
		s.conn = nil
	}
}
