package gateway

import (
	"errors"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/isthmus/isthmus/internal/config"
)

func logTables(log *slog.Logger, tables []config.Table) {
	for _, t := range tables {
		logTable(log, "table loaded", t)
	}
}

// reloadTables takes one file at a time, so that a bad one holds up no other,
// and only one table is ever in memory twice.
func reloadTables(tables []config.Table, log *slog.Logger) (changes []string, refused error) {
	if len(tables) == 0 {
		log.Info("there are no tables to reload, and the configuration is read only at the start")
	}
	for _, t := range tables {
		start := time.Now()
		if err := t.Reload(); err != nil {
			log.Warn("table refused: the old one stays in use", "table", t.Kind, "file", t.Path, "error", err)
			refused = errors.Join(refused, err)
		} else {
			logTable(log.With("took", time.Since(start).Round(time.Millisecond).String()), "table reloaded", t)
			changes = append(changes, "table "+t.Path+" read again")
		}
		debug.FreeOSMemory()
	}
	return changes, refused
}

func logTable(log *slog.Logger, message string, t config.Table) {
	summary := t.Summary()
	if len(summary.Ignored) > 0 {
		log = log.With("ignored_columns", summary.Ignored)
	}
	log.Info(message, "table", t.Kind, "file", t.Path, "rows", summary.Rows)
}
