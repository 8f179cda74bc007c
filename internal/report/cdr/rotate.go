package cdr

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// timeLayout formats the time of a rotated file's last line in that file's name.
const timeLayout = "20060102T150405.000Z"

// due reports whether the file should be rotated before n more bytes are written.
func (f *file) due(n int) bool {
	if f.size == 0 || f.partial > 0 || f.lacksNewline {
		return false
	}
	const day = 24 * time.Hour
	return f.MaxSize > 0 && f.size+int64(n) > f.MaxSize || f.Daily && time.Now().Truncate(day).After(f.modified)
}

// rotate renames and closes the file, and reports whether it could. If it could not, the file goes on growing.
func (f *file) rotate() bool {
	// A symbolic link or a device, such as /dev/stdout, must not be renamed.
	if info, err := os.Lstat(f.Path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	before, after := f.affixes()
	var name string
	for at := f.modified; name == "" || exists(name); at = at.Add(time.Millisecond) {
		name = filepath.Join(filepath.Dir(f.Path), before+at.UTC().Format(timeLayout)+after)
	}
	if err := os.Rename(f.Path, name); err != nil {
		f.warn(err)
		return false
	}
	f.close()
	return true
}

// affixes returns what surrounds the time in a rotated file's name: "calls-" and ".jsonl" for calls.jsonl.
func (f *file) affixes() (before, after string) {
	after = filepath.Ext(f.Path)
	return strings.TrimSuffix(filepath.Base(f.Path), after) + "-", after
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// prune deletes the rotated files that are older than Keep.
func (f *file) prune() error {
	dir := filepath.Dir(f.Path)
	entries, err := os.ReadDir(dir)
	before, after := f.affixes()
	for _, e := range entries {
		at, parseErr := time.Parse(timeLayout, strings.TrimSuffix(strings.TrimPrefix(e.Name(), before), after))
		if parseErr == nil && e.Name() == before+at.Format(timeLayout)+after && time.Since(at) > f.Keep {
			err = errors.Join(err, os.Remove(filepath.Join(dir, e.Name())))
		}
	}
	return err
}
