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
	// Books are those in which the node may own calls.
	Books []string `json:"books"`
	// Handed counts the calls that it has handed over.
	Handed int `json:"handed"`
	// Circuits is set if it shares any.
	Circuits *candidacy `json:"circuits,omitempty"`
}

func (l lease) bytes() []byte {
	value, _ := json.Marshal(l) // it has nothing that could fail
	return value
}

// term is the time for which a process holds one lease. A lease that has lapsed
// is never renewed, so whatever still bears its name is free to claim.
type term struct {
	*bucket
	number uint32 // from 1
	first  uint32 // the number of the first term in this bucket
	owner  string // the lease's name
}

// isOurs reports whether a lease's name is this process's, in any term.
func (n *Node) isOurs(owner string) bool { return strings.HasPrefix(owner, n.process+"-") }

// sure reports whether the lease cannot have lapsed. The others count from when
// they saw a renewal, and this node from when it sent it.
func (n *Node) sure() bool { return time.Since(n.born) < time.Duration(n.sureUntil.Load()) }

// writable reports whether there is any point in writing calls.
func (n *Node) writable() bool { return n.inTouch.Load() && n.sure() && n.conn.IsConnected() }

// tick renews the lease and reads the others', at each beat.
func (n *Node) tick(ctx context.Context) {
	ticker := time.NewTicker(n.beat())
	defer ticker.Stop()
	var reported string
	for n.tickDue.await(ctx, ticker.C) {
		err := n.renew(ctx, n.state())
		if err == nil {
			err = n.look(ctx)
		}
		switch was := n.inTouch.Swap(err == nil); {
		case ctx.Err() != nil:
		case err != nil:
			if why := n.explain(err).Error(); why != reported {
				n.log.Warn("the cluster's store is out of reach; calls go on", "error", why)
				reported = why
			}
		case !was:
			reported = ""
			n.log.Info("in touch with the cluster's store", "node", n.config.Node)
			n.writeDue.raise()
			n.seat.wake()
		}
	}
}

func (n *Node) state() State {
	if n.leaving.Load() != nil {
		return Leaving
	}
	return Up
}

// renew writes the lease, or takes a new one if that has lapsed.
func (n *Node) renew(ctx context.Context, state State) error {
	n.renewing.Lock()
	defer n.renewing.Unlock()
	ctx, cancel := n.bounded(ctx)
	defer cancel()
	b, err := openBucket(ctx, n.js, n.config)
	if err != nil {
		return err
	}
	if t := n.term.Load(); t == nil || t.epoch != b.epoch {
		n.beginTerm(b)
	}
	for {
		t, sent := n.term.Load(), time.Since(n.born)
		news := n.newsworthy.Swap(false) || state != Up
		revision, err := t.put(leasePrefix+t.owner, n.revision, n.lease(state).bytes()).result(ctx)
		if err == nil {
			n.revision = revision
			n.sureUntil.Store(int64(sent + n.config.Lease))
			if news {
				n.tell("")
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
			n.log.Warn("the other nodes took this one for lost; it drops the calls that they have claimed")
			n.beginTerm(b)
		} // else only the answer to a renewal was lost
	}
}

// beginTerm has every call written anew, which shows whose it is.
func (n *Node) beginTerm(b *bucket) {
	next := &term{bucket: b, number: 1, first: 1}
	if last := n.term.Load(); last != nil {
		next.number, next.first = last.number+1, last.first
		if last.epoch != b.epoch {
			next.first = next.number
			n.log.Warn("NATS has lost the cluster's bucket; this node stores its calls again")
		}
	}
	next.owner, n.revision = n.process+"-"+strconv.Itoa(int(next.number)), 0
	n.sureUntil.Store(0)
	n.term.Store(next)
	n.touchAll()
}

func (n *Node) lease(state State) lease {
	l := lease{Version: 1, Name: n.config.Node, State: state, Started: n.born.UTC(), Millis: n.config.Lease.Milliseconds(), Calls: n.calls.Admitted()}
	n.mu.Lock()
	defer n.mu.Unlock()
	l.Kept, l.Handed, l.Circuits = len(n.tenures), n.handed, n.seat.candidacy()
	l.Books = slices.AppendSeq([]string{n.process}, maps.Keys(n.adopted))
	for _, p := range n.view.peers {
		if p.claiming {
			l.Books = append(l.Books, p.Books...)
		}
	}
	slices.Sort(l.Books)
	l.Books = slices.Compact(l.Books)
	return l
}
