package rig

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"testing"
)

// Pseudowire is the network between two gateways' CESoPSN spans, which a test can
// cut and listen to.
type Pseudowire struct {
	// Ends holds the keys "listen" and "peer" for each of the two spans.
	Ends [2]string

	t       testing.TB
	cut     atomic.Bool
	capture Capture
}

// NewPseudowire starts relaying packets between the two spans.
func NewPseudowire(t testing.TB) *Pseudowire {
	t.Helper()
	w, port := &Pseudowire{t: t}, freePorts(t)
	var (
		spans   [2]netip.AddrPort
		sockets [2]*net.UDPConn // each faces its span
		running sync.WaitGroup
	)
	t.Cleanup(running.Wait)
	for i := range spans {
		socket, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(loopback(0)))
		check(t, err)
		t.Cleanup(func() { socket.Close() })
		check(t, socket.SetReadBuffer(2<<20))
		spans[i], sockets[i] = loopback(port+uint16(i)), socket
		w.Ends[i] = fmt.Sprintf("listen: %q, peer: %q", spans[i], socket.LocalAddr())
	}
	for from, to := range []int{1, 0} {
		running.Go(func() { w.relay(flow{from: spans[from], to: spans[to]}, sockets[from], sockets[to]) })
	}
	return w
}

func (w *Pseudowire) relay(f flow, in, out *net.UDPConn) {
	for buffer := make([]byte, 1500); ; {
		n, err := in.Read(buffer)
		if err != nil {
			return
		}
		if !w.cut.Load() {
			w.capture.add(f, buffer[:n])
			_, _ = out.WriteToUDPAddrPort(buffer[:n], f.to) // it fails only once the test is over
		}
	}
}

// Cut loses every packet, in both directions, until Mend.
func (w *Pseudowire) Cut() { w.cut.Store(true) }

// Mend undoes Cut.
func (w *Pseudowire) Mend() { w.cut.Store(false) }

// Forget discards the recorded packets. A long test must call it to bound its memory.
func (w *Pseudowire) Forget() {
	w.capture.mu.Lock()
	defer w.capture.mu.Unlock()
	w.capture.packets = nil
}

// Dissect has tshark read as CESoPSN the latest packets that have passed, and
// fails the test if it complains of any.
func (w *Pseudowire) Dissect(count int) (packets []Fields) {
	w.t.Helper()
	w.capture.mu.Lock()
	latest := Capture{packets: w.capture.packets[max(len(w.capture.packets)-count, 0):]}
	w.capture.mu.Unlock()
	file, err := latest.pcap()
	check(w.t, err)
	for i, frame := range framesOf(w.t, file, "-d", "udp.port==1-65535,pwcesopsn") {
		fields := frame.addTo(Fields{})
		if complaints := complaintsOf(fields); complaints != nil {
			w.t.Errorf("tshark complains of frame %d: %q", i+1, complaints)
		}
		packets = append(packets, fields)
	}
	return packets
}

// RTPPorts returns a range for a span bearer of two circuits.
func RTPPorts(t testing.TB) string {
	t.Helper()
	port := freePorts(t)
	return fmt.Sprint(port, "-", port+7)
}
