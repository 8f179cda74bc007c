package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/sip"
)

// address is an endpoint with its IP address, where that is known without DNS.
type address struct {
	sip.Endpoint
	ip netip.Addr // the zero value for a host name
}

func locate(e sip.Endpoint) address {
	if strings.EqualFold(e.Host, "localhost") { // RFC 6761 6.3
		return address{e, netip.AddrFrom4([4]byte{127, 0, 0, 1})}
	}
	ip, _ := netip.ParseAddr(e.Host)
	return address{e, ip.Unmap()}
}

// hostPort returns one spelling for all ways to write the address and port.
func (a address) hostPort() string {
	host := strings.ToLower(strings.TrimSuffix(a.Host, "."))
	if a.ip.IsValid() {
		host = a.ip.String()
	}
	return net.JoinHostPort(host, strconv.Itoa(int(a.Port)))
}

// collides reports whether a host would refuse to listen on both addresses.
func (a address) collides(b address) bool {
	wildcard := a.ip.IsValid() && a.ip.BitLen() == b.ip.BitLen() && (a.ip.IsUnspecified() || b.ip.IsUnspecified())
	samePort := (a.Transport == sip.UDP) == (b.Transport == sip.UDP) && a.Port == b.Port && a.Port != 0
	return samePort && (wildcard || a.hostPort() == b.hostPort())
}

var hostName = regexp.MustCompile(`^([\w-]+\.)*[\w-]+\.?$`)

// checkHost reports whether host is an IP address or a host name, and notes an error if it is neither.
func checkHost(v value, host string) bool {
	if _, err := netip.ParseAddr(host); err != nil && !hostName.MatchString(host) {
		v.Fail("%q is neither an IP address nor a host name", host)
		return false
	}
	return true
}

// checkURLPort reports whether the port of a URL is absent or in range, and notes an error if it is neither.
func checkURLPort(v value, port string) bool {
	if _, err := parsePort(port); err != nil && port != "" {
		v.Fail("want a port from 1 to 65535, found %s", port)
		return false
	}
	return true
}

// sipAddress is the address of a listener or a peer.
func sipAddress(use func(value, address)) form {
	return text("`udp://HOST:PORT`, `tcp://HOST:PORT` or `tls://HOST:PORT`", func(v value, text string) {
		e, err := sip.ParseEndpoint(text)
		switch a := locate(e); {
		case err != nil:
			v.Fail("%v", err)
		case !checkHost(v, e.Host):
		case a.ip.IsMulticast():
			v.Fail("%s is a multicast address", a.ip)
		default:
			use(v, a)
		}
	}).matching(`^(udp|tcp|tls)://.`)
}

func parsePort(text string) (uint16, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 16)
	if err != nil || n == 0 {
		return 0, fmt.Errorf("want a port from 1 to 65535, found %q", text)
	}
	return uint16(n), nil
}

// portRange is a range such as 16384-32767.
func portRange(first, last *uint16) form {
	return text("a range of ports, `FIRST-LAST`", func(v value, text string) {
		from, to, _ := strings.Cut(text, "-")
		*first, _ = parsePort(from)
		*last, _ = parsePort(to)
		if *first == 0 || *last < *first {
			v.Fail("want a range of ports, such as 16384-32767, found %q", text)
		}
	}).matching(`^[0-9]+ *- *[0-9]+$`)
}

func parseIP(text string) (netip.Addr, error) {
	ip := locate(sip.Endpoint{Host: strings.Trim(text, "[]")}).ip
	if !ip.IsValid() {
		return ip, fmt.Errorf("want an IP address, found %q", text)
	}
	return ip, nil
}

// udpAddress is an IP address and a UDP port. The port may be left out unless usualPort is 0.
func udpAddress(to *netip.AddrPort, usualPort uint16) form {
	phrase := "an IP address and a port"
	if usualPort != 0 {
		phrase = "an IP address, with a port that defaults to " + strconv.Itoa(int(usualPort))
	}
	return parsed(to, phrase, func(text string) (netip.AddrPort, error) {
		bare := strings.TrimPrefix(text, "udp://")
		if ip, err := parseIP(bare); err == nil && usualPort != 0 {
			return netip.AddrPortFrom(ip, usualPort), nil
		}
		colon := strings.LastIndexByte(bare, ':')
		ip, errIP := parseIP(bare[:max(colon, 0)])
		port, errPort := parsePort(bare[colon+1:])
		if errors.Join(errIP, errPort) != nil || ip.Is6() && bare[0] != '[' {
			return netip.AddrPort{}, fmt.Errorf("want an IP address and a port, such as 192.0.2.1:2427, found %q", text)
		}
		return netip.AddrPortFrom(ip, port), nil
	})
}

// networks is a list of networks, in which an address stands for itself.
func networks(to *[]netip.Prefix) form {
	return parsedList(to, "an IP address, or a network such as `192.0.2.0/24`", func(text string) (netip.Prefix, error) {
		if ip, err := parseIP(text); err == nil {
			return ip.WithZone("").Prefix(ip.BitLen())
		}
		prefix, err := netip.ParsePrefix(text)
		if err != nil {
			return prefix, fmt.Errorf("want an IP address or a network, such as 192.0.2.0/24, found %q", text)
		}
		return prefix.Masked(), nil
	})
}
