package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"strings"
	"time"
)

// graceLeases is how long the others get to find NATS again, once this node has.
const graceLeases = 3

// view is what a node knows of the others. All its times are of its own clock.
type view struct {
	peers  map[string]*peer // by their leases' names
	looked time.Time        // when the last look began
	since  time.Time        // from when no look has been missed
}

// peer is another lease than the node's current one.
type peer struct {
	lease
	owner    string
	revision uint64
	renewed  time.Time // when that revision was first seen
	alive    time.Time // it had all its calls then
	twin     bool      // it has been seen to renew under this node's name

	orphaned   time.Time // when it last left calls to others, unless they have been swept since
	swept      time.Time
	claiming   bool // a claim of this node's may be in its books
	unreadable bool // calls of a later release are left in them
}

func (p *peer) gone() bool { return p.State == Lost || p.State == Left }

// look reads every lease, and marks those that have lapsed.
func (n *Node) look(ctx context.Context) error {
	ctx, cancel := n.bounded(ctx)
	defer cancel()
	t, began := n.term.Load(), time.Now()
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
		if err != nil && !errors.Is(err, errConflict) { // it has renewed after all, or another was quicker
			return err
		}
		n.tickDue.raise()
		n.tell("")
	}
	n.sweepDue.raise()
	n.seat.wake()
	return nil
}

// update takes in what a look has found, and returns the leases that have lapsed.
func (n *Node) update(found map[string]peer, began time.Time) (lapsed []peer) {
	n.mu.Lock()
	defer n.mu.Unlock()
	v, now := &n.view, time.Now()
	if !n.inTouch.Load() || now.Sub(v.looked) > n.config.Lease {
		v.since = now
	}
	maps.DeleteFunc(v.peers, func(owner string, _ *peer) bool { return found[owner].revision == 0 })
	for owner, news := range found {
		p := v.peers[owner]
		if p == nil {
			p = &peer{owner: owner}
			v.peers[owner] = p
		}
		if news.revision != p.revision {
			n.note(p, news, now)
		} else if !p.gone() && n.hasLapsed(p, began) {
			lapsed = append(lapsed, *p)
		}
	}
	v.looked = began
	return lapsed
}

// note takes in a new revision of a lease.
func (n *Node) note(p *peer, news peer, now time.Time) {
	if news.gone() || news.Handed != p.Handed {
		p.orphaned = now
	}
	switch known := p.revision != 0; {
	case news.State == Up:
		p.alive = n.view.looked
		if known && news.Name == n.config.Node && !p.twin {
			p.twin = true
			n.log.Error("another node has this node's name: give each its own cluster.node", "node", news.Name, "started", news.Started)
		}
	case known && news.State != p.State && news.State == Lost:
		n.log.Warn("a node is lost", "node", news.Name, "calls", news.Kept)
	case known && news.State != p.State:
		n.log.Info("a node hands its calls over", "node", news.Name, "state", news.State)
	}
	p.lease, p.revision, p.renewed = news.lease, news.revision, now
}

// hasLapsed counts only the time in which this node could have seen a renewal.
// One with its own name is taken for its former run, and gets no grace.
func (n *Node) hasLapsed(p *peer, now time.Time) bool {
	length := time.Duration(p.Millis) * time.Millisecond
	grace := graceLeases * length
	if p.Name == n.config.Node && !p.twin || p.renewed.After(n.view.since) {
		grace = length
	}
	return now.Sub(p.renewed) > length && now.Sub(n.view.since) > grace
}

// Resumed returns a time by which every call that had lost its node has been
// resumed, here or elsewhere. It is for sip.Config.
func (n *Node) Resumed() time.Time {
	n.mu.Lock()
	defer n.mu.Unlock()
	complete := n.view.looked
	if leaving := n.leaving.Load(); leaving != nil && leaving.Before(complete) {
		complete = *leaving
	}
	for _, p := range n.view.peers {
		if (!p.gone() || !p.orphaned.IsZero()) && p.alive.Before(complete) {
			complete = p.alive
		}
	}
	return n.seat.resumed(complete)
}

// serves reports whether a peer can take calls over. The caller holds n.mu.
func (n *Node) serves(p *peer) bool {
	return p.State == Up && time.Since(p.alive) < time.Duration(p.Millis)*time.Millisecond
}

// isHeir reports whether this node is the first to claim a peer's calls: a node
// of the same name, else the one whose lease sorts first. It only saves the
// others a race that they would lose. The caller holds n.mu.
func (n *Node) isHeir(of *peer) bool {
	if of.Name == n.config.Node {
		return true
	}
	for _, p := range n.view.peers {
		if n.serves(p) && (p.Name == of.Name || p.owner < n.process) {
			return false
		}
	}
	return true
}
