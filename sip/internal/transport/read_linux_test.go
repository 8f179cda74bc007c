package transport

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"net"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sys/unix"
)

func withTLS(client, server net.Conn) (_, _ net.Conn) {
	key, blank := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)), new(x509.Certificate)
	own := tls.Certificate{Certificate: [][]byte{must(x509.CreateCertificate(rand.Reader, blank, blank, key.Public(), key))}, PrivateKey: key}
	secure := tls.Server(server, &tls.Config{Certificates: []tls.Certificate{own}, SessionTicketsDisabled: true})
	go func() { _ = secure.Handshake() }() // the client's first write reports a failure
	return tls.Client(client, &tls.Config{InsecureSkipVerify: true}), secure
}

// backlogged returns a connection on which 32 messages of 1 kB and its end wait.
func backlogged(t *testing.T, network Network) net.Conn {
	listener := must(net.ListenTCP("tcp", net.TCPAddrFromAddrPort(anyPort)))
	defer listener.Close()
	raw := must(net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr)))
	client, server := net.Conn(raw), must(listener.Accept())
	t.Cleanup(func() { raw.Close(); server.Close() })
	if network == TLS {
		client, server = withTLS(client, server)
	}
	for range 32 {
		must(client.Write([]byte(strings.Repeat("x", 1000) + "\r\n\r\n")))
	}
	for underWay := 1; underWay > 0; {
		if err := control(raw, func(fd int) (err error) {
			underWay, err = unix.IoctlGetInt(fd, unix.SIOCOUTQ)
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
	raw.Close()
	return server
}

// The sockets are real, and the time that each message takes is not.
func TestStreamReaderIsToldOfItsBacklog(t *testing.T) {
	for _, network := range []Network{TCP, TLS} {
		for cost, want := range map[time.Duration][]bool{time.Millisecond: {false}, relapseBacklogLimit: {false, true, false}} {
			conn := backlogged(t, network)
			synctest.Test(t, func(t *testing.T) {
				var told []bool
				l := &Layer{handle: func(_ []byte, _ Flow, behind bool) {
					told = append(told, behind)
					time.Sleep(cost)
				}}
				err := l.read(&stream{known: true}, conn)
				if len(told) != 32 || !slices.Equal(slices.Compact(slices.Clone(told)), want) {
					t.Errorf("%s at %v a message: told %v until %v, want in turn %v", network, cost, told, err, want)
				}
			})
		}
	}
}
