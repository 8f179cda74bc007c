package mtp2

import (
	"context"
	"net"
	"time"
)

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
