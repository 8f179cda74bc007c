// Package yamlfile turns the text of a configuration into a tree of values that
// know their line and column, and collects the problems that are found in them.
//
// Scalars stay as they were written, so 074 is never read as 60. No message
// quotes text that could be a password.
package yamlfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 16 << 20

// File collects what is found wrong with one file.
type File struct {
	Name             string
	Errors, Warnings Problems
	// Unset has a problem for each environment variable that the file names and that has no value.
	Unset Problems
}

// Parse returns the file's one document. It returns false if an error leaves nothing to read.
func (f *File) Parse(text []byte) (root Value, ok bool) {
	if source, ok := f.decode(text); ok {
		root = Value{node: f.parse(source), File: f}
	}
	return root, root.node != nil
}

// Failed reports whether an error has been found so far.
func (f *File) Failed() bool { return len(f.Errors) > 0 }

// failAt notes an error that belongs to no key.
func (f *File) failAt(at Position, format string, args ...any) {
	Value{node: &node{At: at}, File: f}.Fail(format, args...)
}

// Problem is one thing wrong with a configuration. It never holds a password.
type Problem struct {
	File         string
	Line, Column int
	Path         string // the keys that lead to the value, such as "trunks.office.peers[0]"
	Message      string
}

// String returns the form "file:line:column: path: message".
func (p Problem) String() string {
	place := fmt.Sprintf("%s:%d:%d: ", p.File, p.Line, p.Column)
	if p.Path == "" {
		return place + p.Message
	}
	return place + p.Path + ": " + p.Message
}

// Problems is a list of problems in the file's order.
type Problems []Problem

// Error returns a line for each problem.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// Sorted puts the problems in the file's order. A problem that aliases repeat is kept once.
func (ps Problems) Sorted() Problems {
	compare := func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line),
			cmp.Compare(a.Column, b.Column), cmp.Compare(a.Message, b.Message))
	}
	slices.SortStableFunc(ps, compare)
	return slices.CompactFunc(ps, func(a, b Problem) bool { return compare(a, b) == 0 })
}

// Position is a line and a column, both counted from 1.
type Position struct{ Line, Column int }
