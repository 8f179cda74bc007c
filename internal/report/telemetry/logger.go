package telemetry

import (
	"bytes"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

const (
	logBuffer = 1 << 20 // bytes of lines that may wait to be written
	// logPause follows each write, so that a busy gateway writes many lines at once.
	logPause   = 50 * time.Millisecond
	flushLimit = 2 * time.Second
)

// logLinesDropped is global, because all loggers of the process write to the same standard error.
var logLinesDropped atomic.Uint64

// LogLinesDropped returns how many lines the loggers of NewLogger have dropped.
func LogLinesDropped() uint64 { return logLinesDropped.Load() }

// NewLogger returns a logger that never waits for w. Lines that do not fit its 1 MiB buffer, or that w fails to write,
// are dropped, and a later line gives their number. flush waits up to two seconds until all lines have been written.
func NewLogger(w io.Writer, level slog.Leveler, json bool) (logger *slog.Logger, flush func()) {
	newLogger := func(w io.Writer, level slog.Leveler) *slog.Logger {
		if json {
			return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level}))
		}
		return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level}))
	}
	s := &asyncWriter{out: w}
	s.notice = func(lines int) []byte {
		var line bytes.Buffer
		newLogger(&line, slog.LevelWarn).Warn("log lines dropped", "lines", lines)
		return line.Bytes()
	}
	return newLogger(s, level), s.flush
}

// asyncWriter buffers lines for a writer that may block. Its goroutine runs only while there is something to write.
type asyncWriter struct {
	out    io.Writer
	notice func(dropped int) []byte

	mu      sync.Mutex
	lines   []byte
	dropped int
	done    chan struct{} // not nil while the goroutine runs
}

// Write takes one whole line, as slog's handlers write them.
func (s *asyncWriter) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.lines)+len(line) > logBuffer {
		s.dropped++
		logLinesDropped.Add(1)
	} else {
		s.lines = append(s.lines, line...)
	}
	if s.done == nil {
		s.done = make(chan struct{})
		go s.drain()
	}
	return len(line), nil
}

func (s *asyncWriter) drain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	var spare []byte
	// Failed writes alone do not keep the loop running, because the writer may have failed permanently.
	for refused := 0; len(s.lines) > 0 || s.dropped > refused; {
		lines, dropped := s.lines, s.dropped
		s.lines, s.dropped = spare[:0], 0
		s.mu.Unlock()
		refused, spare = s.deliver(lines, dropped), lines
		time.Sleep(logPause)
		s.mu.Lock()
		s.dropped += refused
	}
	close(s.done)
	s.done, s.lines = nil, nil
}

// deliver writes lines, and then a notice of how many were dropped. It returns how many
// lines have been neither written nor reported.
func (s *asyncWriter) deliver(lines []byte, dropped int) int {
	if n, err := s.out.Write(lines); err != nil {
		refused := bytes.Count(lines[n:], []byte{'\n'})
		logLinesDropped.Add(uint64(refused))
		return dropped + refused
	}
	if dropped > 0 {
		if _, err := s.out.Write(s.notice(dropped)); err != nil {
			return dropped
		}
	}
	return 0
}

func (s *asyncWriter) flush() {
	s.mu.Lock()
	done := s.done
	s.mu.Unlock()
	if done == nil {
		return
	}
	select {
	case <-done:
	case <-time.After(flushLimit):
	}
}
