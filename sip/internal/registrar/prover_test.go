package registrar

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

func challenge(status int, lines ...string) *wire.Message {
	m, _ := wire.Parse(fmt.Appendf(nil, "SIP/2.0 %d x\r\nVia: SIP/2.0/UDP a\r\n%s\r\n\r\n", status, strings.Join(lines, "\r\n")))
	return m
}

func TestProver(t *testing.T) {
	const proxy, server = `Proxy-Authenticate: Digest realm="p", nonce="1", qop="auth"`, `WWW-Authenticate: Digest realm="s", nonce="2"`
	p, req := Prover{User: "kund", Password: "hemligt"}, wire.Request{Method: "INVITE", URI: "sip:a@b"}
	for i, step := range []struct {
		res  *wire.Message
		want bool
	}{
		{challenge(407, proxy), true},
		{challenge(407, proxy), false}, // the password is wrong
		{challenge(401, server+", algorithm=AKAv1-MD5", server+", algorithm=SHA-256", server), true},
		{challenge(401, server+", algorithm=SHA-256, stale=true"), true},
		{challenge(401, server+", stale=true"), false}, // one too many
	} {
		if got := p.Accept(step.res); got != step.want {
			t.Fatalf("step %d: accepted: %v", i, got)
		} else if got {
			p.Sign(&req)
		}
	}
	text := string(req.Bytes())
	if len(req.Headers) != 2 || !strings.Contains(text, "nc=00000003") || !strings.Contains(text, "algorithm=SHA-256") {
		t.Errorf("got:\n%s", text)
	}
}

func FuzzProver(f *testing.F) {
	f.Add(`Digest realm="a\"b", nonce="1", qop="auth-int", opaque="x", algorithm=SHA-256`)
	f.Fuzz(func(t *testing.T, value string) {
		p, req := Prover{User: "kund", Password: "hemligt"}, wire.Request{Method: "BYE", URI: "sip:a@b"}
		lines := strings.Count(string(req.Bytes()), "\n")
		if res := challenge(401, "WWW-Authenticate: "+value); res != nil && p.Accept(res) {
			p.Sign(&req)
			if strings.Count(string(req.Bytes()), "\n") != lines+1 {
				t.Fatalf("want one header more:\n%s", req.Bytes())
			}
		}
	})
}
