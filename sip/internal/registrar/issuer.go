package registrar

import (
	"crypto/sha256"
	"encoding/hex"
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

// Issuer returns the prefix of the credentials' nonce.
func (c *Credentials) Issuer() (prefix Issuer) {
	raw, _ := hex.DecodeString(c.Nonce) // A malformed nonce matches no node.
	copy(prefix[:], raw)
	return prefix
}

// VerifyForNode is like Verify, for the Authorization header of a request that another node has received.
func (a *Authenticator) VerifyForNode(line string, method wire.Method, source netip.Addr) Verdict {
	given, err := digest.ParseCredentials(line)
	if err != nil {
		return Stale
	}
	return a.Verify(&Credentials{given, line}, method, source)
}

// Confirm is like Verify, but relies on the issuer's verdict for the nonce. It still checks this node's own passwords, since
// only one of the two nodes may have reloaded its configuration.
func (a *Authenticator) Confirm(given *Credentials, method wire.Method, issuers Verdict) Verdict {
	switch {
	case issuers != Stale && !a.proves(given, method):
		return Denied
	case issuers != Proved:
		return Stale
	default:
		return Proved
	}
}
