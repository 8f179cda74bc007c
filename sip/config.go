package sip

import (
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip/internal/sessiontimer"
)

// These are the defaults for the fields that a Config leaves zero.
const (
	DefaultRealm         = "isthmus"
	DefaultRefresh       = time.Minute
	DefaultProbeFailures = 2
)

// Config describes a Server.
type Config struct {
	Listen []Endpoint
	Realm  string
	// Certificate is shown to users, and to the trunks that have no certificate of their own.
	Certificate *tls.Certificate
	DNS         DNS
	Trunks      []Trunk
	// Resumed is set if the server may resume the calls of other servers. It returns a time by which all calls that had lost
	// their server have been resumed. A request for an unknown dialog that came after that time waits, for up to 32 s,
	// instead of getting a 481. On Linux, such a server may also listen on a floating address that the host lacks for now.
	Resumed func() time.Time
	// Cluster, unless nil, joins the server to others. No revision changes it.
	Cluster Cluster
	// Refused, unless nil, is told of what is refused or dropped outside any call.
	// It must be safe for concurrent use, and neither block nor call the server. No revision changes it.
	Refused func(Refusal)
	// Logger gets what happens outside any call. Nil discards it.
	Logger *slog.Logger
}

// DNS says how the names of peers are looked up.
type DNS struct {
	// Server, if it is valid, is asked in place of the host's own DNS server.
	Server netip.AddrPort
	// Refresh is the time between look-ups. No call waits for one.
	Refresh time.Duration
}

// Trunk is a SIP or SIP-I trunk.
//
// A request belongs to the trunk that its connection's certificate proves; else
// to the first with a peer at its source address and port; else, unless a user
// is registered from there, to the only trunk with a peer at that address; else
// to the trunk of the user it authenticates as.
type Trunk struct {
	Name    string
	Profile interwork.Profile
	// Peers are where calls go, in order, and whose calls are accepted. If all
	// use TLS, nothing is accepted from them without it.
	Peers []Endpoint
	// Weights, if set, holds a weight for each of the Peers. They change the peers' order as [call.Order] does.
	Weights []int
	// Users get the calls for their name or number, in place of the peers.
	Users []User
	// NoResponse is how long a peer may stay silent after an INVITE before the next peer is tried. Zero means timer B (32
	// s), which is also the longest wait.
	NoResponse time.Duration
	Procedures

	// Advertise, if valid, is our address as the trunk's parties reach it through
	// NAT. Port 0 stands for the listener's.
	Advertise netip.AddrPort
	// MaxUDP, unless 0, is the size above which a request to a UDP peer tries TCP.
	MaxUDP int
	// KeepAlive, unless 0, is the time between keep-alives to users on UDP.
	KeepAlive time.Duration
	Probe     Probe
	TLS       Credentials
	Login     Login
	Headers   HeaderRules
}

// Probe describes the OPTIONS that find out whether a trunk's peers are up.
type Probe struct {
	// Interval is the time between probes. With zero, none is sent.
	Interval time.Duration
	// Failures is how many failed probes in a row mark a peer as down.
	Failures int
}

// Credentials are a trunk's certificates for TLS.
type Credentials struct {
	// Certificate is the one that the gateway shows, as client and as server.
	Certificate *tls.Certificate
	// CAs issue the peers' certificates. Nil stands for the host's own CAs.
	CAs *x509.CertPool
	// Names turns mutual authentication on, and needs CAs. Whoever shows a certificate with one of the names is the trunk's
	// peer, and nobody else is. Without Names, a peer that we connect to must show a certificate for its configured host.
	Names []string
}

// Login is our account with a provider that asks for digest authentication.
type Login struct {
	User, Password string
	// Realm is the only realm whose challenges are answered. If it is empty, any challenge is.
	Realm string
	// Register keeps the account registered with one of the trunk's peers.
	Register bool
}

// User is a softphone's account. Its name is unique among all trunks.
type User struct {
	Name, Password string
	// Number is the number that the user is called on and calls from.
	Number numberfmt.Number
	// Numbers override the trunk's settings in the user's calls.
	Numbers numberfmt.Settings
}

// Registration is a place where a user can be called now.
type Registration struct {
	User    string
	Contact string
	Source  Endpoint
	Expires time.Time
	// Node is the node of a Cluster that the phone has registered at.
	Node string
}

// Procedures says which optional procedures a trunk's dialogs use. Its zero
// value disturbs no peer that knows none of them.
type Procedures struct {
	PRACK     Reliability
	Redirects Redirects
	// Session is the session interval to ask for (RFC 4028). With zero a call
	// has one only if the peer asks.
	Session time.Duration
	// MinSession is the shortest interval that a peer may ask for. It is never
	// less than [MinSession].
	MinSession time.Duration
	// Overlap says that a peer may send a number in parts, by repeating its
	// INVITE (RFC 3578). A number that could go on then waits for NextDigit.
	Overlap bool
	// NextDigit is how long to wait for more digits. Zero means [DefaultNextDigit].
	NextDigit time.Duration
}

const (
	// MinSession is the shortest session interval that RFC 4028 allows.
	MinSession = sessiontimer.MinInterval
	// DefaultNextDigit is the shortest T10 (Q.764).
	DefaultNextDigit = 4 * time.Second
)

// Reliability says when provisional responses are reliable (RFC 3262).
type Reliability uint8

// These are the uses of PRACK. None of them causes an emergency call to be refused.
const (
	PRACKSupported Reliability = iota // PRACK is used with a peer that supports it.
	PRACKOff                          // PRACK is not offered, and a call that requires it is refused.
	PRACKRequired                     // PRACK is required in every call.
)

// Redirects says what a 300, 301 or 302 from a trunk may do.
type Redirects uint8

// These are the treatments of a redirect. None of them reaches a host that is no trunk's peer.
const (
	RedirectsOff    Redirects = iota // The call fails.
	RedirectsPeers                   // The call may go to another peer of the trunk.
	RedirectsRouted                  // The call may also go to a new number, by the routes from the trunk.
)
