package table

import (
	"bytes"
	"errors"
	"unicode"
)

// delimiters are the separators of cells that a file need not declare. The comma comes last, as
// it also turns up within the cells of files that use another.
var delimiters = []byte{'\t', ';', '|', ','}

var (
	errOpenQuote  = errors.New("a quote is opened and never closed")
	errAfterQuote = errors.New("text follows a closing quote: a quote is missing, or one too many")
)

// split appends the cells of a row, which share the row's memory. A doubled quote
// stays doubled, since no cell that a table uses can hold one.
//
// encoding/csv will not do: it takes ="08" only with LazyQuotes, under which a
// stray quote in a remark silently swallows the rows after it.
func split(cells [][]byte, row []byte, delimiter byte) ([][]byte, error) {
	for more := true; more; {
		var cell []byte
		if quoted, ok := bytes.CutPrefix(bytes.TrimLeft(row, " "), []byte{'"'}); ok {
			end := closingQuote(quoted)
			if end < 0 {
				return cells, errOpenQuote
			}
			var tail []byte
			tail, row, more = bytes.Cut(quoted[end+1:], []byte{delimiter})
			cell = quoted[:end]
			if len(trim(tail)) > 0 {
				return cells, errAfterQuote
			}
		} else {
			cell, row, more = bytes.Cut(row, []byte{delimiter})
		}
		cells = append(cells, unwrap(cell))
	}
	return cells, nil
}

func closingQuote(quoted []byte) int {
	for i := 0; i < len(quoted); i++ {
		if quoted[i] != '"' {
			continue
		}
		if i+1 == len(quoted) || quoted[i+1] != '"' {
			return i
		}
		i++
	}
	return -1
}

// unwrap removes blanks, and what tells a spreadsheet that a cell is text: the
// apostrophe of '08, and the formula ="08".
func unwrap(cell []byte) []byte {
	cell = trim(cell)
	switch {
	case len(cell) == 0:
		return nil
	case cell[0] == '\'':
		return trim(bytes.Trim(cell, "'"))
	case bytes.HasPrefix(cell, []byte(`="`)) && cell[len(cell)-1] == '"':
		return trim(bytes.Trim(cell[1:], `"`))
	default:
		return cell
	}
}

func trim(cell []byte) []byte {
	if len(cell) == 0 || isDigit(cell[0]) && isDigit(cell[len(cell)-1]) { // Most cells are plain digits.
		return cell
	}
	return bytes.TrimFunc(cell, invisible)
}

// invisible reports whether a character shows as nothing. That includes the marks of
// writing direction, which address books put around a number.
func invisible(c rune) bool {
	return unicode.IsSpace(c) || c > unicode.MaxASCII && unicode.Is(unicode.Cf, c)
}

// filled counts the cells that are not empty.
func filled(cells [][]byte) (n int) {
	for _, cell := range cells {
		if len(cell) > 0 {
			n++
		}
	}
	return n
}

// isComment tells "# remark" and "#0846500412" from what a spreadsheet leaves
// of a value that it could not compute or show: #N/A, #REF! or ####.
func isComment(line []byte) bool {
	rest, ok := bytes.CutPrefix(line, []byte{'#'})
	return ok && (len(rest) == 0 || rest[0] != '#' && (rest[0] < 'A' || rest[0] > 'Z'))
}
