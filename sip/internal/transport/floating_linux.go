package transport

import "golang.org/x/sys/unix"

// bindFreely lets a socket bind an address that the host lacks. IP_FREEBIND also works on IPv6 sockets, and needs no
// privilege.
func bindFreely(fd uintptr) error {
	return unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_FREEBIND, 1)
}
