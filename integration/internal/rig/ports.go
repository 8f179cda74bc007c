package rig

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
)

// Blocks of ports lie below the range from which the kernel serves port 0, so
// no other test is given one before its program has started.
const (
	firstPort = 10000
	blockSize = 10
	blocks    = 1500
)

var (
	localhost  = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	firstBlock = rand.Uint32N(blocks)
	blocksUsed atomic.Uint32

	// forking keeps a program from starting while ports are probed. Until its
	// exec it would share the probe's socket, and so keep the port taken.
	forking sync.Mutex
)

// freePorts returns the first, which is even, of nine ports that are free on UDP
// and TCP. It is for programs that cannot be told to take any port.
func freePorts(t testing.TB) uint16 {
	t.Helper()
	for range blocks {
		first := uint16(firstPort + (firstBlock+blocksUsed.Add(1))%blocks*blockSize)
		// The last port stays taken, so that another run of the tests passes the block by.
		claim, err := net.Listen("tcp", loopback(first+blockSize-1).String())
		if err != nil {
			continue
		}
		t.Cleanup(func() { claim.Close() })
		if areFree(first, blockSize-1) {
			return first
		}
	}
	t.Fatal("no ports are free")
	return 0
}

func areFree(first, count uint16) bool {
	forking.Lock()
	defer forking.Unlock()
	for port := first; port < first+count; port++ {
		udp, err := net.ListenPacket("udp", loopback(port).String())
		if err != nil {
			return false
		}
		udp.Close()
		tcp, err := net.Listen("tcp", loopback(port).String())
		if err != nil {
			return false
		}
		tcp.Close()
	}
	return true
}

func loopback(port uint16) netip.AddrPort { return netip.AddrPortFrom(localhost, port) }

func addrPort(a net.Addr) netip.AddrPort { return netip.MustParseAddrPort(a.String()) }

// FreeRange returns the first, which is even, of count ports in a row that are
// free on UDP. The first nine are free on TCP too.
func FreeRange(t testing.TB, count int) uint16 {
	t.Helper()
	first := freePorts(t)
	for end := first + blockSize; int(end-first) < count; end += blockSize {
		if next := freePorts(t); next != end {
			first, end = next, next
		}
	}
	return first
}
