package telemetry

import (
	"log/slog"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/report/ledger"
)

// maxHeld bounds the records that wait for the mask to settle.
const maxHeld = 256

// watcher follows one call. Only the call's queue touches it.
type watcher struct {
	log   *slog.Logger
	call  *ledger.Call
	trace *callTrace // nil if nothing is exported
	debug bool
	held  []call.Record // for the debug log
}

func (w *watcher) record(r call.Record) {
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
