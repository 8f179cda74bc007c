package telemetry

import (
	"log/slog"
	"sync"
	"time"
)

// reportEvery is the least time between two reports of one kind of loss.
const reportEvery = 30 * time.Second

// losses logs lost spans or traces. It logs the first loss at once, and then a sum at intervals.
type losses struct {
	log           *slog.Logger
	message, unit string

	mu         sync.Mutex
	unreported int
	total      int
	latest     error
	quiet      *time.Timer // runs while reports are held back
}

func (l *losses) add(n int, why error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.unreported, l.total, l.latest = l.unreported+n, l.total+n, why
	if l.quiet == nil {
		l.report()
		l.quiet = time.AfterFunc(reportEvery, l.tick)
	}
}

func (l *losses) tick() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.unreported == 0 {
		l.quiet = nil
		return
	}
	l.report()
	l.quiet.Reset(reportEvery)
}

// close reports what has been held back.
func (l *losses) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.quiet != nil {
		l.quiet.Stop()
	}
	if l.unreported > 0 {
		l.report()
	}
}

func (l *losses) report() {
	l.log.Warn(l.message, l.unit, l.unreported, "total", l.total, "error", l.latest)
	l.unreported = 0
}
