package telemetry

import (
	"log/slog"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxHeld bounds how many records of a call may wait until it is known which of its numbers are restricted.
const maxHeld = 256

// follower logs and traces one call. Only the call's queue uses it.
type follower struct {
	log   *slog.Logger
	call  *ledger.Call
	trace *callTrace // nil if nothing is exported
	debug bool
	held  []call.Record // records that wait to be logged at debug level
}

func (w *follower) record(r call.Record) {
	if w.trace != nil {
		w.trace.add(r)
	}
	switch {
	case !w.debug:
	case w.call.Mask.Settled():
		for _, held := range w.held {
			w.logDetail(held)
		}
		w.held = nil
		w.logDetail(r)
	case len(w.held) < maxHeld:
		w.held = append(w.held, r)
	}

	switch r := r.(type) {
	case call.Panicked:
		w.logPanic(r)
	case call.Ended:
		w.logEnd()
	}
}
