package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/lib/wake"
)

// graceLeases is how many lease times the other nodes get to reconnect to NATS, once this node has.
const graceLeases = 3

// membership is what a node knows of the others. All its times are by the node's own clock.
type membership struct {
	peers  map[string]*peer // keyed by lease name
	readAt time.Time        // when the last reading of the leases began
	since  time.Time        // since when no reading has been missed
}

// peer is any lease but the node's current one.
type peer struct {
	lease
	owner     string
	revision  uint64
	renewedAt time.Time // when that revision was first seen
	aliveAt   time.Time // the last time at which it is known to have had all its calls
	duplicate bool      // whether it has been seen to renew under this node's name

	orphanedAt time.Time // when it last left calls to others, or zero once those have been claimed
	claimedAt  time.Time
	claiming   bool // whether this node may have claimed a call in its shards
	unreadable bool // whether its shards have calls that a later release stored
}

func (p *peer) gone() bool { return p.State == Lost || p.State == Left }

// live reports whether the peer can take calls over.
func (p *peer) live() bool {
	return p.State == Up && time.Since(p.aliveAt) < time.Duration(p.Millis)*time.Millisecond
}

// contains reports whether any peer meets a test. The caller holds the node's lock.
func (m *membership) contains(test func(*peer) bool) bool {
	for _, p := range m.peers {
		if test(p) {
			return true
		}
	}
	return false
}

// anyPeer reports whether any peer meets a test. It takes the node's lock.
func (n *Node) anyPeer(test func(*peer) bool) bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.members.contains(test)
}

// readLeases reads every lease, and marks those that have expired as lost.
func (n *Node) readLeases(ctx context.Context) error {
	ctx, cancel := n.withTimeout(ctx)
	defer cancel()
	t, began := n.epoch.Load(), time.Now()
	keys, err := t.keys(ctx, leasePrefix+"*")
	if err != nil {
		return err
	}
	found := map[string]peer{}
	for _, key := range keys {
		e, err := t.get(ctx, key)
		if err != nil {
			return err
		}
		p := peer{owner: strings.TrimPrefix(key, leasePrefix), revision: e.revision}
		if p.owner != t.owner && !e.deleted && json.Unmarshal(e.value, &p.lease) == nil {
			found[p.owner] = p
		}
	}
	for _, p := range n.update(found, began) {
		p.State = Lost
		_, err := t.put(leasePrefix+p.owner, p.revision, p.bytes()).result(ctx)
		// A conflict means that the peer has renewed after all, or that another node marked it first.
		if err != nil && !errors.Is(err, errConflict) {
			return err
		}
		wake.Signal(n.renewDue)
		n.notify("")
	}
	wake.Signal(n.claimDue)
	n.election.wake()
	return nil
}

// update takes in the leases that were read, and returns those that have expired.
func (n *Node) update(found map[string]peer, began time.Time) (expired []peer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	v, now := &n.members, time.Now()
	if !n.storeReachable.Load() || now.Sub(v.readAt) > n.config.Lease {
		v.since = now
	}
	maps.DeleteFunc(v.peers, func(owner string, _ *peer) bool { return found[owner].revision == 0 })
	for owner, latest := range found {
		p := v.peers[owner]
		if p == nil {
			p = &peer{owner: owner}
			v.peers[owner] = p
		}
		if latest.revision != p.revision {
			n.noteRenewal(p, latest, now)
		} else if !p.gone() && n.hasExpired(p, began) {
			expired = append(expired, *p)
		}
	}
	v.readAt = began
	return expired
}

// noteRenewal takes in a new revision of a lease.
func (n *Node) noteRenewal(p *peer, latest peer, now time.Time) {
	if latest.gone() || latest.HandedOver != p.HandedOver {
		p.orphanedAt = now
	}
	switch known := p.revision != 0; {
	case latest.State == Up:
		p.aliveAt = n.members.readAt
		if known && latest.Name == n.config.Node && !p.duplicate {
			p.duplicate = true
			n.log.Error("another node has this node's name: give each its own cluster.node", "node", latest.Name, "started", latest.Started)
		}
	case known && latest.State != p.State && latest.State == Lost:
		n.log.Warn("a node is lost: its lease has expired", "node", latest.Name, "calls", latest.Kept)
	case known && latest.State != p.State:
		n.log.Info("a node hands its calls over", "node", latest.Name, "state", latest.State)
	}
	p.lease, p.revision, p.renewedAt = latest.lease, latest.revision, now
}

// hasExpired counts only the time in which this node could have seen a renewal. A peer with this node's name is taken for
// its former run, and gets no grace.
func (n *Node) hasExpired(p *peer, now time.Time) bool {
	length := time.Duration(p.Millis) * time.Millisecond
	grace := graceLeases * length
	if p.Name == n.config.Node && !p.duplicate || p.renewedAt.After(n.members.since) {
		grace = length
	}
	return now.Sub(p.renewedAt) > length && now.Sub(n.members.since) > grace
}

// Resumed returns a time by which every call that had lost its node has been
// resumed, here or elsewhere. It is for sip.Config.
func (n *Node) Resumed() time.Time {
	n.mu.Lock()
	defer n.mu.Unlock()
	complete := n.members.readAt
	if leaving := n.leaving.Load(); leaving != nil && leaving.Before(complete) {
		complete = *leaving
	}
	for _, p := range n.members.peers {
		if (!p.gone() || !p.orphanedAt.IsZero()) && p.aliveAt.Before(complete) {
			complete = p.aliveAt
		}
	}
	return n.election.resumed(complete)
}

// isSuccessor reports whether this node is the first to claim a peer's calls. That is a node of the same name, or else the
// one whose lease sorts first. The rule only saves the others a race: compare-and-swap decides. The caller holds n.mu.
func (n *Node) isSuccessor(of *peer) bool {
	precedes := func(p *peer) bool { return p.live() && (p.Name == of.Name || p.owner < n.process) }
	return of.Name == n.config.Node || !n.members.contains(precedes)
}
