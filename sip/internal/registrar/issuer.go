package registrar

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/netip"

	"github.com/icholy/digest"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds how credentials are checked whose nonce is another node's. Only
// that node can tell whether it is fresh, so that none passes once at each node.

// Issuer begins a nonce, and stands for the node that made it.
type Issuer [4]byte

// IssuerOf returns a node's.
func IssuerOf(node string) Issuer {
	sum := sha256.Sum256([]byte(node))
	return Issuer(sum[:])
}

// IssueAs names the node in all nonces. It precedes the first.
func (a *Authenticator) IssueAs(node string) { a.issuer = IssuerOf(node) }

// Verdict is what the issuer of a nonce makes of credentials. Zero is none.
type Verdict uint8

// The verdicts.
const (
	Stale Verdict = iota + 1
	Denied
	Proved
)

// Question returns a request's credentials, and who can judge them.
func (a *Authenticator) Question(req *wire.Message) (credentials string, of Issuer) {
	line, given := a.credentialsLine(req)
	if given != nil {
		raw, _ := hex.DecodeString(given.Nonce) // or it names nobody
		copy(of[:], raw)
	}
	return line, of
}

// Judge is Verify for a request that another node has.
func (a *Authenticator) Judge(credentials string, method wire.Method, source netip.Addr) Verdict {
	given, err := digest.ParseCredentials(credentials)
	if err == nil {
		_, err = a.verify(given, method, source)
	}
	switch {
	case err == nil:
		return Proved
	case errors.Is(err, ErrDenied):
		return Denied
	default:
		return Stale
	}
}

// Confirm is Verify with the issuer's verdict. This node's own passwords still
// count, since the two may be a reload apart.
func (a *Authenticator) Confirm(req *wire.Message, v Verdict) (user string, err error) {
	switch given := a.credentials(req); {
	case given == nil:
		return "", ErrNoCredentials
	case v != Stale && !a.proves(given, req.Method):
		return given.Username, ErrDenied
	case v != Proved:
		return given.Username, ErrStale
	default:
		return given.Username, nil
	}
}
