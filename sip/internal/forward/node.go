// Package forward passes SIP messages between the nodes of a cluster. A request can reach a node that lacks its
// dialog, and a phone behind NAT can be reached only through the node that it has registered at, its edge.
// Package tunnel defines the packets that carry such messages.
//
// The package also holds requests for unknown dialogs while another node may claim them, or this node may yet
// resume their calls.
package forward

import (
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/tunnel"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Cluster carries packets between the nodes. It is a part of the interface of the same name in package sip.
type Cluster interface {
	Name() string
	Others() []string
	Send(node string, packet []byte)
}

// Config holds the parts of the SIP server that a node uses.
type Config struct {
	// Cluster is nil for a node on its own. Such a node forwards nothing, but holds requests if Resumed is set.
	Cluster Cluster
	// Resumed returns a time by which all calls that had lost their node have been resumed.
	Resumed   func() time.Time
	Transport *transport.Layer
	Bindings  *registrar.Bindings
	Log       *slog.Logger

	// HasDialog reports whether a leg with that local tag is at this node.
	HasDialog func(tag string) bool
	// IsTrunk reports whether a flow belongs to a trunk without a password.
	IsTrunk func(transport.Flow) bool
	// IsPeerHost reports whether any trunk has a peer on that host.
	IsPeerHost func(netip.Addr) bool
	// ProvenTrunks returns the names of the trunks that a flow's certificate proves.
	ProvenTrunks func(transport.Flow) []string
	// Verify checks credentials that use a nonce of this node.
	Verify func(*tunnel.VerifyRequest) registrar.Verdict
	// NewRequest prepares a message that another node has received for Dispatch.
	NewRequest func(*wire.Message, transport.Flow) transport.Request
	// Dispatch handles a request that another node has received, or that this node has kept waiting.
	Dispatch func(transport.Request, registrar.Verdict)
	// A request that was to be held goes to OnNoDialog if no node has its dialog or will resume it, to OnNoRoom if too
	// many requests are waiting, and to OnExpired once its sender has given up. Only the first calls for a response.
	OnNoDialog, OnNoRoom, OnExpired func(transport.Request)
}

// Node is one SIP server's part in forwarding. It is safe for concurrent use.
type Node struct {
	Config
	// Transactions is the server's transaction layer, which sends through the node.
	Transactions *transaction.Layer
	// Sockets sends from this node's own sockets, and Lacks reports whether a listener's floating address is at
	// another host. Outside tests, both are the Transport's.
	Sockets transaction.Sender
	Lacks   func(netip.Addr) bool

	unclaimed   unclaimed
	name        string
	budget      tunnel.Budget
	permissions *tunnel.Permissions
	// verifying holds each transport.Request whose credentials another node is checking, by the ID of its
	// tunnel.VerifyRequest. The budget limits their number.
	verifying sync.Map
}

// New returns a node.
func New(c Config) *Node {
	n := &Node{Config: c, Sockets: c.Transport, Lacks: c.Transport.Lacks, permissions: tunnel.NewPermissions()}
	n.Transactions, n.unclaimed.node = transaction.New(n), n
	if n.InCluster() {
		n.name = c.Cluster.Name()
		if n.Resumed == nil { // No dialog will move, but one may be at another node.
			n.Resumed = time.Now
		}
	}
	return n
}

// InCluster reports whether the node has a Cluster.
func (n *Node) InCluster() bool { return n.Cluster != nil }

// Hear acts on a packet from another node.
func (n *Node) Hear(packet []byte) error {
	sender, p, err := tunnel.Decode(packet)
	if err != nil || !n.InCluster() || sender == n.name {
		return err
	}
	switch p := p.(type) {
	case *tunnel.Inbound:
		return n.receive(sender, p)
	case *tunnel.Claim:
		n.unclaimed.claim(p)
	case *tunnel.Outbound:
		return n.sendForNode(sender, p)
	case *tunnel.SendFailure:
		n.Transactions.Fail(p.Branch, p.Method, fmt.Errorf("node %s has no way to it", sender))
	case *tunnel.VerifyRequest:
		n.publish(sender, &tunnel.VerifyResponse{ID: p.ID, Verdict: n.Verify(p)})
	case *tunnel.VerifyResponse:
		n.verified(p.ID, p.Verdict)
	}
	return nil
}

// Close drops the requests that wait. It may block for up to T1.
func (n *Node) Close() {
	n.unclaimed.close()
	n.verifying.Clear()
}

// publish sends a packet to one node, or to all the others if node is empty.
func (n *Node) publish(node string, p tunnel.Packet) { n.Cluster.Send(node, tunnel.Encode(n.name, p)) }

func (n *Node) reaches(node string) bool { return slices.Contains(n.Cluster.Others(), node) }

// isAlone reports whether no other node can be reached, as is always so outside a cluster.
func (n *Node) isAlone() bool { return !n.InCluster() || len(n.Cluster.Others()) == 0 }
