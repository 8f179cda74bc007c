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
	"github.com/isthmus/isthmus/internal/lib/loglimit"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// Config is the section "cluster".
type Config struct {
	Name, Node string
	Servers    []string
	Replicas   int
	Lease      time.Duration
	// Secret is shared by the nodes, and is never sent to NATS.
	Secret string

	// At most one way to log in is set. NKey and Credentials are the contents of files.
	User, Password, Token string
	NKey, Credentials     []byte

	// TLS requires an encrypted connection. CAs are in PEM, and nil stands for the host's trusted roots.
	TLS         bool
	CAs         []byte
	Certificate *tls.Certificate
}

// Node is one process in a cluster. It is safe for concurrent use.
type Node struct {
	config       Config
	log          *slog.Logger
	ledger       *ledger.Ledger
	process      string // a random name for this run, and for the shard of the calls that it answers
	started      time.Time
	seed         maphash.Seed
	records      *cdr.Pending
	latestConfig atomic.Pointer[Config]

	// Join sets these fields, and they do not change after it.
	calls    *call.Switch
	resumers []call.Resumer
	election *election // nil unless the node shares circuits
	conn     *nats.Conn
	js       jetstream.JetStream
	stop     context.CancelFunc
	running  sync.WaitGroup

	// Each of these channels wakes one goroutine.
	renewDue, writeDue, claimDue chan struct{}

	renewing       sync.Mutex // held while the lease is written
	revision       uint64     // the revision of the lease's key
	epoch          atomic.Pointer[epoch]
	validUntil     atomic.Int64 // the time since started before which no other node can take the lease for expired
	storeReachable atomic.Bool  // whether the last renewal and reading of the leases succeeded
	announce       atomic.Bool  // whether the other nodes should read the next renewal at once
	leaving        atomic.Pointer[time.Time]
	final          atomic.Bool           // set once the node stops, even if it cannot hand over
	stopped        atomic.Bool           // set once nothing more will be written
	connErr        atomic.Pointer[error] // the connection's last error
	claimed        atomic.Uint64
	errorLog       loglimit.Limiter

	mu            sync.Mutex
	owned         map[string]*ownedCall // keyed by call id
	dirty         []*ownedCall
	foreignShards map[string]int // the number of owned calls in each shard other than this process's own
	writing       int            // the number of changed calls in the batch that is being written
	handedOver    int
	members       membership
}

// New returns a node that has opened nothing yet. The ledger must observe its switch.
func New(c Config, accounts *ledger.Ledger, log *slog.Logger) *Node {
	return &Node{
		config: c, log: log, ledger: accounts, process: rand.Text()[:10], started: time.Now(), seed: maphash.MakeSeed(),
		renewDue: make(chan struct{}, 1), writeDue: make(chan struct{}, 1), claimDue: make(chan struct{}, 1),
		owned: map[string]*ownedCall{}, foreignShards: map[string]int{}, members: membership{peers: map[string]*peer{}},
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
	n.running.Go(func() { n.maintainLease(ctx) })
	n.running.Go(func() { n.write(ctx) })
	n.running.Go(func() { n.claimOrphans(ctx) })
	n.running.Go(func() { n.settlePendingRecords(ctx) })
	if n.election != nil {
		n.running.Go(func() { n.election.run(ctx) })
	}
	return nil
}

// renewInterval is the time between two renewals of the lease.
func (n *Node) renewInterval() time.Duration { return n.config.Lease / 5 }

// withTimeout limits a request to the store, so that a second try still fits within the lease.
func (n *Node) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, 2*n.renewInterval())
}

// read returns what a key holds now, within the time that withTimeout allows.
func (n *Node) read(ctx context.Context, b *bucket, key string) (entry, error) {
	ctx, cancel := n.withTimeout(ctx)
	defer cancel()
	return b.get(ctx, key)
}
