package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

const leasePrefix = "node."

// lease is the value of a node's key. Later versions only add fields, so that
// all nodes of a cluster can read it during an upgrade.
type lease struct {
	Version int       `json:"version"`
	Name    string    `json:"name"`
	State   State     `json:"state"`
	Started time.Time `json:"started"`
	Millis  int64     `json:"lease_ms"`
	Calls   int       `json:"calls"`
	Kept    int       `json:"kept"`
	// Shards are those in which the node may own calls.
	Shards []string `json:"books"`
	// HandedOver counts the calls that the node has handed over.
	HandedOver int `json:"handed"`
	// Circuits is set if the node shares circuits.
	Circuits *candidacy `json:"circuits,omitempty"`
}

func (l lease) bytes() []byte {
	value, _ := json.Marshal(l) // No field can fail to encode.
	return value
}

// epoch is the time for which a process holds one lease. An expired lease is never renewed, so any call that still names it
// as its owner is free to claim.
type epoch struct {
	*bucket
	number        uint32 // the epoch's number, from 1
	firstInBucket uint32 // the number of this process's first epoch in this bucket
	owner         string // the lease's name
}

// isOurs reports whether a lease's name is this process's, in any epoch.
func (n *Node) isOurs(owner string) bool { return strings.HasPrefix(owner, n.process+"-") }

// leaseValid reports whether the lease cannot have expired. Other nodes count from when they saw a renewal, and this node
// from when it sent it, so this node is the first to doubt.
func (n *Node) leaseValid() bool { return time.Since(n.started) < time.Duration(n.validUntil.Load()) }

// writable reports whether there is any point in writing calls.
func (n *Node) writable() bool {
	return n.storeReachable.Load() && n.leaseValid() && n.conn.IsConnected()
}

// maintainLease renews the node's lease and reads those of the other nodes, at each interval.
func (n *Node) maintainLease(ctx context.Context) {
	ticker := time.NewTicker(n.renewInterval())
	defer ticker.Stop()
	var reported string
	for wake.Wait(ctx, n.renewDue, ticker.C) {
		err := n.renew(ctx, n.state())
		if err == nil {
			err = n.readLeases(ctx)
		}
		switch was := n.storeReachable.Swap(err == nil); {
		case ctx.Err() != nil:
		case err != nil:
			if why := n.rootCause(err).Error(); why != reported {
				n.log.Warn("the cluster's store is unreachable; calls continue", "error", why)
				reported = why
			}
		case !was:
			reported = ""
			n.log.Info("connected to the cluster's store", "node", n.config.Node)
			wake.Signal(n.writeDue)
			n.election.wake()
		}
	}
}

func (n *Node) state() State {
	if n.leaving.Load() != nil {
		return Leaving
	}
	return Up
}

// renew writes the lease, or begins a new epoch if another node has marked the lease as lost.
func (n *Node) renew(ctx context.Context, state State) error {
	n.renewing.Lock()
	defer n.renewing.Unlock()
	ctx, cancel := n.withTimeout(ctx)
	defer cancel()
	b, err := openBucket(ctx, n.js, n.config)
	if err != nil {
		return err
	}
	if t := n.epoch.Load(); t == nil || t.bucketID != b.bucketID {
		n.beginEpoch(b)
	}
	for {
		t, sent := n.epoch.Load(), time.Since(n.started)
		announce := n.announce.Swap(false) || state != Up
		revision, err := t.put(leasePrefix+t.owner, n.revision, n.lease(state).bytes()).result(ctx)
		if err == nil {
			n.revision = revision
			n.validUntil.Store(int64(sent + n.config.Lease))
			if announce {
				n.notify("")
			}
			return nil
		}
		if !errors.Is(err, errConflict) {
			return err
		}
		e, err := t.get(ctx, leasePrefix+t.owner)
		if err != nil {
			return err
		}
		var stored lease
		n.revision = e.revision
		if json.Unmarshal(e.value, &stored) != nil || stored.State == Lost {
			n.log.Warn("this node's lease has expired; it drops the calls that other nodes have claimed")
			n.beginEpoch(b)
		} // Otherwise only the answer to a renewal was lost.
	}
}

// beginEpoch takes a new lease and has every call written again, which shows whether another node has claimed it.
func (n *Node) beginEpoch(b *bucket) {
	next := &epoch{bucket: b, number: 1, firstInBucket: 1}
	if last := n.epoch.Load(); last != nil {
		next.number, next.firstInBucket = last.number+1, last.firstInBucket
		if last.bucketID != b.bucketID {
			next.firstInBucket = next.number
			n.log.Warn("NATS has lost the cluster's bucket; this node stores its calls again")
		}
	}
	next.owner, n.revision = n.process+"-"+strconv.Itoa(int(next.number)), 0
	n.validUntil.Store(0)
	n.epoch.Store(next)
	n.markAllDirty()
}

func (n *Node) lease(state State) lease {
	l := lease{Version: 1, Name: n.config.Node, State: state, Started: n.started.UTC(), Millis: n.config.Lease.Milliseconds(), Calls: n.calls.Admitted()}
	n.mu.Lock()
	defer n.mu.Unlock()
	l.Kept, l.HandedOver, l.Circuits = len(n.owned), n.handedOver, n.election.candidacy()
	l.Shards = slices.AppendSeq([]string{n.process}, maps.Keys(n.foreignShards))
	for _, p := range n.members.peers {
		if p.claiming {
			l.Shards = append(l.Shards, p.Shards...)
		}
	}
	slices.Sort(l.Shards)
	l.Shards = slices.Compact(l.Shards)
	return l
}
