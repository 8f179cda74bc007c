package table

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"sync/atomic"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

// Source is a table that was read from a file. It is safe for concurrent use.
type Source interface {
	// Current reports whether the file still holds what was read. It goes by the
	// content, since a copy can keep a file's size and time.
	Current() bool
	Summary() Summary
}

type source struct {
	path    string
	sum     uint64
	summary Summary
}

var seed = maphash.MakeSeed()

func (s *source) Summary() Summary { return s.summary }

func (s *source) Current() bool {
	sum, err := readFile(s.path, func(io.ReadSeeker) error { return nil })
	return err == nil && sum == s.sum
}

// summarised is a table of any kind.
type summarised interface{ summary() Summary }

func (s Summary) summary() Summary { return s }

func open[T summarised](s *source, path string, read func(io.ReadSeeker) (T, error)) (table T, err error) {
	s.path = path
	s.sum, err = readFile(path, func(file io.ReadSeeker) (err error) {
		if table, err = read(file); err == nil {
			s.summary = table.summary()
		}
		return err
	})
	return table, err
}

// readFile opens a file for the function read, and returns a checksum of the file's content.
func readFile(path string, read func(io.ReadSeeker) error) (sum uint64, err error) {
	// A pipe would block, and a device might never end.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return 0, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	before, err := file.Stat()
	if err != nil {
		return 0, err
	}
	var content maphash.Hash
	content.SetSeed(seed)
	if _, err = io.Copy(&content, io.NewSectionReader(file, 0, before.Size())); err == nil {
		err = read(file)
	}
	if after, gone := file.Stat(); gone != nil || after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime()) {
		return 0, errors.Join(fmt.Errorf("%s changed while it was read: write a new file and rename it", path), gone)
	}
	return content.Sum64(), err
}

// PortabilityFile is the [Source] of a [Portability].
type PortabilityFile struct {
	source
	rows atomic.Pointer[numberfmt.Directory]
}

// OpenPortability reads a file as [ReadPortability] does.
func OpenPortability(path, countryCode string) (*PortabilityFile, error) {
	f := &PortabilityFile{}
	table, err := open(&f.source, path, func(file io.ReadSeeker) (*Portability, error) { return ReadPortability(path, file, countryCode) })
	f.rows.Store(new(numberfmt.Directory(table)))
	return f, err
}

// Lookup calls [Portability.Lookup], or the successor's method after ForwardTo.
func (f *PortabilityFile) Lookup(n numberfmt.Number) (numberfmt.Settings, bool) {
	return (*f.rows.Load()).Lookup(n)
}

// ForwardTo frees the table's rows, and has its successor answer in its place. A call can
// last for days, and would keep an old table in memory for as long.
func (f *PortabilityFile) ForwardTo(successor numberfmt.Directory) { f.rows.Store(&successor) }

// CallersFile is the [Source] of [Callers].
type CallersFile struct {
	source
	numberfmt.Directory
}

// OpenCallers reads a file as [ReadCallers] does.
func OpenCallers(path, countryCode string) (f *CallersFile, err error) {
	f = &CallersFile{}
	f.Directory, err = open(&f.source, path, func(file io.ReadSeeker) (*Callers, error) { return ReadCallers(path, file, countryCode) })
	return f, err
}

// LocationsFile is the [Source] of [Locations].
type LocationsFile struct {
	source
	interwork.Locations
}

// OpenLocations reads a file as [ReadLocations] does.
func OpenLocations(path string) (f *LocationsFile, err error) {
	f = &LocationsFile{}
	f.Locations, err = open(&f.source, path, func(file io.ReadSeeker) (*Locations, error) { return ReadLocations(path, file) })
	return f, err
}
