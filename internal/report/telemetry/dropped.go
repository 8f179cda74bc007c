package telemetry

import "sync/atomic"

// logLinesDropped is global, because all loggers of the process write to the same standard error.
var logLinesDropped atomic.Uint64

// LogLinesDropped returns how many lines the loggers of NewLogger have dropped.
func LogLinesDropped() uint64 { return logLinesDropped.Load() }

// SpansDropped returns how many spans have not reached the collector.
func (t *Telemetry) SpansDropped() uint64 {
	if t.export == nil {
		return 0
	}
	l := &t.export.queue.lost
	l.mu.Lock()
	defer l.mu.Unlock()
	return uint64(l.total)
}
