// Package registrar authenticates users (RFC 3261 22) and remembers where
// they can be called (RFC 3261 10). It also answers the challenges of others.
package registrar

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"sync"
	"time"

	"github.com/icholy/digest"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	nonceLifetime = 5 * time.Minute
	// maxNonces bounds the nonces in use by users who proved their password.
	maxNonces = 500_000
)

// Verdict is the result of checking credentials.
type Verdict uint8

// These are the verdicts. Nodes send them to each other, so their numbers must not change.
const (
	NoVerdict Verdict = iota // Nothing has been checked.
	Stale                    // The nonce has expired, was used before, or is another node's.
	Denied                   // The user is unknown, or the password is wrong.
	Proved
)

// Authenticator challenges requests and checks their credentials. A challenge
// costs no memory: its nonce carries its own time and signature.
type Authenticator struct {
	realm     string
	passwords map[string]string
	*nonces
}

type nonces struct {
	secret []byte
	issuer Issuer

	mu sync.Mutex
	// counts and older hold the highest nonce count seen for each nonce and user. Each of the two generations lasts at least
	// nonceLifetime, so dropping the older one forgets no live nonce.
	counts, older map[string]int
	rotated       time.Time
}

// NewAuthenticator returns an authenticator for passwords by user name.
func NewAuthenticator(realm string, passwords map[string]string) *Authenticator {
	return &Authenticator{realm, passwords, &nonces{secret: []byte(rand.Text()), counts: map[string]int{}, rotated: time.Now()}}
}

// With returns an authenticator for other passwords. The two share their nonces, so credentials that one has accepted are a
// replay to the other.
func (a *Authenticator) With(realm string, passwords map[string]string) *Authenticator {
	return &Authenticator{realm, passwords, a.nonces}
}

// Challenge returns the WWW-Authenticate header for a request from source. It
// offers MD5 alone, since common phones fail on a challenge they do not know.
func (a *Authenticator) Challenge(source netip.Addr, stale bool) wire.Header {
	var stamp [16]byte
	copy(stamp[:], a.issuer[:])
	binary.BigEndian.PutUint32(stamp[4:], uint32(time.Now().Unix()))
	rand.Read(stamp[8:])
	challenge := digest.Challenge{
		Realm: a.realm, Algorithm: "MD5", QOP: []string{"auth"}, Stale: stale,
		Nonce: hex.EncodeToString(append(stamp[:], a.sign(stamp[:], source)...)),
	}
	return wire.Header{Name: "WWW-Authenticate", Value: challenge.String()}
}

func (a *Authenticator) sign(stamp []byte, source netip.Addr) []byte {
	mac := hmac.New(sha256.New, a.secret)
	mac.Write(stamp)
	mac.Write(source.AsSlice())
	return mac.Sum(nil)[:16]
}

// Credentials are the contents of an Authorization header.
type Credentials struct {
	*digest.Credentials
	Line string // the header's value
}

// Credentials returns a request's credentials for our realm, unchecked, or nil if it has none.
func (a *Authenticator) Credentials(req *wire.Message) *Credentials {
	for _, line := range req.Lines("Authorization") {
		if given, err := digest.ParseCredentials(line); err == nil && given.Realm == a.realm {
			return &Credentials{given, line}
		}
	}
	return nil
}

// Verify checks the credentials of a request from source. The same credentials never pass twice.
func (a *Authenticator) Verify(given *Credentials, method wire.Method, source netip.Addr) Verdict {
	switch {
	case !a.issued(given.Nonce, source):
		// The nonce is checked first, so that the response to a foreign nonce says nothing about the password.
		return Stale
	case !a.proves(given, method):
		return Denied
	case !a.spend(given):
		return Stale
	default:
		return Proved
	}
}

func (a *Authenticator) issued(nonce string, source netip.Addr) bool {
	raw, err := hex.DecodeString(nonce)
	if err != nil || len(raw) != 32 || !hmac.Equal(raw[16:], a.sign(raw[:16], source)) {
		return false
	}
	return time.Since(time.Unix(int64(binary.BigEndian.Uint32(raw[4:])), 0)) < nonceLifetime
}

func (a *Authenticator) proves(given *Credentials, method wire.Method) bool {
	password, known := a.passwords[given.Username]
	challenge := digest.Challenge{Realm: a.realm, Nonce: given.Nonce}
	if given.QOP != "" {
		challenge.QOP = []string{"auth"}
	}
	want, err := digest.Digest(&challenge, digest.Options{
		Method: string(method), URI: given.URI, Count: given.Nc, Cnonce: given.Cnonce,
		Username: given.Username, Password: password,
	})
	return err == nil && hmac.Equal([]byte(want.Response), []byte(given.Response)) && known
}

// spend reports whether the nonce count is new, and records it. Counts are kept per user. Otherwise a stale response would
// tell one user that a guess at another's password was right.
func (a *Authenticator) spend(given *Credentials) bool {
	key, count := given.Nonce+given.Username, max(given.Nc, 1)
	if given.QOP == "" {
		// Without qop the count is not signed (RFC 2069), so a nonce serves only once.
		count = 1
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if time.Since(a.rotated) >= nonceLifetime {
		a.counts, a.older, a.rotated = map[string]int{}, a.counts, time.Now()
	}
	if count <= max(a.counts[key], a.older[key]) || len(a.counts) >= maxNonces {
		return false
	}
	a.counts[key] = count
	return true
}
