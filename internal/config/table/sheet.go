package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Summary says how much of a file a table has used.
type Summary struct {
	Rows int
	// Ignored are the header's names that mean nothing to the table.
	Ignored []string
}

// sheet reads the rows of one file. It allocates nothing for a row in UTF-8.
type sheet struct {
	report
	layout *layout
	text   *text
	ahead  [][]byte // lines that readHead has looked at, and that are still to be read
	read   int      // the number of the last line read

	delimiter byte
	header    [][]byte // the header's cells, or nil if the file has no header
	source    []int    // for each of the layout's columns, its place in the header or -1
	ignored   []string

	joined []byte   // the lines of the current row
	cells  [][]byte // the cells of the current row, in the file's order
}

// readRows calls add with each row: a cell for each of the layout's columns,
// valid during the call. The report holds the faults, including the errors that add returned.
func readRows(name string, file io.Reader, l *layout, maxRows int, add func(line int, row [][]byte) error) (Summary, *report) {
	s := &sheet{report: report{file: name}, layout: l, text: newText(file)}
	s.readHead()
	if len(s.faults) > 0 {
		return Summary{}, &s.report
	}
	summary := Summary{Ignored: s.ignored}
	row := make([][]byte, len(l.columns))
	for !s.full() {
		line := s.read + 1
		err := s.nextRow()
		switch {
		case errors.Is(err, io.EOF):
			if s.text.err != nil {
				s.failAt(s.text.number+1, "%v", s.text.err)
			}
			return summary, &s.report
		case err != nil:
		case filled(s.cells) == 0, slices.EqualFunc(s.cells, s.header, bytes.Equal): // Joined files repeat the header.
		case summary.Rows == maxRows:
			s.failAt(line, "the table has more than %d rows", maxRows)
			return summary, &s.report
		default:
			summary.Rows++
			if err = s.arrange(row); err == nil {
				err = add(line, row)
			}
		}
		if err != nil {
			s.failAt(line, "%v", err)
		}
	}
	return summary, &s.report
}

func (s *sheet) nextLine() (line []byte, ok bool) {
	if ok = len(s.ahead) > 0; ok {
		line, s.ahead = s.ahead[0], s.ahead[1:]
	} else {
		line, ok = s.text.next()
	}
	s.read++
	return line, ok
}

// nextRow fills s.cells from as many lines as the row's quotes span.
func (s *sheet) nextRow() (err error) {
	line, ok := s.nextLine()
	if !ok {
		return io.EOF
	}
	s.cells = s.cells[:0]
	if isComment(line) {
		return nil
	}
	s.joined = append(s.joined[:0], line...)
	for {
		if s.cells, err = split(s.cells[:0], s.joined, s.delimiter); !errors.Is(err, errOpenQuote) {
			return err
		}
		for closed := false; !closed; closed = closingQuote(line) >= 0 {
			if line, ok = s.nextLine(); !ok || len(s.joined)+len(line) > maxRowSize {
				return errOpenQuote
			}
			// Two stray quotes in remarks would hide the rows between them.
			if inner, _ := split(nil, line, s.delimiter); s.layout.isRow(inner) {
				return fmt.Errorf("a quote is opened here, and takes in the row on line %d", s.read)
			}
			s.joined = append(append(s.joined, '\n'), line...)
		}
	}
}

// arrange puts s.cells into the order of the layout's columns.
func (s *sheet) arrange(row [][]byte) error {
	clear(row)
	if s.header == nil {
		return s.layout.arrange(row, s.cells)
	}
	if len(s.cells) > len(s.header) && filled(s.cells[len(s.header):]) > 0 {
		return fmt.Errorf("the row has %d cells and the header %d: a cell that holds %q needs quotes",
			len(s.cells), len(s.header), s.delimiter)
	}
	for c, i := range s.source {
		if 0 <= i && i < len(s.cells) {
			row[c] = s.cells[i]
		}
	}
	return nil
}

// inOrder returns the arrange function of a table whose first n columns stand in that order.
// Remarks may follow them, but figures may not, because those were surely meant to be used.
func inOrder(n int, example string) func(row, cells [][]byte) error {
	return func(row, cells [][]byte) error {
		if slices.ContainsFunc(cells[copy(row[:n], cells):], isNumeric) {
			return fmt.Errorf("without a header the columns are %q, and the row has more: add a header", example)
		}
		return nil
	}
}
