package cdr

import (
	"bytes"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"time"
)

// handle is the part of an [os.File] that the writer uses. Tests substitute one that fails.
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

// file appends lines to the file at the configured path, and reopens the path if another program replaces that file.
//
// When a full disk cuts a line short, the written part stays and the rest follows once there is room.
// Truncating the file at each retry would make a log shipper read all of it again, and bill its calls twice.
type file struct {
	Config
	opener opener
	warn   func(error)
	torn   func(at time.Time) // called when a file is opened that ends in an incomplete line

	handle       handle // nil while no file is open
	info         fs.FileInfo
	size         int64
	modified     time.Time
	partial      int  // bytes of the next line that are already in the file
	lacksNewline bool // whether the file lacked its final line feed when it was opened
	dirty        bool
	pruned       time.Time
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
	f.handle, f.info, f.size, f.modified, f.lacksNewline = h, info, info.Size(), info.ModTime(), false
	if !info.Mode().IsRegular() || f.size == 0 {
		return nil
	}
	tail := make([]byte, min(f.size, batchSize))
	if _, err := h.ReadAt(tail, f.size-int64(len(tail))); err != nil {
		f.close()
		return err
	}
	last := tail[bytes.LastIndexByte(tail, '\n')+1:]
	f.lacksNewline = len(last) > 0
	if f.lacksNewline && !json.Valid(last) {
		f.torn(f.modified)
	}
	return nil
}

// prepare opens, reopens or rotates the file as needed, so that n more bytes can be written to it.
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

// append writes lines, and returns the length of those that are now complete in the file.
// The next call must start with the remaining lines.
func (f *file) append(lines []byte) (int, error) {
	if f.lacksNewline {
		if _, err := f.write([]byte{'\n'}); err != nil {
			return 0, err
		}
		f.lacksNewline = false
	}
	n, err := f.write(lines[f.partial:])
	n += f.partial
	whole := bytes.LastIndexByte(lines[:n], '\n') + 1
	f.partial = n - whole
	return whole, err
}

func (f *file) write(b []byte) (int, error) {
	n, err := f.handle.Write(b)
	if n > 0 {
		f.size, f.modified, f.dirty = f.size+int64(n), time.Now(), true
	}
	return n, err
}

// maintain syncs, rotates and prunes the files, which must happen even while no call ends.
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

// close syncs and closes the file. It removes a partly written line, which the next file gets in full.
func (f *file) close() {
	if f.handle == nil {
		return
	}
	if now, err := f.handle.Stat(); f.partial > 0 && err == nil && now.Size() == f.size {
		f.warn(f.handle.Truncate(f.size - int64(f.partial)))
	}
	f.sync()
	f.warn(f.handle.Close())
	f.handle, f.partial = nil, 0
}
