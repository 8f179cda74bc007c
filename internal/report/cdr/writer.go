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
	tick        = time.Second // between retries, syncs and looks at the file
)

// Config describes a Writer.
type Config struct {
	Path string
	Mode fs.FileMode // of the files that it creates
	// MaxSize and Daily say when the file is rotated. Zero values mean never.
	MaxSize int64
	Daily   bool
	// Keep is how long a rotated file stays. Zero is for ever.
	Keep             time.Duration
	Node             string
	RevealRestricted bool
	// Clustered gives the writer a [Pending].
	Clustered bool
}

// Stats are a Writer's counts since it was opened, and its state.
type Stats struct {
	Written, Lost, Errors uint64
	Queued                int64
}

// Writer appends records to a file from a goroutine of its own. While the file
// takes none they wait in the queue. It is safe for concurrent use.
type Writer struct {
	config     Config
	queue      chan *Record
	stop, done chan struct{}
	stopping   sync.Once
	pending    *Pending

	written, lost atomic.Uint64
	marked        atomic.Uint64 // of the lost, those whose marker has been written
	queued        atomic.Int64  // in the queue or the batch
	troubles      troubles

	mu       sync.Mutex
	unmarked loss // what did not fit the queue, and has no marker in the batch yet

	// Only the goroutine touches these.
	file  *file
	batch bytes.Buffer // whole lines
	lines []batched
}

// batched is a line of the batch.
type batched struct {
	lost uint64 // the count of a marker, and 0 for a record
	held *Held
}

// Open opens or creates the file, and starts to write.
func Open(c Config, log *slog.Logger) (*Writer, error) {
	return open(c, cmp.Or(log, slog.New(slog.DiscardHandler)), openFile, queueLength)
}

func open(c Config, log *slog.Logger, opener opener, length int) (*Writer, error) {
	w := &Writer{config: c, queue: make(chan *Record, length), stop: make(chan struct{}), done: make(chan struct{})}
	w.troubles.log = log.With("path", c.Path)
	w.file = &file{Config: c, opener: opener, warn: w.troubles.warn, torn: w.markTorn}
	if err := w.file.open(); err != nil {
		return nil, fmt.Errorf("cannot open the file of call records: %w", err)
	}
	if c.Clustered {
		var err error
		if w.pending, err = openPending(w); err != nil {
			w.troubles.log.Warn("pending call records cannot be kept, so a crash may lose one", "error", err)
		}
	}
	go w.run()
	return w, nil
}

// Pending returns nil if there is none, as for a nil Writer.
func (w *Writer) Pending() *Pending {
	if w == nil {
		return nil
	}
	return w.pending
}

// Write queues a record, which is the writer's from then on. It never waits:
// a record that does not fit is lost, and the file and the log will say so.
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
			w.troubles.log.Error("call records are being lost: the queue is full", "queued", cap(w.queue))
		}
		w.unmarked.Count++
		w.unmarked.Last = now
	}
}

// Stats returns the counts. A nil Writer has none.
func (w *Writer) Stats() Stats {
	if w == nil {
		return Stats{}
	}
	return Stats{w.written.Load(), w.lost.Load(), w.troubles.count.Load(), w.queued.Load()}
}

// Close writes what is queued, unless the file refuses or ctx ends first. Its
// error says how many calls have neither a record nor a marker.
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
		w.troubles.warn(w.pending.close())
	}()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for works := true; ; works = w.flush() {
		queue := w.queue
		if !works {
			queue = nil // a failing file is tried once a tick, and not once a call
		}
		select {
		case r := <-queue:
			w.add(r)
		case <-ticker.C:
			w.file.maintain()
			w.troubles.warn(w.pending.maintain())
		case <-w.stop:
			w.flush()
			return
		}
	}
}
