package transport

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"net"
	"time"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

var errTruncated = errors.New("the connection ended within a message")

type monitoredReader struct {
	conn net.Conn
	overloadDetector
}

func (r *monitoredReader) Read(p []byte) (int, error) {
	n, err := r.conn.Read(p)
	r.note(backlogOf(r.conn))
	return n, err
}

// read delivers a connection's messages until it ends, and returns why.
func (l *Layer) read(s *stream, conn net.Conn) error {
	allow := func(d time.Duration) {
		if !s.known {
			_ = conn.SetReadDeadline(time.Now().Add(d)) // The read reports a closed connection.
		}
	}
	reader := &monitoredReader{conn: conn}
	scanner := bufio.NewScanner(reader)
	scanner.Buffer(nil, 2*wire.MaxSize)
	scanner.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		advance, message, err := wire.Split(data, atEOF)
		switch {
		case errors.Is(err, wire.ErrTooLarge):
			l.deliver(data, s.flow, false) // The handler refuses the message.
		case err != nil:
			l.OnFault(s.flow, Unframed, err)
		case atEOF && message == nil && len(bytes.TrimLeft(data, wire.Padding)) > 0:
			l.OnFault(s.flow, Unframed, errTruncated)
		}
		return advance, message, err
	})
	for allow(stallTimeout); scanner.Scan(); allow(idleTimeout) {
		if string(scanner.Bytes()) == wire.Ping {
			l.Send(s.flow, []byte(wire.Pong), nil)
			continue
		}
		l.deliver(scanner.Bytes(), s.flow, reader.behind)
	}
	if errors.Is(scanner.Err(), wire.ErrTooLarge) {
		// Closing with data unread resets the connection, and may lose the refusal.
		_ = conn.SetReadDeadline(time.Now().Add(flushTimeout / 4))
		_, _ = io.Copy(io.Discard, conn)
	}
	return cmp.Or(scanner.Err(), io.EOF)
}
