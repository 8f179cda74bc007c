package cluster

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/isthmus/isthmus/internal/lib/loglimit"
)

// These limits apply to the packets that wait for NATS, and again to those that wait for the SIP server. Further packets are
// lost, as datagrams would be.
const (
	maxPackets = 16_384
	maxOctets  = 32 << 20
)

// SIP is what a Link needs of a sip.Server.
type SIP interface {
	Hear(packet []byte) error
	Bindings(user string) (record []byte, ttl time.Duration)
	Learn(record []byte) (user string, err error)
}

// Link is the node as a sip.Cluster. Its packets have a connection of their own,
// so that none delays a lease, and so that a node which has given its lease up
// can still release its last calls.
type Link struct {
	node *Node

	// Open sets these fields, and they do not change after it.
	sip     SIP
	conn    *nats.Conn
	stop    context.CancelFunc
	running sync.WaitGroup

	connected atomic.Bool // a copy of conn.IsConnected, which may block during a write
	outbox    chan *nats.Msg
	queued    atomic.Int64 // the octets in outbox
	warned    loglimit.Limiter

	registrations registrations
}

// NewLink returns a link that has opened nothing yet.
func (n *Node) NewLink() *Link {
	return &Link{
		node: n, outbox: make(chan *nats.Msg, maxPackets),
		registrations: registrations{due: make(chan struct{}, 1), own: map[string]bool{}, dirty: map[string]bool{}},
	}
}

// Open connects to NATS without waiting for it. Call it after the node's Join.
func (l *Link) Open(server SIP) (err error) {
	l.sip = server
	note := func(conn *nats.Conn) { l.connected.Store(conn.IsConnected()) }
	l.conn, err = l.node.dial(
		nats.NoEcho(), nats.ConnectHandler(note), nats.ReconnectHandler(note),
		nats.DisconnectErrHandler(func(conn *nats.Conn, _ error) { note(conn) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			l.warn("SIP messages between nodes may be lost", err)
		}),
	)
	if err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	if err := errors.Join(l.subscribe(""), l.subscribe(l.Name())); err != nil {
		l.conn.Close()
		return fmt.Errorf("cluster: %w", err)
	}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(context.Background())
	l.running.Go(func() { l.publish(ctx) })
	l.running.Go(func() { l.shareRegistrations(ctx) })
	return nil
}

// Close closes the link, which need not have been opened.
func (l *Link) Close() {
	if l.stop != nil {
		l.stop()
		l.conn.Close()
		l.running.Wait()
	}
}

// Name implements sip.Cluster.
func (l *Link) Name() string { return l.node.config.Node }

// Secret implements sip.Cluster.
func (l *Link) Secret() string { return l.node.config.Secret }

// Others implements sip.Cluster. While NATS carries packets but its store is unavailable, the list stays as it last was.
func (l *Link) Others() (names []string) {
	if !l.connected.Load() {
		return nil
	}
	n := l.node
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, p := range n.members.peers {
		if !p.gone() && p.Name != l.Name() && !slices.Contains(names, p.Name) {
			names = append(names, p.Name)
		}
	}
	return names
}

var errBacklog = errors.New("too many wait for NATS")

// Send implements sip.Cluster.
func (l *Link) Send(node string, packet []byte) {
	size := int64(len(packet))
	if l.queued.Add(size) <= maxOctets {
		select {
		case l.outbox <- &nats.Msg{Subject: l.subject(node), Data: packet}:
			return
		default:
		}
	}
	l.queued.Add(-size)
	l.warn("SIP messages between nodes are lost", errBacklog)
}

func (l *Link) publish(ctx context.Context) {
	for {
		select {
		case m := <-l.outbox:
			l.queued.Add(-int64(len(m.Data)))
			_ = l.conn.PublishMsg(m) // SIP retransmits or times out, and the node logs an outage.
		case <-ctx.Done():
			return
		}
	}
}

func (l *Link) subscribe(node string) error {
	s, err := l.conn.Subscribe(l.subject(node), func(m *nats.Msg) {
		if err := l.sip.Hear(m.Data); err != nil {
			l.warn("another node's packet cannot be read", err)
		}
	})
	if err != nil {
		return err
	}
	return s.SetPendingLimits(maxPackets, maxOctets)
}

func (l *Link) subject(node string) string {
	to := "all"
	if node != "" {
		to = token(node)
	}
	return "isthmus." + l.node.config.Name + ".sip." + to
}

// token stands for a name, which may hold anything, in a subject or a key.
func token(name string) string {
	sum := sha256.Sum256([]byte(name))
	return hex.EncodeToString(sum[:12])
}

// warn logs at most once a minute.
func (l *Link) warn(what string, err error) {
	if l.warned.Allow(time.Now(), time.Minute) {
		l.node.log.Warn(what, "error", err)
	}
}
