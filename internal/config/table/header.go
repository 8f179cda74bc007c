package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// maxTitleLines is how far down a file its header is looked for.
const maxTitleLines = 100

// layout describes the columns of one kind of table.
type layout struct {
	columns []column
	// isRow reports whether cells, in any order, look like data and not like a title.
	isRow func(cells [][]byte) bool
	// arrange puts the cells of a file without a header into the order of columns.
	arrange func(row, cells [][]byte) error
	// example is a header, for messages.
	example string
}

// column is a column's name, with the other names that a header may give it.
type column struct {
	names    []string
	required bool
}

// remark matches a harmless remark in a header, such as the "(m)" of "Radius (m)". Any other could change the meaning.
var remark = regexp.MustCompile(`\((m|e\.?164|zxy|xyz|abc)\)`)

// fold reduces a name to its letters and digits, in lower case.
func fold(name string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return c
		}
		return -1
	}, remark.ReplaceAllString(strings.ToLower(name), ""))
}

func (l *layout) column(cell []byte) int {
	name := fold(string(cell))
	return slices.IndexFunc(l.columns, func(c column) bool {
		return slices.ContainsFunc(c.names, func(known string) bool { return fold(known) == name })
	})
}

// isHeader reports whether cells name two columns, the least that any table has.
func (l *layout) isHeader(cells [][]byte) bool {
	known := 0
	for _, cell := range cells {
		if l.column(cell) >= 0 {
			known++
		}
	}
	return known >= 2
}

var declaredDelimiter = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t ])"?[,;\t ]*$`)

// readHead finds the delimiter, and the header or else the first row. It leaves
// the lines from there on in s.ahead.
func (s *sheet) readHead() {
	candidates := delimiters
	for len(s.ahead) < maxTitleLines {
		line, ok := s.text.next()
		if !ok {
			break
		}
		if declared := declaredDelimiter.FindSubmatch(line); declared != nil {
			candidates, line = []byte{declared[1][0]}, nil
		}
		s.ahead = append(s.ahead, bytes.Clone(line))
	}
	find := func(lines [][]byte, is func([][]byte) bool) (at int, delimiter byte, cells [][]byte) {
		for at, line := range lines {
			for _, delimiter := range candidates {
				if cells, _ := split(nil, line, delimiter); is(cells) && !isComment(line) {
					return at, delimiter, cells
				}
			}
		}
		return -1, 0, nil
	}

	if at, delimiter, cells := find(s.ahead, s.layout.isHeader); at >= 0 {
		if above, _, _ := find(s.ahead[:at], s.layout.isRow); above >= 0 {
			s.failAt(above+1, "this row stands above the header on line %d: was the header sorted in with the rows?", at+1)
		}
		s.delimiter, s.read, s.ahead = delimiter, at+1, s.ahead[at+1:]
		s.useHeader(cells)
		return
	}
	first, delimiter, _ := find(s.ahead, s.layout.isRow)
	if first < 0 {
		if s.text.err == nil {
			s.failAt(1, "found neither a header nor a row: want a header such as %q", s.layout.example)
		}
		s.ahead = nil
		return
	}
	s.delimiter = delimiter
	s.skipTitles(first)
}

// skipTitles skips the lines above the first row of a file without a header. It
// stops at one that may be a damaged row, so that this is reported.
func (s *sheet) skipTitles(first int) {
	for ; s.read < first; s.read, s.ahead = s.read+1, s.ahead[1:] {
		line := s.ahead[0]
		cells, _ := split(nil, line, s.delimiter)
		switch {
		case isComment(line):
		case slices.ContainsFunc(cells, isNumeric):
			return
		case filled(cells) > 1 && s.read == first-1:
			s.failAt(s.read+1, "the header %s does not name the table's columns: want names such as %q", quote(line), s.layout.example)
		}
	}
}

func (s *sheet) useHeader(cells [][]byte) {
	s.header, s.source = cells, slices.Repeat([]int{-1}, len(s.layout.columns))
	for i, cell := range cells {
		switch c := s.layout.column(cell); {
		case c >= 0 && s.source[c] >= 0:
			s.failAt(s.read, "the columns %s and %s mean the same: rename one", quote(cells[s.source[c]]), quote(cell))
		case c >= 0:
			s.source[c] = i
		case len(cell) > 0:
			s.ignored = append(s.ignored, fmt.Sprintf("%.60s", cell))
		}
	}
	for c, column := range s.layout.columns {
		if column.required && s.source[c] < 0 {
			s.failAt(s.read, "the header has no column %q: want names such as %q", column.names[0], s.layout.example)
		}
	}
}
