package transport

import (
	"encoding/binary"
	"net"
	"net/netip"
	"strconv"

	"golang.org/x/sys/unix"
)

// sockaddr is a sockaddr_in or a sockaddr_in6. A zone, which only a link-local
// address has, is looked up each time.
type sockaddr [unix.SizeofSockaddrInet6]byte

func (s *sockaddr) set(a netip.AddrPort) {
	binary.BigEndian.PutUint16(s[2:], a.Port())
	if a.Addr().Is4() {
		binary.NativeEndian.PutUint16(s[:], unix.AF_INET)
		*(*[4]byte)(s[4:]) = a.Addr().As4()
		return
	}
	binary.NativeEndian.PutUint16(s[:], unix.AF_INET6)
	*(*[16]byte)(s[8:]) = a.Addr().As16()
	if zone := a.Addr().Zone(); zone != "" {
		index, _ := strconv.Atoi(zone)
		if link, err := net.InterfaceByName(zone); err == nil {
			index = link.Index
		}
		binary.NativeEndian.PutUint32(s[24:], uint32(index))
	}
}

func (s *sockaddr) get() netip.AddrPort {
	port := binary.BigEndian.Uint16(s[2:])
	if binary.NativeEndian.Uint16(s[:]) == unix.AF_INET {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte(s[4:])), port)
	}
	ip := netip.AddrFrom16([16]byte(s[8:])).Unmap()
	if index := int(binary.NativeEndian.Uint32(s[24:])); index != 0 {
		zone := strconv.Itoa(index)
		if link, err := net.InterfaceByIndex(index); err == nil {
			zone = link.Name
		}
		ip = ip.WithZone(zone)
	}
	return netip.AddrPortFrom(ip, port)
}
