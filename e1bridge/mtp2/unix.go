package mtp2

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const (
	unixScheme  = "unix://"
	maxUnixPath = 107 // what Linux's sockaddr_un holds

	octetTime = time.Second / 8000
	// burst is how far a socket may be written ahead of the line's rate.
	burst = 10 * time.Millisecond
	// repeatInterval is the time between repetitions. A socket loses nothing, so filling it as a timeslot must be filled
	// would only cost CPU.
	repeatInterval = 10 * time.Millisecond
	// A peer may repeat itself as fast as it can write. No more than floodUnits
	// repetitions are read in floodTime, some five times what a timeslot carries.
	floodUnits = 32
	floodTime  = 5 * time.Millisecond
	// A peer that has repeated a FISU for steadyTime is one that fills its line, and
	// silenceTime without a unit is then a cut. A shorter pause may be a busy host's.
	steadyTime  = time.Second
	silenceTime = 5 * time.Second
)

// UnixLine returns the line for an address such as "unix:///run/isthmus/link0",
// and opens nothing. The line connects to a SOCK_SEQPACKET socket, on which each
// datagram is a signal unit and two octets that stand for its check bits.
func UnixLine(address string) (Line, error) {
	path, ok := strings.CutPrefix(address, unixScheme)
	switch {
	case !ok || path == "" || strings.ContainsRune(path, 0):
		return nil, fmt.Errorf("%q is no socket's address: want unix:///path", address)
	case len(path) > maxUnixPath:
		return nil, fmt.Errorf("the path of %q has %d bytes: a socket's may have %d", address, len(path), maxUnixPath)
	}
	return unixLine(path), nil
}

type unixLine string

func (u unixLine) String() string { return unixScheme + string(u) }

func (u unixLine) Run(ctx context.Context, t Terminal) error {
	conn, err := new(net.Dialer).DialContext(ctx, "unixpacket", string(u))
	if err != nil {
		return err
	}
	return serveDatagrams(ctx, conn, t)
}

// AcceptLine returns the other end of a [UnixLine]: a line that serves one
// connection to a "unixpacket" listener at a time. The caller closes the listener.
func AcceptLine(listener *net.UnixListener) Line { return acceptLine{listener} }

type acceptLine struct{ *net.UnixListener }

func (a acceptLine) String() string { return unixScheme + a.Addr().String() }

func (a acceptLine) Run(ctx context.Context, t Terminal) error {
	_ = a.SetDeadline(time.Time{}) // It fails only if Accept does.
	defer context.AfterFunc(ctx, func() { _ = a.SetDeadline(time.Now()) })()
	conn, err := a.Accept()
	if err != nil {
		return err
	}
	return serveDatagrams(ctx, conn, t)
}

// serveDatagrams serves t on a connection that keeps the bounds of each write, and closes it.
func serveDatagrams(ctx context.Context, conn net.Conn, t Terminal) error {
	ctx, cancel := context.WithCancelCause(ctx)
	var running sync.WaitGroup
	running.Go(func() { cancel(readDatagrams(conn, t)) })
	running.Go(func() { cancel(writeDatagrams(ctx, conn, t)) })
	<-ctx.Done()
	conn.Close()
	running.Wait()
	return context.Cause(ctx)
}

func readDatagrams(conn net.Conn, t Terminal) error {
	var (
		// The spare octet keeps an overlong datagram too long after it is truncated.
		buf, previous  = make([]byte, MaxUnit+fcsLen+1), make([]byte, 0, MaxUnit+1)
		repetitions    int
		since, changed time.Time
		fills          bool
	)
	for {
		n, err := readOrAlarm(conn, buf, fills, t)
		if errors.Is(err, io.EOF) {
			return errors.New("the far end closed the socket")
		} else if err != nil {
			return err
		}
		unit := buf[:max(n-fcsLen, 0)]
		t.Receive(unit)
		if !bytes.Equal(unit, previous) {
			previous, changed = append(previous[:0], unit...), time.Now()
			continue
		}
		repetitions++
		if repetitions == floodUnits {
			fills = fills || len(unit) == headerLen && time.Since(changed) >= steadyTime
			time.Sleep(floodTime - time.Since(since))
			repetitions, since = 0, time.Now()
		}
	}
}

// readOrAlarm reads a datagram, and has an alarm raised during a silence of a
// peer that fills its line. The socket stays open, since that peer may not accept another.
func readOrAlarm(conn net.Conn, buf []byte, fills bool, t Terminal) (int, error) {
	if fills {
		_ = conn.SetReadDeadline(time.Now().Add(silenceTime)) // It fails only if Read does.
	}
	n, err := conn.Read(buf)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		t.Alarm(true)
		_ = conn.SetReadDeadline(time.Time{})
		if n, err = conn.Read(buf); err == nil {
			t.Alarm(false)
		}
	}
	return n, err
}

func writeDatagrams(ctx context.Context, conn io.Writer, t Terminal) error {
	buf, rest := make([]byte, 0, MaxUnit+fcsLen), time.NewTimer(repeatInterval)
	defer rest.Stop()
	var free time.Time // when a timeslot would have sent all that was written
	for {
		datagram := append(t.Next(buf), 0, 0)
		if _, err := conn.Write(datagram); err != nil {
			return err
		}
		now := time.Now()
		if free.Before(now) {
			free = now
		}
		free = free.Add(time.Duration(len(datagram)+1) * octetTime) // One more octet stands for the flag.
		time.Sleep(free.Sub(now) - burst)

		rest.Reset(repeatInterval)
		if !wake.Wait(ctx, t.Pending(), rest.C) {
			return ctx.Err()
		}
	}
}
