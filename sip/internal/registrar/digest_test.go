package registrar

import (
	"crypto/md5"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

var source = netip.MustParseAddr("192.0.2.1")

// login answers a new challenge without qop, as RFC 2069 has it.
func login(t *testing.T, a *Authenticator, realm string) func(string) *wire.Message {
	_, nonce, _ := strings.Cut(a.Challenge(source, false).Value, `nonce="`)
	nonce, _, _ = strings.Cut(nonce, `"`)
	response := md5.Sum(fmt.Appendf(nil, "%x:%s:%x", md5.Sum([]byte("alice:"+realm+":secret")), nonce, md5.Sum([]byte("REGISTER:sip:h"))))
	return func(params string) *wire.Message {
		m, err := wire.Parse(fmt.Appendf(nil, "REGISTER sip:h SIP/2.0\nVia: SIP/2.0/UDP h\nFrom: sip:h\nTo: sip:h\nCall-ID: 1\nCSeq: 1 REGISTER\n"+
			`Authorization: Basic x`+"\n"+`Authorization: Digest username="alice",realm=%q,nonce=%q,uri="sip:h",response="%x"%s`+"\n\n", realm, nonce, response, params))
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
}

func TestNonceWithoutQopServesOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a := NewAuthenticator("realm", map[string]string{"alice": "secret"})
		verify := func(req *wire.Message, want Verdict) {
			t.Helper()
			if got := a.Verify(a.Credentials(req), req.Method, source); got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		if given := a.Credentials(login(t, a, "another realm")("")); given != nil {
			t.Errorf("got the credentials for another realm: %s", given.Line)
		}

		time.Sleep(nonceLifetime - time.Second)
		request := login(t, a, "realm")
		verify(request(""), Proved)
		verify(request(",nc=00000002"), Stale)
		time.Sleep(2 * time.Second) // into the next generation
		verify(request(""), Stale)

		time.Sleep(nonceLifetime)
		verify(login(t, a, "realm")(""), Proved)
		if n := len(a.counts) + len(a.older); n != 1 {
			t.Errorf("%d nonces are remembered", n)
		}
	})
}
