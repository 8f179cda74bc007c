package sip

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"runtime/debug"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/forward"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
)

// Cluster joins a server to others that have the same trunks. They then reach
// each other's phones, and pass on the requests for each other's dialogs.
//
// Its methods are called on the path of messages: they must be safe for concurrent
// use, and neither block nor call the server. What it carries is trusted, and
// holds restricted numbers and digest responses.
type Cluster interface {
	// Name returns this node's name, which is not empty and stays the same after a restart.
	Name() string
	// Secret returns a random text that all nodes share, and that the store of records does not hold. It keeps the records
	// from revealing anything about a password. Without a secret, no registration is learnt.
	Secret() string
	// Others returns the names of the nodes that Send is thought to reach now.
	Others() []string
	// Send takes a packet to [Server.Hear] of one node, or of all other nodes if node is empty. Packets to one address keep
	// their order, and may be lost.
	Send(node string, packet []byte)
	// Changed asks that a user's [Server.Bindings] reach [Server.Learn] of every node. That includes nodes that start later,
	// and this node after a restart.
	Changed(user string)
}

// newNode returns the node through which the server sends, and which passes on what belongs to another server.
func (s *Server) newNode(c Config) *forward.Node {
	return forward.New(forward.Config{
		Cluster: c.Cluster, Resumed: c.Resumed, Transport: s.transport, Bindings: &s.bindings, Log: s.log,
		IsTrunk: s.isTrunk, IsPeerHost: s.isPeerHost, ProvenTrunks: s.provenTrunks,
		Verify: s.verifyForNode, NewRequest: s.newRequest, Dispatch: s.dispatch,
		HasDialog:  func(tag string) bool { return s.findDialog(tag) != nil },
		OnNoDialog: func(req transport.Request) { s.refuse(req, reasonUnknownDialog, 481) },
		OnNoRoom:   func(req transport.Request) { s.refusals.request(req, reasonOverload, 0, nil) },
		OnExpired:  func(req transport.Request) { s.refusals.request(req, reasonUnknownDialog, 0, nil) },
	})
}

// shareLogins lets the other nodes use this server's nonces and registrations. It must be called before Serve.
func (s *Server) shareLogins(c Cluster) {
	s.current.Load().auth.IssueAs(c.Name())
	s.bindings.Share(registrar.Sharing{Node: c.Name(), Secret: cmp.Or(c.Secret(), rand.Text()), Password: s.passwordOf, Changed: c.Changed})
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

// Learn takes in a record that [Server.Bindings] has returned at any node, and returns the user that it concerns. Records
// may come in any order, and more than once.
func (s *Server) Learn(record []byte) (user string, err error) { return s.bindings.Learn(record) }

// Hear acts on a packet from [Cluster.Send]. It must be called after Serve, and does not block.
func (s *Server) Hear(packet []byte) (err error) {
	defer func() {
		if r := recover(); r != nil {
			s.log.Error("panic while reading another node's packet", "panic", r, "stack", string(debug.Stack()))
			err = fmt.Errorf("panic: %v", r)
		}
	}()
	return s.node.Hear(packet)
}

func (s *Server) provenTrunks(from transport.Flow) (names []string) {
	for _, t := range s.current.Load().ordered {
		if t.provenBy(from) {
			names = append(names, t.Name)
		}
	}
	return names
}

func (s *Server) verifyForNode(q *tunnel.VerifyRequest) registrar.Verdict {
	if q.Method == sipgo.INVITE {
		s.challenges.answered(q.Source.Addr(), "")
	}
	return s.current.Load().auth.VerifyForNode(q.Credentials, q.Method, q.Source.Addr())
}
