package transport

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/isthmus/isthmus/e1bridge/m3ua/internal/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var (
	noLog    = slog.New(slog.DiscardHandler)
	loopback = netip.MustParseAddr("127.0.0.1")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// beat returns a message of a given length, whose last octet is mark.
func beat(length int, mark byte) []byte {
	b := append(binary.BigEndian.AppendUint32([]byte{1, 0, 3, 3}, uint32(length)), make([]byte, length-8)...)
	b[length-1] = mark
	return b
}

func batchOf(stream uint16, messages ...[]byte) *Batch {
	var b Batch
	for _, m := range messages {
		b.Bytes = append(b.Bytes, m...)
		b.Cut(stream)
	}
	return &b
}

func write(t *testing.T, c Conn, stream uint16, messages ...[]byte) {
	t.Helper()
	if err := c.Write(batchOf(stream, messages...)); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, c Conn, messages ...[]byte) {
	t.Helper()
	defer time.AfterFunc(time.Minute, c.Abort).Stop()
	for _, want := range messages {
		if got, err := c.Read(); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("got %d octets %.16x, %v, want %d octets %.16x", len(got), got, err, len(want), want)
		}
	}
}

// delivered waits until the peer's host has acknowledged all.
func delivered(t *testing.T, c Conn) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); c.Undelivered(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("what was written stays undelivered")
		}
	}
}

func ends(t *testing.T, c Conn) {
	t.Helper()
	giveUp := time.AfterFunc(time.Minute, c.Abort)
	if got, err := c.Read(); err == nil || !giveUp.Stop() {
		t.Fatalf("got %x, %v, want the peer to end it", got, err)
	}
}

func listen(t *testing.T, scheme Scheme, admit func(netip.Addr) bool) Listener {
	l := must(Listen(must(Parse(string(scheme)+"://127.0.0.1:0", true)), admit, noLog))
	t.Cleanup(l.Close)
	return l
}

// connect dials a, which must lead to l.
func connect(t *testing.T, a Address, l Listener) (client, server Conn) {
	client = must(Dial(t.Context(), a, noLog))
	t.Cleanup(client.Abort)
	server = must(l.Accept())
	t.Cleanup(server.Abort)
	return client, server
}

func pair(t *testing.T, scheme Scheme) (client, server Conn) {
	l := listen(t, scheme, netip.Addr.IsLoopback)
	return connect(t, l.Address(), l)
}

func TestTCP(t *testing.T)         { conform(t, TCP) }
func TestSCTPOverUDP(t *testing.T) { conform(t, SCTPOverUDP) }

// conform checks what Conn and Listener promise.
func conform(t *testing.T, scheme Scheme) {
	t.Run("a long message is cut short, and the next is whole", func(t *testing.T) {
		client, server := pair(t, scheme)
		if client.Streams() != streams || server.Streams() != streams {
			t.Errorf("%d and %d streams", client.Streams(), server.Streams())
		}
		long := beat(20000, 2)
		write(t, client, streams-1, beat(wire.MaxLength, 1), long, beat(12, 3))
		read(t, server, beat(wire.MaxLength, 1), long[:wire.MaxLength], beat(12, 3))
	})
	t.Run("Write finishes what Offer could not", func(t *testing.T) {
		client, server := pair(t, scheme)
		var messages [][]byte
		var last *Batch
		for taken := true; taken; taken = client.Offer(last) { // until the buffers are full
			messages = append(messages, beat(4092, byte(len(messages))))
			last = batchOf(1, messages[len(messages)-1])
		}
		written := make(chan error, 1)
		go func() { written <- errors.Join(client.Write(last), client.Write(batchOf(1, beat(12, 1)))) }()
		read(t, server, append(messages, beat(12, 1))...)
		if err := <-written; err != nil {
			t.Fatal(err)
		}
	})
	t.Run("Close delivers what was written", func(t *testing.T) {
		client, server := pair(t, scheme)
		write(t, server, 1, beat(12, 1), beat(12, 2))
		server.Close()
		read(t, client, beat(12, 1), beat(12, 2))
		ends(t, client)
	})
	t.Run("Abort wakes a reader and a blocked writer", func(t *testing.T) {
		client, _ := pair(t, scheme)
		var writes atomic.Int64
		woken := make(chan error)
		go func() { _, err := client.Read(); woken <- err }()
		go func() {
			for b := batchOf(1, beat(4096, 0)); ; writes.Add(1) {
				if err := client.Write(b); err != nil {
					woken <- err
					return
				}
			}
		}()
		for last := int64(-1); last != writes.Load(); time.Sleep(100 * time.Millisecond) {
			last = writes.Load()
		}
		client.Abort()
		if one, other := <-woken, <-woken; one == nil || other == nil {
			t.Error("no error")
		}
	})
	t.Run("Close wakes Accept, and spares associations", func(t *testing.T) {
		l := listen(t, scheme, netip.Addr.IsLoopback)
		client, server := connect(t, l.Address(), l)
		go l.Close()
		if _, err := l.Accept(); !errors.Is(err, net.ErrClosed) {
			t.Errorf("got %v", err)
		}
		write(t, client, 0, beat(12, 1))
		read(t, server, beat(12, 1))
	})
	t.Run("a source that is not admitted", func(t *testing.T) {
		ctx, refused := context.WithCancel(t.Context())
		l := listen(t, scheme, func(ip netip.Addr) bool {
			if ip != loopback {
				refused()
			}
			return ip == loopback
		})
		accepted := make(chan Conn)
		go func() { accepted <- must(l.Accept()) }()
		stranger := l.Address()
		stranger.LocalHosts = []string{"127.0.0.2"}
		if c, err := Dial(ctx, stranger, noLog); err == nil {
			ends(t, c)
			c.Abort()
		}
		defer must(Dial(t.Context(), l.Address(), noLog)).Abort()
		server := <-accepted
		defer server.Abort()
		if server.Remote().Addr() != loopback {
			t.Errorf("accepted %v", server.Remote())
		}
	})
	t.Run("a fixed local port is used again", func(t *testing.T) {
		l := listen(t, scheme, netip.Addr.IsLoopback)
		a := l.Address()
		a.Hosts = []string{"localhost"}
		for range 3 {
			client, server := connect(t, a, l)
			if a.LocalPort != 0 && server.Remote().Port() != a.LocalPort {
				t.Errorf("from %v, want port %d", server.Remote(), a.LocalPort)
			}
			a.LocalPort = server.Remote().Port()
			client.Abort()
			ends(t, server)
		}
	})
}
