package cluster

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/internal/report/cdr"
)

// Settle has the node decide who writes each pending call record, including those of its former runs. Call it before Join.
func (n *Node) Settle(records *cdr.Pending) { n.records = records }

// receipt is what a later run needs to learn who has deleted a call's key: the name of this process, and the call's shard if
// that is not the process's own.
func (t *ownedCall) receipt() string {
	if t.shard == t.node.process {
		return t.shard
	}
	return t.node.process + "." + t.shard
}

// settlePendingRecords deletes the keys of calls that ended in a former run, and settles their records.
func (n *Node) settlePendingRecords(ctx context.Context) {
	left := n.records.Left()
	total := len(left)
	for len(left) > 0 && wake.Sleep(ctx, n.renewInterval()/4) {
		var settling sync.WaitGroup
		for first := range min(parallelReads, len(left)) {
			settling.Go(func() {
				for i := first; i < len(left) && n.writable(); i += parallelReads {
					if own, err := n.deleteEndedCall(ctx, left[i]); err == nil {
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

// deleteEndedCall reports whether the former run is the one to write the call's record. It deletes the key in that run's
// name, so that the answer stays the same if this run dies too.
func (n *Node) deleteEndedCall(ctx context.Context, h *cdr.Held) (own bool, err error) {
	ctx, cancel := n.withTimeout(ctx)
	defer cancel()
	process, shard, _ := strings.Cut(h.Receipt, ".")
	in, key := n.epoch.Load(), callPrefix+cmp.Or(shard, process)+"."+h.ID
	for {
		e, err := in.get(ctx, key)
		switch {
		case err != nil:
			return false, err
		case e.revision == 0: // Another node's tombstone would have lasted an hour.
			return true, nil
		case e.deleted:
			return strings.HasPrefix(string(e.value), process+"-"), nil
		}
		if _, err = in.delete(key, e.revision, process+"-0", contestedTombstoneTime).result(ctx); !errors.Is(err, errConflict) {
			n.notify(h.ID)
			return true, err
		}
	}
}
