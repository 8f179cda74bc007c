package gateway

import (
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/config"
)

// handoverDelay gives a call that arrived just before a reload ample time to be routed with the old tables.
const handoverDelay = time.Second

func logTables(log *slog.Logger, tables []config.Table) {
	for _, t := range tables {
		summary, log := t.Summary(), log
		if len(summary.Ignored) > 0 {
			log = log.With("ignored_columns", summary.Ignored)
		}
		log.Info("table loaded", "table", t.Kind, "file", t.Path, "rows", summary.Rows)
	}
}

// handOver frees the number portability tables that a reload has replaced, after
// handoverDelay. It returns a function that frees them at once, if that has not happened yet.
func handOver(steps []func()) (now func()) {
	now = sync.OnceFunc(func() {
		for _, step := range steps {
			step()
		}
		if len(steps) > 0 {
			debug.FreeOSMemory()
		}
	})
	time.AfterFunc(handoverDelay, now)
	return now
}
