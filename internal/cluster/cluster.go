// Package cluster lets answered calls outlive their node, through a key-value
// bucket of NATS JetStream.
//
// Each node renews a lease, and stores its answered calls under it. When a lease
// lapses or is given up, another node claims those calls. Every write names the
// revision that it replaces, so the store alone decides who has a call, and who
// writes its record. docs/cluster.md has the reasoning and the format.
package cluster

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"hash/maphash"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// Config is the section "cluster".
type Config struct {
	Name, Node string
	Servers    []string
	Replicas   int
	Lease      time.Duration
	// Secret is what the nodes share, and NATS never sees.
	Secret string

	// At most one way to log in is set. NKey and Credentials are the contents of files.
	User, Password, Token string
	NKey, Credentials     []byte

	// TLS makes it a must. CAs are in PEM, and nil stands for the host's.
	TLS         bool
	CAs         []byte
	Certificate *tls.Certificate
}

// Node is one process in a cluster. It is safe for concurrent use.
type Node struct {
	config  Config
	log     *slog.Logger
	ledger  *ledger.Ledger
	process string // tells this run from all others, and names the book of its calls
	born    time.Time
	seed    maphash.Seed
	records *cdr.Pending
	renewed atomic.Pointer[Config]

	// Fixed by Join.
	calls    *call.Switch
	resumers []call.Resumer
	seat     *seat // nil unless it shares circuits
	conn     *nats.Conn
	js       jetstream.JetStream
	stop     context.CancelFunc
	running  sync.WaitGroup

	// Each wakes one goroutine.
	tickDue, writeDue, sweepDue signal

	renewing   sync.Mutex // held while the lease is written
	revision   uint64     // of the lease
	term       atomic.Pointer[term]
	sureUntil  atomic.Int64 // from born: no other node deposes this one before then
	inTouch    atomic.Bool  // the last renewal succeeded
	newsworthy atomic.Bool  // the others should read the next renewal at once
	leaving    atomic.Pointer[time.Time]
	stopped    atomic.Bool           // nothing is written any more
	problem    atomic.Pointer[error] // the last that the connection had
	claimed    atomic.Uint64
	refused    time.Time // when the writer last logged a failure

	mu      sync.Mutex
	tenures map[string]*tenure // by the call's id
	dirty   []*tenure
	adopted map[string]int // how many of the tenures are in each book of another process
	writing int            // of the dirty, those that the writer has taken
	handed  int
	view    view
}

// New returns a node that has opened nothing yet. The ledger must observe its switch.
func New(c Config, accounts *ledger.Ledger, log *slog.Logger) *Node {
	return &Node{
		config: c, log: log, ledger: accounts, process: rand.Text()[:10], born: time.Now(), seed: maphash.MakeSeed(),
		tickDue: newSignal(), writeDue: newSignal(), sweepDue: newSignal(),
		tenures: map[string]*tenure{}, adopted: map[string]int{}, view: view{peers: map[string]*peer{}},
	}
}

// Join starts to store the calls of a switch whose Keeper the node is, and to
// resume those of other nodes. It does not wait for NATS, which may be down.
func (n *Node) Join(calls *call.Switch, resumers ...call.Resumer) error {
	n.calls, n.resumers = calls, resumers
	if err := n.connect(); err != nil {
		return err
	}
	var ctx context.Context
	ctx, n.stop = context.WithCancel(context.Background())
	n.running.Go(func() { n.tick(ctx) })
	n.running.Go(func() { n.write(ctx) })
	n.running.Go(func() { n.sweep(ctx) })
	n.running.Go(func() { n.settleLeftovers(ctx) })
	if n.seat != nil {
		n.running.Go(func() { n.seat.run(ctx) })
	}
	return nil
}

// beat is the time between renewals.
func (n *Node) beat() time.Duration { return n.config.Lease / 5 }

// bounded limits a request, so that another can follow within the lease.
func (n *Node) bounded(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, 2*n.beat())
}

// signal wakes a goroutine once, however often it is raised meanwhile.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// await reports false if the context ends first. A nil signal never comes, nor does a nil timeout.
func (s signal) await(ctx context.Context, timeout <-chan time.Time) bool {
	select {
	case <-s:
	case <-timeout:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}

func sleep(ctx context.Context, d time.Duration) bool { return signal(nil).await(ctx, time.After(d)) }
