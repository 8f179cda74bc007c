package cdr

import (
	"bytes"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"time"
)

// handle is what is needed of an [os.File].
type handle interface {
	io.WriteCloser
	io.ReaderAt
	Stat() (fs.FileInfo, error)
	Sync() error
	Truncate(size int64) error
}

type opener func(path string, mode fs.FileMode) (handle, error)

func openFile(path string, mode fs.FileMode) (handle, error) {
	return os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, mode)
}

// file appends lines to whichever file has the path now.
//
// What a full disk leaves of a line stays, and the rest follows when there is
// room: to cut it off at each retry would make a log shipper read the whole
// file again, and bill its calls twice.
type file struct {
	Config
	opener opener
	warn   func(error)
	torn   func(at time.Time) // is told of a file that ends in a part of a line

	handle   handle // nil while none is open
	info     fs.FileInfo
	size     int64
	modified time.Time
	begun    int  // how much of the next line the file has already
	unended  bool // it was found without a last line feed
	dirty    bool
	pruned   time.Time
}

func (f *file) open() error {
	h, err := f.opener(f.Path, f.Mode)
	if err != nil {
		return err
	}
	info, err := h.Stat()
	if err != nil {
		h.Close()
		return err
	}
	f.handle, f.info, f.size, f.modified, f.unended = h, info, info.Size(), info.ModTime(), false
	if !info.Mode().IsRegular() || f.size == 0 {
		return nil
	}
	tail := make([]byte, min(f.size, batchSize))
	if _, err := h.ReadAt(tail, f.size-int64(len(tail))); err != nil {
		f.close()
		return err
	}
	last := tail[bytes.LastIndexByte(tail, '\n')+1:]
	f.unended = len(last) > 0
	if f.unended && !json.Valid(last) {
		f.torn(f.modified)
	}
	return nil
}

// prepare makes sure that the right file is open for n more bytes.
func (f *file) prepare(n int) error {
	if f.handle != nil && f.replaced() {
		f.close()
	}
	if f.handle == nil {
		if err := f.open(); err != nil {
			return err
		}
	}
	if f.due(n) && f.rotate() {
		return f.open()
	}
	return nil
}

// replaced reports whether another program has moved, deleted or changed the file.
func (f *file) replaced() bool {
	now, err := os.Stat(f.Path)
	return err != nil || !os.SameFile(now, f.info) || now.Mode().IsRegular() && now.Size() != f.size
}

// append writes lines, and returns the length of those that are now whole in
// the file. The next call must start with the others.
func (f *file) append(lines []byte) (int, error) {
	if f.unended {
		if _, err := f.write([]byte{'\n'}); err != nil {
			return 0, err
		}
		f.unended = false
	}
	n, err := f.write(lines[f.begun:])
	n += f.begun
	whole := bytes.LastIndexByte(lines[:n], '\n') + 1
	f.begun = n - whole
	return whole, err
}

func (f *file) write(b []byte) (int, error) {
	n, err := f.handle.Write(b)
	if n > 0 {
		f.size, f.modified, f.dirty = f.size+int64(n), time.Now(), true
	}
	return n, err
}

// maintain does what must be done even while no call ends.
func (f *file) maintain() {
	f.sync()
	f.warn(f.prepare(0))
	if f.Keep > 0 && time.Since(f.pruned) >= time.Hour {
		f.pruned = time.Now()
		f.warn(f.prune())
	}
}

func (f *file) sync() {
	if f.dirty && f.info.Mode().IsRegular() {
		f.warn(f.handle.Sync())
	}
	f.dirty = false
}

// close takes back a line that was only begun: the next file gets it whole.
func (f *file) close() {
	if f.handle == nil {
		return
	}
	if now, err := f.handle.Stat(); f.begun > 0 && err == nil && now.Size() == f.size {
		f.warn(f.handle.Truncate(f.size - int64(f.begun)))
	}
	f.sync()
	f.warn(f.handle.Close())
	f.handle, f.begun = nil, 0
}
