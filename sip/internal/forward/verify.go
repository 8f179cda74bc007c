package forward

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

// verifyTimeout is how long the issuer of a nonce has to reply. After that, the user gets a new challenge.
const verifyTimeout = time.Second

// AskIssuer asks the node that issued a request's nonce to check its credentials, and reports whether there is
// such a node. If so, the request is later dispatched again, with the verdict.
func (n *Node) AskIssuer(req transport.Request, given *registrar.Credentials) bool {
	if !n.InCluster() {
		return false
	}
	others, issuer := n.Cluster.Others(), given.Issuer()
	i := slices.IndexFunc(others, func(node string) bool { return registrar.IssuerOf(node) == issuer })
	if i < 0 || !n.budget.Spend(tunnel.Login, req.Flow.Remote.Addr(), len(req.Wire)) {
		return false
	}
	id := rand.Uint64()
	n.verifying.Store(id, req)
	time.AfterFunc(verifyTimeout, func() { n.verified(id, registrar.Stale) })
	n.publish(others[i], &tunnel.VerifyRequest{ID: id, Credentials: given.Line, Method: req.Method, Source: req.Flow.Remote})
	return true
}

// verified dispatches the request that has waited for a verdict, unless it has had one already.
func (n *Node) verified(id uint64, verdict registrar.Verdict) {
	if req, found := n.verifying.LoadAndDelete(id); found {
		n.Dispatch(req.(transport.Request), verdict)
	}
}
