package m3ua

import "github.com/isthmus/isthmus/e1bridge/m3ua/internal/transport"

// Address is where a peer is, or where to listen. The zero value is no address.
type Address struct{ url transport.Address }

// ParsePeer reads a peer's URL, and neither resolves nor opens anything:
//
//	sctp://192.0.2.1/192.0.2.2:2905?local=198.51.100.1/198.51.100.2:2906
//	sctp+udp://stp.example:2905?udp_port=9899&local_udp_port=9899
//	tcp://[2001:db8::1]:2905
func ParsePeer(url string) (Address, error) {
	a, err := transport.Parse(url, false)
	return Address{a}, err
}

// ParseListen is ParsePeer for an address to listen on, where port 0 is any
// that is free, and udp_port is the only option.
func ParseListen(url string) (Address, error) {
	a, err := transport.Parse(url, true)
	return Address{a}, err
}

// IsZero reports whether there is no address.
func (a Address) IsZero() bool { return a.url.Scheme == "" }

// HasLocalPort reports whether the address names the port to connect from, and
// so can serve only one association.
func (a Address) HasLocalPort() bool { return a.url.LocalPort != 0 || a.url.LocalUDPPort != 0 }

// String returns the URL with its defaults spelt out, so that two ways of
// writing one address compare equal.
func (a Address) String() string {
	if a.IsZero() {
		return ""
	}
	return a.url.String()
}
