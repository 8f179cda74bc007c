package gateway

import (
	"log/slog"
	"runtime/debug"
	"sync"
	"time"

	"github.com/isthmus/isthmus/internal/config"
)

// handoverDelay is ample for a call that came just before a reload to be routed.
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

// handOver frees the portability tables that a reload has replaced, after a
// while. It returns a function that does so at once if it has not happened yet.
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
