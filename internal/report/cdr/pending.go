package cdr

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strconv"
	"sync"
)

const (
	pendingSuffix = ".pending"
	// compactSize is how many bytes of settled records the pending file may hold before it is rewritten.
	compactSize = 1 << 20
	// searchedTail is how much of the record file's end is searched for pending records that were written
	// after all. It covers a second of records, by which the two files may disagree after a power cut.
	searchedTail = 8 << 20
)

// Pending keeps the records of a cluster's released calls in a second file, until the cluster's store has
// decided which node writes them. A node that crashes after that decision, or stops before it, completes
// the work at its next start. Pending is safe for concurrent use, and a nil Pending keeps nothing.
type Pending struct {
	writer *Writer
	path   string
	left   []*Held

	mu        sync.Mutex
	held      map[uint64]*Held
	serial    uint64
	unwritten []byte // lines that have not been written to the file yet

	writing sync.Mutex // guards the fields below; never taken on a call's queue
	file    *os.File
	spare   []byte
	size    int
	synced  int   // the size at the last sync
	failure error // a failed write, after which the file lacks lines until it is rewritten
}

// Held is one record that is pending.
type Held struct {
	// ID and Receipt are those of the record's [ledger.Call].
	ID, Receipt string

	serial uint64
	line   []byte
}

// pendingLine is a line of the pending file. A line without a record marks the earlier line with its serial as settled.
type pendingLine struct {
	Version int             `json:"version"`
	Serial  uint64          `json:"serial"`
	Receipt string          `json:"receipt"`
	Record  json.RawMessage `json:"record"`
}

func appendSerial(to []byte, serial uint64) []byte {
	return strconv.AppendUint(append(to, `{"version":1,"serial":`...), serial, 10)
}

func (h *Held) appendTo(to []byte) []byte {
	receipt, _ := json.Marshal(h.Receipt) // A string cannot fail to encode.
	to = append(append(append(appendSerial(to, h.serial), `,"receipt":`...), receipt...), `,"record":`...)
	return append(append(to, h.line[:len(h.line)-1]...), "}\n"...)
}

// openPending loads the records that the last run left pending. It returns nil if the records go to
// a symbolic link or a device, such as /dev/stdout, because no second file can be kept beside those.
func openPending(w *Writer) (*Pending, error) {
	if info, err := os.Lstat(w.config.Path); err != nil || !info.Mode().IsRegular() {
		return nil, err
	}
	p := &Pending{writer: w, path: w.config.Path + pendingSuffix, held: map[uint64]*Held{}}
	text, err := os.ReadFile(p.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	for line := range bytes.Lines(text) {
		var l pendingLine
		var record struct{ ID string }
		switch {
		case json.Unmarshal(line, &l) != nil: // The line is torn, so the call's key cannot have been deleted yet.
		case l.Version != 1:
			return nil, errors.New(p.path + " is of a later release")
		case json.Unmarshal(l.Record, &record) == nil:
			p.held[l.Serial], p.serial = &Held{record.ID, l.Receipt, l.Serial, append(l.Record, '\n')}, max(p.serial, l.Serial)
		default:
			delete(p.held, l.Serial)
		}
	}
	if len(p.held) > 0 {
		written, err := w.file.lastIDs()
		if err != nil {
			return nil, err
		}
		maps.DeleteFunc(p.held, func(_ uint64, h *Held) bool { return written[h.ID] })
		p.left = slices.Collect(maps.Values(p.held))
	}
	if err := p.rewrite(); err != nil {
		return nil, err
	}
	return p, nil
}

// lastIDs returns the ids of the records at the end of the file.
func (f *file) lastIDs() (map[string]bool, error) {
	tail, ids := make([]byte, min(f.size, searchedTail)), map[string]bool{}
	_, err := f.handle.ReadAt(tail, f.size-int64(len(tail)))
	for line := range bytes.Lines(tail) {
		var record struct{ ID string }
		if json.Unmarshal(line, &record) == nil {
			ids[record.ID] = true
		}
	}
	return ids, err
}

// hold makes a record pending. It does not wait for the file.
func (p *Pending) hold(r *Record, receipt string) {
	if p == nil {
		return
	}
	var line bytes.Buffer
	p.writer.encodeRecord(&line, r)
	r.held = &Held{ID: r.ID, Receipt: receipt, line: line.Bytes()}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.serial++
	r.held.serial, p.held[p.serial] = p.serial, r.held
	p.unwritten = r.held.appendTo(p.unwritten)
}

// drop forgets a record that has been written, or that this node will not write. It does nothing if h is nil.
func (p *Pending) drop(h *Held) {
	if h == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.held, h.serial)
	p.unwritten = append(appendSerial(p.unwritten, h.serial), "}\n"...)
}

// Left returns the records that earlier runs left pending, on its first call only. Each must be passed to Settle.
func (p *Pending) Left() (left []*Held) {
	if p != nil {
		left, p.left = p.left, nil
	}
	return left
}

// Settle writes a record that Left returned if this node owns it, and otherwise drops it.
func (p *Pending) Settle(h *Held, own bool) {
	if own {
		p.writer.Write(&Record{held: h})
	} else {
		p.drop(h)
	}
}

// Flush writes the pending records to their file, so that they survive a crash. It must be
// called before a call's key is deleted from the cluster's store.
func (p *Pending) Flush() {
	if p == nil {
		return
	}
	p.writing.Lock()
	defer p.writing.Unlock()
	p.mu.Lock()
	p.unwritten, p.spare = p.spare[:0], p.unwritten
	p.mu.Unlock()
	if len(p.spare) > 0 && p.failure == nil {
		_, p.failure = p.file.Write(p.spare)
		p.size += len(p.spare)
	}
}

// maintain compacts the pending file, rewrites it after a failed write, and syncs it.
func (p *Pending) maintain() error {
	if p == nil {
		return nil
	}
	p.Flush()
	p.writing.Lock()
	failure, changed := p.failure, p.size != p.synced
	if failure != nil || changed && p.size > compactSize+2*p.count()*typicalLine {
		failure = errors.Join(failure, p.rewrite())
	}
	p.synced = p.size
	p.writing.Unlock()
	if changed {
		return errors.Join(failure, p.file.Sync())
	}
	return failure
}

// typicalLine is the approximate length of a record in bytes.
const typicalLine = 1 << 10

func (p *Pending) count() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.held)
}

// rewrite replaces the file with one that has only the records pending now. Unwritten lines
// that follow may repeat some of those, which is harmless.
func (p *Pending) rewrite() error {
	p.mu.Lock()
	held := slices.Collect(maps.Values(p.held))
	p.mu.Unlock()
	var text []byte
	for _, h := range held {
		text = h.appendTo(text)
	}
	next, err := os.OpenFile(p.path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, p.writer.config.Mode)
	if err != nil {
		return err
	}
	if _, err = next.Write(text); err == nil {
		err = os.Rename(next.Name(), p.path)
	}
	if err != nil {
		return errors.Join(err, next.Close(), os.Remove(next.Name()))
	}
	_ = p.file.Close() // The file is nil on the first call.
	p.file, p.size, p.failure = next, len(text), nil
	return nil
}

// close closes the pending file, and deletes it unless a record is still pending.
func (p *Pending) close() error {
	if p == nil {
		return nil
	}
	p.writing.Lock()
	defer p.writing.Unlock()
	if n := p.count(); n > 0 {
		p.writer.errorLog.log.Warn("call records wait for the cluster's store until the next start", "records", n, "in", p.path)
		return errors.Join(p.rewrite(), p.file.Sync(), p.file.Close())
	}
	return errors.Join(p.file.Close(), os.Remove(p.path))
}
