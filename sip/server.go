package sip

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/maphash"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/roster"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/forward"
	"github.com/isthmus/isthmus/sip/internal/peer"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

// Server is the SIP side of a gateway. It is safe for concurrent use.
type Server struct {
	log          *slog.Logger
	transport    *transport.Layer
	transactions *transaction.Layer
	listeners    []Endpoint
	calls        *call.Switch
	tagSecret    string

	current atomic.Pointer[Revision]
	// revising is held to replace current. A REGISTER holds it for reading, so that no binding that an old password has
	// proved is stored after the change.
	revising sync.RWMutex
	tasks    map[task]func() // the running tasks, each with the function that stops it

	throttle   *registrar.Throttle
	bindings   registrar.Bindings
	overload   overload
	refusals   refusals
	challenges challenges
	paths      dialog.PathCache

	seed      maphash.Seed
	callLocks [256]sync.Mutex // the locks for dispatch, by a hash of the Call-ID

	node *forward.Node

	mu      sync.Mutex
	dialogs roster.Roster[leg] // the legs, by their local tag
}

// Listen opens the listeners and looks up the peers. Nothing is read until Serve.
func Listen(ctx context.Context, c Config) (*Server, error) {
	s := &Server{
		log:       cmp.Or(c.Logger, slog.New(slog.DiscardHandler)),
		tagSecret: rand.Text(),
		seed:      maphash.MakeSeed(),
		throttle:  registrar.NewThrottle(),
	}
	s.transport = transport.New(s.isPeerHost, s.security(), s.log)
	s.refusals.server, s.refusals.observe, s.challenges.refusals = s, c.Refused, &s.refusals
	s.transport.OnFault = s.refusals.fault
	s.node = s.newNode(c)
	s.transactions = s.node.Transactions
	if c.Resumed != nil {
		s.transport.AllowFloating()
	}
	if err := s.configure(ctx, c); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if c.Cluster != nil {
		s.shareLogins(c.Cluster)
	}
	return s, nil
}

func (s *Server) configure(ctx context.Context, c Config) error {
	for _, e := range c.Listen {
		addrs, err := peer.NewResolver(c.DNS.Server).Addresses(ctx, e.Host, e.Port)
		if err == nil {
			addrs[0], err = s.transport.Listen(e.Transport.network(), addrs[0])
		}
		if err != nil {
			return fmt.Errorf("cannot listen on %s: %w", e, err)
		}
		s.listeners = append(s.listeners, endpointOf(e.Transport.network(), addrs[0]))
	}
	first, err := s.revise(ctx, c, &Revision{listen: c.Listen, auth: registrar.NewAuthenticator("", nil)})
	if err == nil {
		s.current.Store(first.indexed())
	}
	return err
}

// Listeners returns the addresses that are listened on, in the Config's order.
func (s *Server) Listeners() []Endpoint { return slices.Clone(s.listeners) }

// Dialer is [Revision.Dialer] of the configuration in force.
func (s *Server) Dialer(trunk string) call.Dialer { return s.current.Load().Dialer(trunk) }

func (s *Server) trunk(name string) *trunk { return s.current.Load().trunks[name] }

// Registrations returns where the users of a trunk are registered, at any node.
func (s *Server) Registrations(trunk string) []Registration {
	var list []Registration
	if t := s.trunk(trunk); t != nil {
		for _, u := range t.Users {
			for _, b := range s.bindings.Of(u.Name) {
				list = append(list, Registration{u.Name, b.Contact, endpointOf(b.Flow.Network, b.Flow.Remote), b.Expires, b.Node})
			}
		}
	}
	return list
}

// Serve starts reading and returns. Calls go to the switch, which must know
// each trunk by the same name. It is called once, before any outgoing call. The
// switch's present routing serves until [Revision.Commit] brings another.
func (s *Server) Serve(calls *call.Switch) {
	s.calls, s.current.Load().routing = calls, calls.Routing()
	s.transport.Serve(s.receive)
	s.setTasks(s.current.Load().tasks())
}

// Close closes the sockets. To end calls properly, shut the switch down first.
func (s *Server) Close() error {
	s.setTasks(nil)
	s.node.Close()
	s.challenges.close()
	err := s.transport.Close()
	s.transactions.Close()
	return err
}

func (s *Server) addDialog(l *leg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.dialogs.Put(l.dialog.LocalTag, l)
}

func (s *Server) removeDialog(l *leg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.dialogs.Get(l.dialog.LocalTag) == l {
		s.dialogs.Delete(l.dialog.LocalTag)
	}
}

func (s *Server) findDialog(localTag string) *leg {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.dialogs.Get(localTag)
}

func (s *Server) pathOf(flow transport.Flow) *dialog.Path {
	return s.paths.Get(flow, flow.Advertised())
}
