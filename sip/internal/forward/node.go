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

// Server is what a node needs of its SIP server.
type Server interface {
	// HasDialog reports whether a leg with that local tag is at this node.
	HasDialog(tag string) bool
	// IsTrunk reports whether a flow belongs to a trunk without a password.
	IsTrunk(transport.Flow) bool
	// IsPeerHost reports whether any trunk has a peer on that host.
	IsPeerHost(netip.Addr) bool
	// ProvenTrunks returns the names of the trunks that a flow's certificate proves.
	ProvenTrunks(transport.Flow) []string
	// Receive handles a request that another node has received on a flow.
	Receive(*wire.Message, transport.Flow)
	// Dispatch handles a request again that this node has kept waiting.
	Dispatch(transport.Request, registrar.Verdict)
	// Refuse gives up a request that this node has been asked to hold.
	Refuse(transport.Request, Reason)
	// Verify checks credentials that use a nonce of this node.
	Verify(*tunnel.VerifyRequest) registrar.Verdict
}

// Reason says why a request for an unknown dialog is given up.
type Reason uint8

// These are the reasons. Only NoDialog calls for a response.
const (
	NoDialog Reason = iota // No node has the dialog, or will resume it.
	NoRoom                 // Too many requests are waiting.
	Expired                // The sender has given up by now.
)

// Config holds the parts of the SIP server that a node uses.
type Config struct {
	Server    Server
	Transport *transport.Layer
	Bindings  *registrar.Bindings
	Log       *slog.Logger
	// Sockets sends from this node's own sockets, and Lacks reports whether a listener's floating address is at
	// another host. Outside tests, both are the Transport's.
	Sockets transaction.Sender
	Lacks   func(netip.Addr) bool
	// Resumed returns a time by which all calls that had lost their node have been resumed. If it is nil outside
	// a cluster, no request is held.
	Resumed func() time.Time
}

// Node is one SIP server's part in forwarding. It is safe for concurrent use.
type Node struct {
	Config
	unclaimed unclaimed

	// Join sets these fields.
	cluster       Cluster
	name          string
	transactions  *transaction.Layer
	budget        *tunnel.Budget
	permissions   *tunnel.Permissions
	verifications verifications
}

// New returns a node outside any cluster. Such a node forwards nothing, but holds requests if c.Resumed is set.
func New(c Config) *Node {
	n := &Node{Config: c}
	n.unclaimed.node = n
	return n
}

// Join puts the node in a cluster, before the server serves. It returns the transaction layer that the server must
// use from then on, which sends through the node.
func (n *Node) Join(c Cluster) *transaction.Layer {
	n.cluster, n.name, n.transactions = c, c.Name(), transaction.New(n)
	n.budget, n.permissions = tunnel.NewBudget(), tunnel.NewPermissions()
	if n.Resumed == nil { // No dialog will move, but one may be at another node.
		n.Resumed = time.Now
	}
	return n.transactions
}

// InCluster reports whether Join has been called.
func (n *Node) InCluster() bool { return n.cluster != nil }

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
		n.transactions.Fail(p.Branch, p.Method, fmt.Errorf("node %s has no way to it", sender))
	case *tunnel.VerifyRequest:
		n.publish(sender, &tunnel.VerifyResponse{ID: p.ID, Verdict: n.Server.Verify(p)})
	case *tunnel.VerifyResponse:
		n.verified(p.ID, p.Verdict)
	}
	return nil
}

// Hold takes a request for a dialog that this node lacks, and offers it to the other nodes. It reports false if
// the dialog can be nowhere else, so that the request should get its 481 now.
func (n *Node) Hold(req transport.Request) bool { return n.unclaimed.hold(req) }

// Held returns the number of dialogs for which requests are held.
func (n *Node) Held() int {
	n.unclaimed.mu.Lock()
	defer n.unclaimed.mu.Unlock()
	return len(n.unclaimed.waiting)
}

// Close drops the requests that wait. It may block for up to T1.
func (n *Node) Close() {
	n.unclaimed.close()
	n.verifications.close()
}

// publish sends a packet to one node, or to all the others if node is empty.
func (n *Node) publish(node string, p tunnel.Packet) { n.cluster.Send(node, tunnel.Encode(n.name, p)) }

func (n *Node) reaches(node string) bool { return slices.Contains(n.cluster.Others(), node) }

// isAlone reports whether no other node can be reached, as is always so outside a cluster.
func (n *Node) isAlone() bool { return !n.InCluster() || len(n.cluster.Others()) == 0 }
