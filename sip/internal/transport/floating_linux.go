package transport

import "golang.org/x/sys/unix"

// bindFreely serves IPv6 sockets too, and needs no privilege.
func bindFreely(fd uintptr) error {
	return unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_FREEBIND, 1)
}
