package siptest

import (
	"crypto/md5"
	"fmt"
	"strings"
)

// Credentials answers the challenge of a 401 with MD5 and qop=auth (RFC 2617
// 3.2.2). count says how often its nonce has been used, this time included.
func Credentials(challenge *Message, user, password string, count int) Option {
	realm, nonce := challenge.Param("WWW-Authenticate", "realm"), challenge.Param("WWW-Authenticate", "nonce")
	return func(m *Message) {
		nc, cnonce := fmt.Sprintf("%08x", count), token()
		response := hash(hash(user, realm, password), nonce, nc, cnonce, "auth", hash(m.Method(), m.URI()))
		Header("Authorization", fmt.Sprintf(
			`Digest username=%q, realm=%q, nonce=%q, uri=%q, qop=auth, nc=%s, cnonce=%q, response=%q`,
			user, realm, nonce, m.URI(), nc, cnonce, response))(m)
	}
}

func hash(fields ...string) string {
	return fmt.Sprintf("%x", md5.Sum([]byte(strings.Join(fields, ":"))))
}

// Login sends a request, expects a 401, and sends it again with credentials.
// It returns that second request.
func (p *Peer) Login(req *Message, user, password string) *Message {
	p.t.Helper()
	var challenge *Message
	if p.Send(req).Is("INVITE") {
		challenge = p.Dialog(req).ExpectFailure(401)
	} else {
		challenge = p.expect("401", req.Get("Call-ID"))
	}
	return p.Send(p.Again(req, Credentials(challenge, user, password, 1)))
}

// Again builds a request anew, with a fresh branch and the next CSeq.
func (p *Peer) Again(req *Message, options ...Option) *Message {
	return req.With(Header("Via", p.via()), Header("CSeq", fmt.Sprint(req.CSeq()+1, " ", req.Method()))).With(options...)
}

// NewRegister builds a REGISTER of the peer's Contact for a user.
func (p *Peer) NewRegister(user string, options ...Option) *Message {
	record := "<sip:" + user + "@" + p.Target.String() + ">"
	return p.NewRequest("REGISTER", "", Header("From", record+";tag="+token()), Header("To", record)).With(options...)
}

// Register logs in as a user, registers, and returns the 200.
func (p *Peer) Register(user, password string, options ...Option) *Message {
	p.t.Helper()
	return p.expect("200", p.Login(p.NewRegister(user, options...), user, password).Get("Call-ID"))
}
