//go:build linux && !386

package transport

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"runtime"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

func TestKernel(t *testing.T) {
	t.Parallel()
	if !testenv.KernelSCTP(t) {
		return
	}
	conform(t, SCTP)
	t.Run("options", func(t *testing.T) {
		client, server := pair(t, SCTP)
		for _, c := range []Conn{client, server} {
			_ = control(c.(*kernelConn).raw, func(fd int) error {
				if must(unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0))&unix.FD_CLOEXEC == 0 {
					t.Error("a child process would inherit the socket")
				}
				if must(unix.GetsockoptInt(fd, sctp.SOL_SCTP, sctp.SCTP_NODELAY)) == 0 {
					t.Error("small messages are delayed")
				}
				return nil
			})
		}
	})
	t.Run("the wire", kernelWire)
	t.Run("signals fail neither Accept nor Write", kernelUnderSignals)
	t.Run("nobody listens", func(t *testing.T) {
		l := listen(t, SCTP, netip.Addr.IsLoopback)
		l.Close()
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := Dial(ctx, l.Address(), noLog); !errors.Is(err, syscall.ECONNREFUSED) {
			t.Errorf("got %v", err)
		}
	})
}

// kernelUnderSignals has a timer signal the thread, since in a guest with one
// processor no other thread runs while this one is in the kernel.
func kernelUnderSignals(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	const toThread = 4 // SIGEV_THREAD_ID
	event := struct {
		value               uintptr
		signal, how, thread int32
		_                   [48]byte
	}{signal: int32(unix.SIGURG), how: toThread, thread: int32(unix.Gettid())}
	var timer int32
	if _, _, errno := unix.Syscall(unix.SYS_TIMER_CREATE, unix.CLOCK_MONOTONIC, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&timer))); errno != 0 {
		t.Fatal(errno)
	}
	defer func() { _, _, _ = unix.Syscall(unix.SYS_TIMER_DELETE, uintptr(timer), 0, 0) }()
	soon := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(500 * time.Microsecond))} // once, or a slow host would do nothing else

	l := listen(t, SCTP, netip.Addr.IsLoopback)
	client, _ := connect(t, l.Address(), l)
	message := beat(4096, 1)
	for client.Offer(batchOf(1, message)) {
	}
	c := client.(*kernelConn)
	for i := range 200 {
		if i%5 == 0 {
			if _, _, errno := unix.Syscall6(unix.SYS_TIMER_SETTIME, uintptr(timer), 0, uintptr(unsafe.Pointer(&soon)), 0, 0, 0); errno != 0 {
				t.Fatal(errno)
			}
		}
		if err := control(c.raw, func(fd int) error { return c.send(uintptr(fd), 1, message) }); err != nil && !errors.Is(err, syscall.EAGAIN) {
			t.Fatalf("writing to a full buffer: %v", err)
		}
		if err := control(l.(*kernelListener).raw, func(fd int) error { _, _, err := accept(uintptr(fd)); return err }); !errors.Is(err, syscall.EAGAIN) {
			t.Fatalf("accepting nobody: %v", err)
		}
	}
}

func kernelWire(t *testing.T) {
	tap, err := net.ListenIP("ip4:132", &net.IPAddr{IP: loopback.AsSlice()})
	if err != nil {
		t.Skipf("a raw socket needs root: %v", err)
	}
	defer tap.Close()
	_ = tap.SetDeadline(time.Now().Add(time.Minute))
	client, _ := pair(t, SCTP)
	write(t, client, 5, beat(12, 7))
	for p := make(packet, maxPacket); ; {
		n, _, err := tap.ReadFrom(p)
		if err != nil {
			t.Fatal(err)
		}
		for c := range p[:n].chunks() {
			if c.kind() == chunkData && bytes.Equal(c[dataHeader:], beat(12, 7)) {
				if c.stream() != 5 || !bytes.Equal(c[12:16], []byte{0, 0, 0, 3}) {
					t.Errorf("got %x", c)
				}
				return
			}
		}
	}
}

func TestNotifications(t *testing.T) {
	for state, want := range map[sctp.SCTPState]error{sctp.SCTP_COMM_UP: nil, sctp.SCTP_COMM_LOST: errLost, sctp.SCTP_RESTART: errRestarted} {
		b := make([]byte, 20)
		binary.NativeEndian.PutUint16(b, uint16(sctp.SCTP_ASSOC_CHANGE))
		binary.NativeEndian.PutUint16(b[8:], uint16(state))
		if err := new(kernelConn).notified(b); !errors.Is(err, want) {
			t.Errorf("state %d: got %v, want %v", state, err, want)
		}
	}
}
