package sip

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

// Cluster joins a server to others that have the same trunks. They then reach
// each other's phones, and pass on the requests for each other's dialogs.
//
// Its methods are called on the path of messages: they must be safe for concurrent
// use, and neither block nor call the server. What it carries is trusted, and
// holds restricted numbers and digest responses.
type Cluster interface {
	// Name returns this node's, which is not empty and outlasts a restart.
	Name() string
	// Secret returns a random text that all nodes share, and that the store of
	// records does not hold. It keeps those from telling anything of a password.
	// Without one, no registration is learnt.
	Secret() string
	// Others returns the names of the nodes that Send is thought to reach now.
	Others() []string
	// Send takes a packet to [Server.Hear] of a node, or with "" of all others.
	// Packets to one address keep their order, and may be lost.
	Send(node string, packet []byte)
	// Changed asks that a user's [Server.Bindings] reach [Server.Learn] of every
	// node, also of one that starts later, as this one may.
	Changed(user string)
}

// member is a server's place in a cluster.
type member struct {
	server  *Server
	cluster Cluster
	name    string
	sockets transaction.Sender

	budget    *tunnel.Budget
	passages  *tunnel.Permissions
	questions questions
}

// enter puts the server in a cluster, before it serves.
func (s *Server) enter(c Cluster) {
	m := &member{server: s, cluster: c, name: c.Name(), sockets: s.transport, budget: tunnel.NewBudget(), passages: tunnel.NewPermissions()}
	s.member, s.transactions = m, transaction.New(m)
	s.current.Load().auth.IssueAs(m.name)
	s.bindings.Share(registrar.Sharing{Node: m.name, Secret: cmp.Or(c.Secret(), rand.Text()), Password: s.passwordOf, Changed: c.Changed})
	if s.unclaimed.complete == nil { // no dialog will move, but one may be elsewhere
		s.unclaimed.server, s.unclaimed.complete = s, time.Now
	}
}

func (s *Server) passwordOf(name string) string {
	if u := s.current.Load().users[name]; u != nil {
		return u.Password
	}
	return ""
}

// Bindings returns what this node has to tell its [Cluster] of a user's
// registrations, or nil, and how long that must be kept. It replaces all that
// this node has told of the user before.
func (s *Server) Bindings(user string) (record []byte, lasts time.Duration) {
	return s.bindings.Record(user)
}

// Learn takes in what [Server.Bindings] has returned at any node, and says whose
// it is. Records may come in any order, and more than once.
func (s *Server) Learn(record []byte) (user string, err error) { return s.bindings.Learn(record) }

// Hear acts on a packet from [Cluster.Send]. It follows Serve, and does not block.
func (s *Server) Hear(packet []byte) (err error) {
	defer func() {
		if r := recover(); r != nil {
			s.log.Error("panic while reading another node's packet", "panic", r, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	m := s.member
	sender, p, err := tunnel.Decode(packet)
	if err != nil || m == nil || sender == m.name {
		return err
	}
	switch p := p.(type) {
	case *tunnel.Inbound:
		return m.receive(sender, p)
	case *tunnel.Claim:
		s.unclaimed.taken(p)
	case *tunnel.Outbound:
		return m.carry(sender, p)
	case *tunnel.SendFailure:
		s.transactions.Fail(p.Branch, p.Method, fmt.Errorf("node %s has no way to it", sender))
	case *tunnel.VerifyRequest:
		m.answer(sender, p)
	case *tunnel.VerifyResponse:
		m.conclude(p.ID, p.Verdict)
	}
	return nil
}

func (m *member) post(node string, p tunnel.Packet) { m.cluster.Send(node, tunnel.Encode(m.name, p)) }

func (m *member) reaches(node string) bool { return slices.Contains(m.cluster.Others(), node) }

// isAlone is also true outside a cluster.
func (m *member) isAlone() bool { return m == nil || len(m.cluster.Others()) == 0 }
