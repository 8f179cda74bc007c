package transport

import (
	"errors"
	"net"
	"net/netip"
	"syscall"
	"testing"
)

func listenOn(t *testing.T, address string, buffer int) (socket, netip.AddrPort) {
	t.Helper()
	at := netip.MustParseAddrPort(address)
	conn, err := net.ListenUDP(family("udp", at), net.UDPAddrFromAddrPort(at))
	if err != nil {
		t.Skipf("no %s here: %v", address, err)
	}
	at = addrPort(conn.LocalAddr())
	if err := conn.SetReadBuffer(buffer); err != nil {
		t.Fatal(err)
	}
	s, err := newSocket(conn)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	return s, at
}

func TestSocketTellsItsBacklog(t *testing.T) {
	for _, address := range []string{"127.0.0.1:0", "[::1]:0"} {
		t.Run(address, func(t *testing.T) {
			s, at := listenOn(t, address, 100_000)
			burst := func(n int) {
				for range n {
					if _, err := s.write([]datagram{{[]byte("\x00x"), at}}); err != nil {
						t.Fatal(err)
					}
				}
			}
			want := func(n int, left backlog) {
				t.Helper()
				got, gotLeft, err := s.read()
				if err != nil || len(got) != n || gotLeft != left || n > 0 && (string(got[n-1].data) != "\x00x" || got[n-1].peer != at) {
					t.Fatalf("got %v, backlog %d, %v; want %d datagrams, backlog %d", got, gotLeft, err, n, left)
				}
			}
			burst(batchSize + 1)
			want(batchSize, waiting)
			want(1, drained)
			burst(batchSize)
			want(batchSize, waiting)
			want(0, drained)
			burst(1000)
			want(batchSize, crowded)
		})
	}
}

func TestOneBadDatagramSparesItsBatch(t *testing.T) {
	s, at := listenOn(t, "127.0.0.1:0", 100_000)
	b, failure := &batcher{socket: s}, make(chan error)
	b.hold(true)
	b.send([]byte("a"), at, nil)
	b.send(make([]byte, 1<<16), at, func(err error) { failure <- err })
	b.send([]byte("b"), at, nil)
	b.hold(false)
	if err := <-failure; !errors.Is(err, syscall.EMSGSIZE) {
		t.Errorf("got %v", err)
	}
	var got string
	for len(got) < 2 {
		datagrams, _, _ := s.read()
		for _, d := range datagrams {
			got += string(d.data)
		}
	}
	if got != "ab" {
		t.Errorf("got %q", got)
	}
}

func TestCloseWakesTheReader(t *testing.T) {
	s, at := listenOn(t, "127.0.0.1:0", 100_000)
	go s.Close()
	if _, _, err := s.read(); !errors.Is(err, net.ErrClosed) {
		t.Errorf("read: %v", err)
	}
	if _, err := s.write([]datagram{{nil, at}}); !errors.Is(err, net.ErrClosed) {
		t.Errorf("write: %v", err)
	}
}

func TestSockaddrKeepsTheZone(t *testing.T) {
	for _, text := range []string{"192.0.2.1:5060", "[2001:db8::1]:5061", "[fe80::1%lo]:5060", "[fe80::1%9999]:5060"} {
		var s sockaddr
		s.set(netip.MustParseAddrPort(text))
		if s.get().String() != text {
			t.Errorf("%s came back as %s", text, s.get())
		}
	}
}
