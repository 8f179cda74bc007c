// Package loglimit limits the rate of log lines, so that neither a peer nor a lasting fault can fill the log.
package loglimit

import (
	"context"
	"log/slog"
	"sync"
	"time"
)

// Limiter limits one kind of line, for a caller that should not even build a line that would be skipped.
// Its zero value is ready for use, and it is safe for concurrent use.
type Limiter struct {
	mu               sync.Mutex
	periodStart      time.Time
	written, skipped int
}

// Allow reports whether a line may be written now. It allows one line in each period.
func (l *Limiter) Allow(now time.Time, period time.Duration) bool {
	_, ok := l.take(now, 1, period)
	return ok
}

// take reports whether a line may be written now, and how many were skipped since the last that was.
func (l *Limiter) take(now time.Time, lines int, period time.Duration) (skipped int, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.written == 0 || now.Sub(l.periodStart) >= period {
		l.periodStart, l.written = now, 0
	}
	if l.written == lines {
		l.skipped++
		return 0, false
	}
	l.written++
	skipped, l.skipped = l.skipped, 0
	return skipped, true
}

// Signalling is the lines a second that each part of the SS7 stack may log at each level.
const Signalling = 200

// New returns a logger that passes on at most the given number of lines a second at each level. The next line that
// passes gives the number skipped as lines_skipped. If out is nil, the logger is silent.
func New(out *slog.Logger, linesPerSecond int) *slog.Logger {
	if out == nil {
		return slog.New(slog.DiscardHandler)
	}
	return slog.New(handler{out.Handler(), linesPerSecond, new([4]Limiter)})
}

type handler struct {
	slog.Handler
	linesPerSecond int
	byLevel        *[4]Limiter // debug, info, warning and error
}

func (h handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.Handler = h.Handler.WithAttrs(attrs)
	return h
}

func (h handler) WithGroup(name string) slog.Handler {
	h.Handler = h.Handler.WithGroup(name)
	return h
}

func (h handler) Handle(ctx context.Context, line slog.Record) error {
	const step = slog.LevelWarn - slog.LevelInfo
	level := min(max(line.Level, slog.LevelDebug), slog.LevelError)
	skipped, ok := h.byLevel[(level-slog.LevelDebug)/step].take(line.Time, h.linesPerSecond, time.Second)
	if !ok {
		return nil
	}
	if skipped > 0 {
		line = line.Clone()
		line.AddAttrs(slog.Int("lines_skipped", skipped))
	}
	return h.Handler.Handle(ctx, line)
}
