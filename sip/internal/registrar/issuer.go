package registrar

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"net/netip"

	"github.com/icholy/digest"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file checks credentials whose nonce another node has issued. Only that node
// knows whether the nonce has been used, so asking it prevents a replay at each node in turn.

// Issuer is the prefix of a nonce that identifies the node which made it.
type Issuer [4]byte

// IssuerOf returns the prefix of a node's nonces.
func IssuerOf(node string) Issuer {
	sum := sha256.Sum256([]byte(node))
	return Issuer(sum[:])
}

// IssueAs puts the node's prefix in all nonces. It must be called before the first challenge.
func (a *Authenticator) IssueAs(node string) { a.issuer = IssuerOf(node) }

// Verdict is the result of checking credentials at the node that issued their nonce.
type Verdict uint8

// These are the verdicts. NoVerdict means that no other node has been asked.
const (
	NoVerdict Verdict = iota
	Stale
	Denied
	Proved
)

// IssuedCredentials returns a request's credentials, and the issuer of their nonce.
func (a *Authenticator) IssuedCredentials(req *wire.Message) (credentials string, of Issuer) {
	line, given := a.credentialsLine(req)
	if given != nil {
		raw, _ := hex.DecodeString(given.Nonce) // A malformed nonce matches no node.
		copy(of[:], raw)
	}
	return line, of
}

// VerifyForNode is like Verify, for a request that another node has received.
func (a *Authenticator) VerifyForNode(credentials string, method wire.Method, source netip.Addr) Verdict {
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

// Confirm is like Verify, but relies on the issuer's verdict for the nonce. It still checks this node's own passwords, since
// only one of the two nodes may have reloaded its configuration.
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
