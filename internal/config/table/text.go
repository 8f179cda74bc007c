package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// maxRowSize bounds a line, and a row whose quoted cells hold line breaks.
const maxRowSize = 64 << 10

var byteOrderMark = []byte("\ufeff")

// otherFormats are the formats that people save in place of CSV, which their first bytes reveal.
var otherFormats = []struct{ magic, cause string }{
	{"PK\x03\x04", "this is a workbook or a ZIP archive: save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook: save the sheet as CSV"},
	{"\x1f\x8b", "the file is compressed with gzip: unpack it"},
	{"\xff\xfe\x00\x00", "the file is in UTF-32: save it as UTF-8"},
	{"\x00\x00\xfe\xff", "the file is in UTF-32: save it as UTF-8"},
}

// text yields the lines of a file as UTF-8, without their ends.
type text struct {
	scanner *bufio.Scanner
	number  int // the number of the last line that was read
	err     error
}

func newText(file io.Reader) *text {
	buffered := bufio.NewReader(file)
	start, _ := buffered.Peek(buffered.Size()) // The scanner will meet the same error, and report it.
	t := &text{}
	for _, format := range otherFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			t.err = errors.New(format.cause)
		}
	}
	file = buffered
	if order, wide := utf16Order(start); wide {
		file = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(file)
	}
	t.scanner = bufio.NewScanner(file)
	t.scanner.Buffer(make([]byte, maxRowSize), maxRowSize)
	t.scanner.Split(splitLines)
	return t
}

// utf16Order recognises UTF-16 by its byte-order mark, or by the zeros beside its digits.
func utf16Order(start []byte) (order unicode.Endianness, wide bool) {
	var zeros [2]int // the counts of zero bytes at even and at odd offsets
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	marked := bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff"))
	wide = marked || max(zeros[0], zeros[1]) > len(start)/8+2*min(zeros[0], zeros[1])
	if zeros[0] > zeros[1] {
		return unicode.BigEndian, wide
	}
	return unicode.LittleEndian, wide
}

// splitLines ends a line at LF, CRLF or CR.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	for i, b := range data {
		switch {
		case b != '\n' && b != '\r':
		case b == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil // More data is needed, since an LF may follow the CR.
		case b == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		default:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next returns a line that is valid until the next call. When there is none,
// t.err tells an error from the end of the file.
func (t *text) next() (line []byte, ok bool) {
	if t.err != nil {
		return nil, false
	}
	if !t.scanner.Scan() {
		t.err = t.scanner.Err()
		if errors.Is(t.err, bufio.ErrTooLong) {
			t.err = fmt.Errorf("the line is longer than %d KiB", maxRowSize>>10)
		}
		return nil, false
	}
	line = t.scanner.Bytes()
	if bytes.IndexByte(line, 0) >= 0 {
		t.err = errors.New("the line holds a zero byte: the file is damaged, or is no text")
		return nil, false
	}
	t.number++
	// Files that were joined have a byte-order mark at each joint, and DOS ends a file with ^Z.
	for bytes.HasPrefix(line, byteOrderMark) {
		line = line[len(byteOrderMark):]
	}
	line = bytes.TrimSuffix(line, []byte{0x1a})
	if !utf8.Valid(line) {
		// Another code page can only garble a remark: digits are the same in all.
		line, t.err = charmap.Windows1252.NewDecoder().Bytes(line)
	}
	return line, t.err == nil
}
