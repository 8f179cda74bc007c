// Package yamlfile turns the text of a configuration into a tree of values that
// know their line and column, and collects the problems that are found in them.
//
// Scalars stay as they were written, so 074 is never read as 60. No message
// quotes text that could be a password.
package yamlfile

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
