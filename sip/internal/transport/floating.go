package transport

import (
	"net"
	"net/netip"
	"slices"
	"syscall"
)

// AllowFloating lets Listen take addresses that the host does not have yet.
func (l *Layer) AllowFloating() {
	l.listen = net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) (err error) {
		if failed := socket.Control(func(fd uintptr) { err = bindFreely(fd) }); failed != nil {
			return failed
		}
		return err
	}}
}

// FlowFrom is FlowTo, but keeps to a listener if the layer has it.
func (l *Layer) FlowFrom(network Network, listener, remote netip.AddrPort) (Flow, error) {
	if slices.Contains(l.locals, Flow{Network: network, Local: listener}) {
		return Flow{Network: network, Local: listener, Remote: remote}, nil
	}
	return l.FlowTo(network, remote)
}
