package cdr

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

const (
	queueLength = 50_000
	batchSize   = 64 << 10
	tick        = time.Second // the interval of retries, syncs and checks of the file
)

// Config describes a Writer.
type Config struct {
	Path string
	Mode fs.FileMode // the permissions of new files
	// MaxSize and Daily say when the file is rotated. Zero values mean never.
	MaxSize int64
	Daily   bool
	// Keep is how long a rotated file is kept. Zero means for ever.
	Keep             time.Duration
	Node             string
	RevealRestricted bool
	// Clustered gives the writer a [Pending].
	Clustered bool
}

// Stats counts a Writer's records and errors since it was opened, and the records that wait to be written.
type Stats struct {
	Written, Lost, Errors uint64
	Queued                int64
}

// Writer appends records to a file from its own goroutine. While the file cannot be written,
// records wait in a bounded queue. It is safe for concurrent use.
type Writer struct {
	config     Config
	queue      chan *Record
	stop, done chan struct{}
	stopping   sync.Once
	pending    *Pending

	written, lost atomic.Uint64
	marked        atomic.Uint64 // lost records whose marker has been written
	queued        atomic.Int64  // records in the queue or the batch
	errorLog      errorLog

	mu       sync.Mutex
	unmarked lossMarker // records dropped from a full queue that have no marker yet

	// Only the writer's goroutine uses these fields.
	file  *file
	batch bytes.Buffer // whole lines
	lines []batchLine
}

// batchLine describes one line of the batch.
type batchLine struct {
	lost uint64 // the count of a loss marker, or 0 for a record
	held *Held
}

// Open opens or creates the file, and starts to write.
func Open(c Config, log *slog.Logger) (*Writer, error) {
	return open(c, cmp.Or(log, slog.New(slog.DiscardHandler)), openFile, queueLength)
}

func open(c Config, log *slog.Logger, opener opener, length int) (*Writer, error) {
	w := &Writer{config: c, queue: make(chan *Record, length), stop: make(chan struct{}), done: make(chan struct{})}
	w.errorLog.log = log.With("path", c.Path)
	w.file = &file{Config: c, opener: opener, warn: w.errorLog.warn, torn: w.markTorn}
	if err := w.file.open(); err != nil {
		return nil, fmt.Errorf("cannot open the file of call records: %w", err)
	}
	if c.Clustered {
		var err error
		if w.pending, err = openPending(w); err != nil {
			w.errorLog.log.Warn("pending call records cannot be kept, so a crash may lose one", "error", err)
		}
	}
	go w.run()
	return w, nil
}

// Pending returns the writer's pending records, or nil if it keeps none or is nil itself.
func (w *Writer) Pending() *Pending {
	if w == nil {
		return nil
	}
	return w.pending
}

// Write queues a record, which the caller must not use afterwards. It never blocks: a record
// that does not fit the queue is lost, and both the file and the log report the loss.
func (w *Writer) Write(r *Record) {
	w.queued.Add(1)
	select {
	case w.queue <- r:
	default:
		w.queued.Add(-1)
		w.lost.Add(1)
		w.pending.drop(r.held)
		now := Time{time.Now()}
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.unmarked.Count == 0 {
			w.unmarked.First = now
			w.errorLog.log.Error("call records are being lost: the queue is full", "queued", cap(w.queue))
		}
		w.unmarked.Count++
		w.unmarked.Last = now
	}
}

// Stats returns the writer's counts, which are zero for a nil Writer.
func (w *Writer) Stats() Stats {
	if w == nil {
		return Stats{}
	}
	return Stats{w.written.Load(), w.lost.Load(), w.errorLog.count.Load(), w.queued.Load()}
}

// Close writes the queued records, unless a write fails or ctx ends first. Its error says
// how many calls have neither a record nor a loss marker.
func (w *Writer) Close(ctx context.Context) error {
	w.stopping.Do(func() { close(w.stop) })
	select {
	case <-w.done:
	case <-ctx.Done():
	}
	if missing := uint64(w.queued.Load()) + w.lost.Load() - w.marked.Load(); missing > 0 {
		return fmt.Errorf("%d call records were not written to %s", missing, w.config.Path)
	}
	return nil
}

func (w *Writer) run() {
	defer close(w.done)
	defer func() {
		w.file.close()
		w.errorLog.warn(w.pending.close())
	}()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for works := true; ; works = w.flush() {
		queue := w.queue
		if !works {
			queue = nil // A failing file is retried once a tick rather than once a call.
		}
		select {
		case r := <-queue:
			w.add(r)
		case <-ticker.C:
			w.file.maintain()
			w.errorLog.warn(w.pending.maintain())
		case <-w.stop:
			w.flush()
			return
		}
	}
}
