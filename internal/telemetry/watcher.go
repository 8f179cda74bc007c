package telemetry

import (
	"log/slog"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/ledger"
)

// maxHeld bounds the records that wait for the mask to settle.
const maxHeld = 256

// entry is a record and its time.
type entry struct {
	call.Record
	at time.Time
}

// watcher follows one call. Only the call's queue touches it.
type watcher struct {
	log   *slog.Logger
	debug bool
	spans *spans // nil unless the call is sampled
	call  *ledger.Call
	held  []entry
}

func (w *watcher) record(r call.Record) {
	if w.call.Mask.Settled() {
		for _, e := range w.held {
			w.show(e)
		}
		w.held = nil
	}

	switch {
	case w.spans == nil && !w.debug:
	case w.call.Mask.Settled():
		w.show(entry{r, time.Now()})
	case len(w.held) < maxHeld:
		w.held = append(w.held, entry{r, time.Now()})
	}

	switch r := r.(type) {
	case call.Panicked:
		w.logPanic(r)
	case call.Ended:
		w.logEnd()
	}
}

func (w *watcher) show(e entry) {
	if w.debug {
		w.logDetail(e.Record)
	}
	if w.spans != nil {
		w.spans.add(e)
	}
}
