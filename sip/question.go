package sip

import (
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

// questionTime is how long the issuer of a nonce has, before its user gets a new challenge.
const questionTime = time.Second

// questions are the requests that wait for a verdict on their credentials. The
// budget bounds them.
type questions struct {
	mu      sync.Mutex
	waiting map[uint64]question
}

type question struct {
	request
	timer *time.Timer
}

// ask reports whether a request's nonce is another node's, which has been asked
// about it. The request is then dispatched again, with the verdict.
func (m *member) ask(req request, auth *registrar.Authenticator) bool {
	if m == nil {
		return false
	}
	credentials, issuer := auth.IssuedCredentials(req.Message)
	others := m.cluster.Others()
	i := slices.IndexFunc(others, func(node string) bool { return registrar.IssuerOf(node) == issuer })
	if i < 0 || !m.budget.Spend(tunnel.Login, req.from.Remote.Addr(), len(req.Wire)) {
		return false
	}
	q, id := &m.questions, rand.Uint64()
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.waiting == nil {
		q.waiting = map[uint64]question{}
	}
	q.waiting[id] = question{req, time.AfterFunc(questionTime, func() { m.conclude(id, registrar.Stale) })}
	m.post(others[i], &tunnel.VerifyRequest{ID: id, Credentials: credentials, Method: req.Method, Source: req.from.Remote})
	return true
}

func (m *member) answer(sender string, q *tunnel.VerifyRequest) {
	if q.Method == sipgo.INVITE {
		m.server.challenges.answered(q.Source.Addr(), "")
	}
	m.post(sender, &tunnel.VerifyResponse{ID: q.ID, Verdict: m.server.current.Load().auth.VerifyForNode(q.Credentials, q.Method, q.Source.Addr())})
}

func (m *member) conclude(id uint64, verdict registrar.Verdict) {
	m.questions.mu.Lock()
	q, found := m.questions.waiting[id]
	delete(m.questions.waiting, id)
	m.questions.mu.Unlock()
	if found {
		q.timer.Stop()
		q.verdict = verdict
		m.server.dispatch(q.request)
	}
}

func (m *member) close() {
	if m == nil {
		return
	}
	m.questions.mu.Lock()
	defer m.questions.mu.Unlock()
	for _, q := range m.questions.waiting {
		q.timer.Stop()
	}
	m.questions.waiting = nil
}
