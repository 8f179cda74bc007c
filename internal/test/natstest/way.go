package natstest

import (
	"net"
	"sync"
	"sync/atomic"
)

// Way is a TCP proxy to the server.
type Way struct {
	// URL is the way as a configuration names a server.
	URL string

	mute, deaf atomic.Bool // what the client sends is lost, and what it is sent
	mu         sync.Mutex
	conns      []net.Conn
}

// Way opens one, until the test ends.
func (s *Server) Way() *Way {
	s.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.check(err)
	w := &Way{URL: "nats://" + listener.Addr().String()}
	s.t.Cleanup(func() {
		listener.Close()
		w.Mend()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			server, err := net.Dial("tcp", s.Addr())
			if err != nil {
				client.Close()
				continue
			}
			w.mu.Lock()
			w.conns = append(w.conns, client, server)
			w.mu.Unlock()
			go pass(client, server, &w.mute)
			go pass(server, client, &w.deaf)
		}
	}()
	return w
}

func pass(from, to net.Conn, lost *atomic.Bool) {
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if lost.Load() && err != nil {
			return
		}
		if !lost.Load() {
			_, _ = to.Write(buffer[:n]) // the other direction's read fails too
		}
		if err != nil {
			to.Close()
			return
		}
	}
}

// Cut loses everything in both directions, and tells neither end.
func (w *Way) Cut() {
	w.mute.Store(true)
	w.Deafen()
}

// Deafen loses only the server's answers.
func (w *Way) Deafen() { w.deaf.Store(true) }

// Mend closes the connections, which have gaps, and lets new ones through.
func (w *Way) Mend() {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, conn := range w.conns {
		conn.Close()
	}
	w.conns = nil
	w.mute.Store(false)
	w.deaf.Store(false)
}
