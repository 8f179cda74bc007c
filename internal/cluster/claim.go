package cluster

import (
	"context"
	"errors"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxClaims is how many are on their way at once.
const maxClaims = 256

// claims is one pass through the books of a peer, or through that of a seat.
type claims struct {
	node    *Node
	term    *term
	from    peer
	fence   uint64 // for a seat: the revision of its key
	pending []claim

	won        int
	unreadable int  // calls that a later release stored
	again      bool // a call may still be without a node
}

// claim is a call that this node has read, and has asked for.
type claim struct {
	book, id string
	stale    bool
	call     *call.Restored
	account  *ledger.Call
	swap     swap
}

func (c *claims) run(ctx context.Context) error {
	for _, book := range c.from.Books {
		if c.node.leaveToSeat(book) {
			continue
		}
		if err := c.scan(ctx, book); err != nil {
			return err
		}
	}
	return nil
}

func (c *claims) scan(ctx context.Context, book string) error {
	err := c.term.scan(ctx, callPrefix+book+".*", c.node.config.Lease, func(key string, e entry) error {
		c.consider(book, key, e)
		if len(c.pending) < maxClaims {
			return nil
		}
		return c.collect(ctx)
	})
	return errors.Join(err, c.collect(ctx))
}

// consider claims a call if it has no node.
func (c *claims) consider(book, key string, e entry) {
	n, id := c.node, key[strings.LastIndexByte(key, '.')+1:]
	h, rest := readHeading(e.value)
	orphan := h.owner == c.from.owner && (h.handed || c.from.gone())
	if c.fence != 0 {
		orphan = h.handed || !n.isOurs(h.owner)
	}
	switch held := n.find(id) != nil; {
	case rest.Err() != nil:
	case held || n.ledger.Find(id) != nil: // this node had it before, and the writer has yet to settle that
		c.again = c.again || orphan
		return
	case !orphan && !n.isOurs(h.owner): // ours is a claim whose answer was lost
		return
	}
	if !n.writable() || n.leaving.Load() != nil || c.fence != 0 && e.revision > c.fence {
		c.again = true
		return
	}
	next := claim{book: book, id: id, stale: !h.handed || h.claimed}
	next.call, _ = n.calls.Restore(rest, next.stale, n.resumers...) // the coder keeps the error
	next.account = ledger.Restore(id, rest)
	switch err := rest.End(); {
	case errors.Is(err, stored.ErrNewer):
		c.unreadable++
	case err != nil:
		n.log.Error("a stored call cannot be read, and is deleted", "key", key, "error", err)
		c.term.delete(key, e.revision, c.term.owner, contestMarkTime) // or the next pass does
	default:
		next.swap = c.term.put(key, e.revision, reheaded(e.value, heading{owner: c.term.owner, claimed: next.stale}))
		c.pending = append(c.pending, next)
	}
}

// collect resumes the calls whose claims have succeeded.
func (c *claims) collect(ctx context.Context) (failure error) {
	n := c.node
	for _, next := range c.pending {
		switch revision, err := next.swap.result(ctx); {
		case errors.Is(err, errConflict): // another node has it, or its own wrote once more
			c.again = true
		case err != nil:
			failure = err
		default:
			t := &tenure{node: n, book: next.book, revision: revision, claimed: next.stale}
			t.term.Store(c.term.number)
			t.landed.Store(true)
			n.ledger.Expect(next.account)
			next.call.Resume(next.id, t)
			n.claimed.Add(1)
			c.won++
		}
	}
	c.pending = c.pending[:0]
	return failure
}
