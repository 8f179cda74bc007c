package cdr

import (
	"bytes"
	"encoding/json"
	"slices"
	"time"
)

// flush writes until the queue and the batch are empty. It reports false if a write failed first.
func (w *Writer) flush() bool {
	for {
		for w.batch.Len() < batchSize && len(w.queue) > 0 {
			w.add(<-w.queue)
		}
		if err := w.writeBatch(); err != nil {
			w.errorLog.fail(err, w.Stats())
			return false
		}
		w.markOverflow()
		if len(w.queue) == 0 && w.batch.Len() == 0 {
			w.errorLog.recover(w.Stats())
			return true
		}
	}
}

func (w *Writer) add(r *Record) {
	if r.held != nil {
		w.batch.Write(r.held.line)
	} else {
		w.encodeRecord(&w.batch, r)
	}
	w.lines = append(w.lines, batchLine{held: r.held})
}

func (w *Writer) encodeRecord(to *bytes.Buffer, r *Record) {
	r.lineHeader = lineHeader{version, "call", w.config.Node}
	encode(to, r)
}

func encode(to *bytes.Buffer, line any) {
	e := json.NewEncoder(to)
	e.SetEscapeHTML(false)
	_ = e.Encode(line) // No field of a line can fail to encode.
}

// writeBatch writes the batch to the file, and removes from it the lines that were written completely.
func (w *Writer) writeBatch() error {
	if w.batch.Len() == 0 {
		return nil
	}
	if err := w.file.prepare(w.batch.Len()); err != nil {
		return err
	}
	n, err := w.file.append(w.batch.Bytes())
	lines := bytes.Count(w.batch.Next(n), []byte{'\n'})
	for _, line := range w.lines[:lines] {
		w.marked.Add(line.lost)
		if line.lost == 0 {
			w.pending.drop(line.held)
			w.written.Add(1)
			w.queued.Add(-1)
		}
	}
	w.lines = slices.Delete(w.lines, 0, lines)
	w.pending.Flush()
	return err
}

// markOverflow adds a loss marker to the batch if records have been dropped from a full queue since the last marker.
func (w *Writer) markOverflow() {
	w.mu.Lock()
	l := w.unmarked
	w.unmarked = lossMarker{}
	w.mu.Unlock()
	if l.Count > 0 {
		l.Reason = "queue_full"
		w.mark(l)
	}
}

// markTorn adds a loss marker for a record that a crash left half written.
func (w *Writer) markTorn(at time.Time) {
	w.lost.Add(1)
	w.mark(lossMarker{Count: 1, First: Time{at}, Last: Time{at}, Reason: "torn_line"})
}

func (w *Writer) mark(l lossMarker) {
	w.errorLog.log.Error("call records were lost", "records", l.Count, "reason", l.Reason)
	l.lineHeader = lineHeader{version, "lost", w.config.Node}
	encode(&w.batch, l)
	w.lines = append(w.lines, batchLine{lost: l.Count})
}
