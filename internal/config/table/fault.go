package table

import (
	"fmt"
	"strings"
)

// maxFaults is how many faults are reported before the rest of a file is left unread.
const maxFaults = 20

// Fault is one thing wrong with a table.
type Fault struct {
	File  string
	Line  int // the line's number, counted from 1
	Cause string
}

// Error returns the form "file:line: cause".
func (f Fault) Error() string { return fmt.Sprintf("%s:%d: %s", f.File, f.Line, f.Cause) }

// Faults is the error of a table whose content is refused.
type Faults []Fault

// Error returns a line for each fault.
func (fs Faults) Error() string {
	lines := make([]string, len(fs))
	for i, f := range fs {
		lines[i] = f.Error()
	}
	return strings.Join(lines, "\n")
}

// report collects the faults of one file.
type report struct {
	file   string
	faults Faults
}

func (r *report) failAt(line int, format string, args ...any) {
	if r.full() {
		return
	}
	r.faults = append(r.faults, Fault{r.file, line, fmt.Sprintf(format, args...)})
	if len(r.faults) == maxFaults {
		r.faults = append(r.faults, Fault{r.file, line, fmt.Sprintf("giving up after %d errors", maxFaults)})
	}
}

func (r *report) full() bool { return len(r.faults) > maxFaults }

func (r *report) err() error {
	if len(r.faults) == 0 {
		return nil
	}
	return r.faults
}

// quote makes a cell safe and short enough for a message.
func quote(cell []byte) string { return fmt.Sprintf("%.60q", cell) }
