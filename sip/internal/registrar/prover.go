package registrar

import (
	"bytes"
	"io"
	"slices"

	"github.com/icholy/digest"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxChallenges is how many challenges one request answers: a proxy's, a server's, and one for a stale nonce.
const maxChallenges = 3

// challengers lists the status and headers by which a server and a proxy ask for credentials (RFC 3261 22).
var challengers = [...]struct {
	status        int
	asks, answers string
}{{401, "WWW-Authenticate", "Authorization"}, {407, "Proxy-Authenticate", "Proxy-Authorization"}}

// Prover answers the challenges to one request of ours.
type Prover struct {
	User, Password string
	Realm          string // the only realm to answer, or "" for any

	answered int
	open     [len(challengers)]struct {
		challenge *digest.Challenge
		count     int
	}
}

// Accept reports whether a response is a challenge that is worth answering. A second challenge from the same side means a
// wrong password, unless the nonce was stale. Of several algorithms, Accept takes the first that it knows (RFC 8760).
func (p *Prover) Accept(res *wire.Message) bool {
	for i, side := range challengers {
		if res.Status != side.status || p.answered == maxChallenges {
			continue
		}
		for _, line := range res.Lines(side.asks) {
			c, err := digest.ParseChallenge(line)
			if err != nil || !digest.CanDigest(c) || p.Realm != "" && c.Realm != p.Realm {
				continue
			}
			if p.open[i].challenge != nil && !c.Stale {
				return false
			}
			p.open[i].challenge, p.open[i].count = c, 0
			p.answered++
			return true
		}
	}
	return false
}

// Sign gives a request the credentials for each accepted challenge, in place of
// any that it had.
func (p *Prover) Sign(req *wire.Request) {
	for i, side := range challengers {
		open := &p.open[i]
		if open.challenge == nil {
			continue
		}
		open.count++
		credentials, err := digest.Digest(open.challenge, digest.Options{
			Method: string(req.Method), URI: req.URI, Count: open.count, Username: p.User, Password: p.Password,
			GetBody: func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(req.Body)), nil },
		})
		if err == nil { // Accept has checked that the algorithm is known.
			req.Headers = slices.DeleteFunc(slices.Clone(req.Headers), func(h wire.Header) bool { return h.Name == side.answers })
			req.Headers = append(req.Headers, wire.Header{Name: side.answers, Value: credentials.String()})
		}
	}
}
