package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Scheme names a transport.
type Scheme string

// The transports.
const (
	SCTP        Scheme = "sctp"
	SCTPOverUDP Scheme = "sctp+udp"
	TCP         Scheme = "tcp"
)

const (
	m3uaPort      = 2905
	tunnelingPort = 9899 // RFC 6951, 5.1
	maxHosts      = 8
)

// Address is a parsed URL. A port of 0 is any that is free.
type Address struct {
	Scheme            Scheme
	Hosts, LocalHosts []string
	Port, LocalPort   uint16
	// UDPPort is 0 for a peer whose URL names none: see udpPorts.
	UDPPort, LocalUDPPort uint16
}

// Parse reads SCHEME://HOST[/HOST]…[:PORT][?OPTION=VALUE[&…]], as the address
// of a peer or as one to listen on.
func Parse(url string, listen bool) (Address, error) {
	a, err := parse(url, listen)
	if err != nil {
		return Address{}, fmt.Errorf("%q: %w", url, err)
	}
	return a, nil
}

func parse(url string, listen bool) (a Address, err error) {
	scheme, rest, _ := strings.Cut(url, "://")
	a.Scheme = Scheme(strings.ToLower(scheme))
	if !slices.Contains([]Scheme{SCTP, SCTPOverUDP, TCP}, a.Scheme) {
		return a, errors.New("want a URL that starts with sctp://, sctp+udp:// or tcp://")
	}
	rest, query, _ := strings.Cut(rest, "?")
	if a.Hosts, a.Port, err = parseHosts(strings.TrimSuffix(rest, "/"), m3uaPort); err != nil {
		return a, err
	}
	if a.Scheme == SCTPOverUDP && listen && a.Port != 0 {
		a.UDPPort = tunnelingPort
	}
	var seen []string
	for option := range strings.FieldsFuncSeq(query, func(r rune) bool { return r == '&' }) {
		key, value, _ := strings.Cut(option, "=")
		if slices.Contains(seen, key) {
			return a, fmt.Errorf("the option %s is given twice", key)
		}
		seen = append(seen, key)
		if err := a.setOption(key, value, listen); err != nil {
			return a, err
		}
	}
	switch {
	case len(a.Hosts) == 0:
		return a, errors.New("the host is missing")
	case a.Scheme != SCTP && max(len(a.Hosts), len(a.LocalHosts)) > 1:
		return a, errors.New("only sctp:// takes several hosts")
	case !listen && (a.Port == 0 || slices.Contains(seen, "udp_port") && a.UDPPort == 0):
		return a, errors.New("a peer's port cannot be 0")
	}
	return a, nil
}

func (a *Address) setOption(key, value string, listen bool) (err error) {
	switch {
	case key != "local" && key != "udp_port" && key != "local_udp_port":
		return fmt.Errorf("%q is no option: want local, udp_port or local_udp_port", key)
	case listen && key != "udp_port":
		return fmt.Errorf("the option %s is for a peer's address", key)
	case key == "local":
		a.LocalHosts, a.LocalPort, err = parseHosts(value, 0)
	case a.Scheme != SCTPOverUDP:
		return fmt.Errorf("the option %s is for sctp+udp://", key)
	case key == "udp_port":
		a.UDPPort, err = parsePort(value)
	default:
		a.LocalUDPPort, err = parsePort(value)
	}
	return err
}

// hostName requires a letter in the last label, so that a mistyped address is not taken for a name.
var hostName = regexp.MustCompile(`^([\w-]+\.)*[\w-]*[A-Za-z][\w-]*\.?$`)

func parseHosts(s string, port uint16) (hosts []string, _ uint16, err error) {
	if i := strings.LastIndexByte(s, ':'); i > strings.LastIndexByte(s, ']') {
		if port, err = parsePort(s[i+1:]); err != nil {
			return nil, 0, err
		}
		s = s[:i]
	}
	if s == "" {
		return nil, port, nil
	}
	for text := range strings.SplitSeq(s, "/") {
		host := strings.Trim(text, "[]")
		if _, err := netip.ParseAddr(host); text != bracket(host) || err != nil && !hostName.MatchString(host) {
			return nil, 0, fmt.Errorf("%q is no host: want a name, an IPv4 address or an IPv6 address in brackets, with / between several", text)
		}
		if slices.Contains(hosts, host) {
			return nil, 0, fmt.Errorf("the host %s is given twice", text)
		}
		hosts = append(hosts, host)
	}
	if len(hosts) > maxHosts {
		return nil, 0, fmt.Errorf("%d hosts are more than the limit of %d", len(hosts), maxHosts)
	}
	return hosts, port, nil
}

func parsePort(s string) (uint16, error) {
	port, err := strconv.ParseUint(s, 10, 16)
	if err != nil {
		return 0, fmt.Errorf("%q is no port: want a number up to 65535", s)
	}
	return uint16(port), nil
}

// udpPorts returns where a peer may be. A kernel takes the packets of all its
// SCTP ports at one UDP port, but a stack inside a program, such as pion, has
// only the port that the program binds.
func (a Address) udpPorts() []uint16 {
	if a.UDPPort != 0 {
		return []uint16{a.UDPPort}
	}
	return slices.Compact([]uint16{tunnelingPort, a.Port})
}

// String returns the URL, with its defaults spelt out.
func (a Address) String() string {
	var options []string
	if a.LocalHosts != nil || a.LocalPort != 0 {
		options = append(options, "local="+joinHosts(a.LocalHosts, a.LocalPort))
	}
	if a.UDPPort != 0 {
		options = append(options, fmt.Sprint("udp_port=", a.UDPPort))
	}
	if a.LocalUDPPort != 0 {
		options = append(options, fmt.Sprint("local_udp_port=", a.LocalUDPPort))
	}
	return strings.TrimSuffix(fmt.Sprintf("%s://%s?%s", a.Scheme, joinHosts(a.Hosts, a.Port), strings.Join(options, "&")), "?")
}

func joinHosts(hosts []string, port uint16) string {
	texts := make([]string, len(hosts))
	for i, host := range hosts {
		texts[i] = bracket(host)
	}
	return fmt.Sprintf("%s:%d", strings.Join(texts, "/"), port)
}

func bracket(host string) string {
	if strings.Contains(host, ":") {
		return "[" + host + "]"
	}
	return host
}
