// Package m3ua provides the MTP service over IP (RFC 4666). An [Endpoint] either
// connects to signalling gateways as an ASP, or listens for ASPs as an SGP or
// IPSP. docs/reference/ss7-links.md describes its procedures and limits.
//
//	peer, err := m3ua.ParsePeer("sctp://192.0.2.1:2905")
//	endpoint, err := m3ua.New(m3ua.Config{Peers: []m3ua.Address{peer}, Destinations: []mtp.PointCode{2}})
//	err = endpoint.Start(user) // a user that sends through endpoint.Transfer
//	defer endpoint.Close()
//
// The package does not build on wmnsk/go-m3ua, which needs kernel SCTP and does not act on DUNA or DAVA.
package m3ua
