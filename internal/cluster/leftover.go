package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/isthmus/isthmus/internal/report/cdr"
)

// Settle has the node decide on the pending records, those of its former runs too. It precedes Join.
func (n *Node) Settle(records *cdr.Pending) { n.records = records }

// receipt is what a later run needs to learn who has deleted a call's key: this
// process, and the call's book if that is another's.
func (t *tenure) receipt() string {
	if t.book == t.node.process {
		return t.book
	}
	return t.node.process + "." + t.book
}

// settleLeftovers finishes for former runs the calls that had ended there.
func (n *Node) settleLeftovers(ctx context.Context) {
	left := n.records.Left()
	total := len(left)
	for len(left) > 0 && sleep(ctx, n.beat()/4) {
		var settling sync.WaitGroup
		for first := range min(readers, len(left)) {
			settling.Go(func() {
				for i := first; i < len(left) && n.writable(); i += readers {
					if own, err := n.deleteLeftover(ctx, left[i]); err == nil {
						n.records.Settle(left[i], own)
						left[i] = nil
					}
				}
			})
		}
		settling.Wait()
		if left = slices.DeleteFunc(left, func(h *cdr.Held) bool { return h == nil }); len(left) == 0 {
			n.log.Info("settled the call records that the last run left pending", "records", total)
		}
	}
}

// deleteLeftover reports whether the record is the former run's to write. It
// deletes in that run's name, so that the answer stays the same if this one dies too.
func (n *Node) deleteLeftover(ctx context.Context, h *cdr.Held) (own bool, err error) {
	ctx, cancel := n.bounded(ctx)
	defer cancel()
	process, book, _ := strings.Cut(h.Receipt, ".")
	in, key := n.term.Load(), callPrefix+cmp.Or(book, process)+"."+h.ID
	for {
		e, err := in.get(ctx, key)
		switch {
		case err != nil:
			return false, err
		case e.revision == 0: // another node's mark would have lasted an hour
			return true, nil
		case e.deleted:
			return strings.HasPrefix(string(e.value), process+"-"), nil
		}
		if _, err = in.delete(key, e.revision, process+"-0", contestMarkTime).result(ctx); !errors.Is(err, errConflict) {
			n.tell(h.ID)
			return true, err
		}
	}
}
