package forward

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

// verifyTimeout is how long the issuer of a nonce has to reply. After that, the user gets a new challenge.
const verifyTimeout = time.Second

// verifications holds the requests that wait for another node to check their credentials. The node's budget
// limits their number.
type verifications struct {
	mu      sync.Mutex
	waiting map[uint64]verification
}

type verification struct {
	request transport.Request
	timer   *time.Timer
}

// AskIssuer asks the node that issued a request's nonce to check its credentials, and reports whether there is
// such a node. If so, the request is later dispatched again, with the verdict.
func (n *Node) AskIssuer(req transport.Request, auth *registrar.Authenticator) bool {
	if !n.InCluster() {
		return false
	}
	credentials, issuer := auth.IssuedCredentials(req.Message)
	others := n.cluster.Others()
	i := slices.IndexFunc(others, func(node string) bool { return registrar.IssuerOf(node) == issuer })
	if i < 0 || !n.budget.Spend(tunnel.Login, req.Flow.Remote.Addr(), len(req.Wire)) {
		return false
	}
	v, id := &n.verifications, rand.Uint64()
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.waiting == nil {
		v.waiting = map[uint64]verification{}
	}
	v.waiting[id] = verification{req, time.AfterFunc(verifyTimeout, func() { n.verified(id, registrar.Stale) })}
	n.publish(others[i], &tunnel.VerifyRequest{ID: id, Credentials: credentials, Method: req.Method, Source: req.Flow.Remote})
	return true
}

// verified dispatches the request that has waited for a verdict, unless it has had one already.
func (n *Node) verified(id uint64, verdict registrar.Verdict) {
	v := &n.verifications
	v.mu.Lock()
	waiting, found := v.waiting[id]
	delete(v.waiting, id)
	v.mu.Unlock()
	if found {
		waiting.timer.Stop()
		n.Server.Dispatch(waiting.request, verdict)
	}
}

func (v *verifications) close() {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, waiting := range v.waiting {
		waiting.timer.Stop()
	}
	v.waiting = nil
}
