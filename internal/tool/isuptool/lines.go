// Package isuptool implements "b2bua isup", which converts ISUP messages between hex, JSON and text, and between variants.
package isuptool

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

// maxLine bounds the memory that one line of input can take.
const maxLine = 1 << 20

// A converter turns a line of input into output. It may return both output and an error.
type converter func(line []byte) (output []byte, refusal error)

// eachLine converts every line that is not blank. A refused line is reported
// and does not stop the others; tooLong makes the output for one over maxLine.
func eachLine(in io.Reader, out, report io.Writer, convert converter, tooLong func(error) []byte) error {
	r := bufio.NewReaderSize(in, maxLine)
	var total, refused int
	for number, end := 1, false; !end; number++ {
		line, err := r.ReadSlice('\n')
		var output []byte
		var refusal error
		for errors.Is(err, bufio.ErrBufferFull) {
			refusal = fmt.Errorf("the line is longer than %d bytes", maxLine)
			_, err = r.ReadSlice('\n')
		}
		if end = errors.Is(err, io.EOF); err != nil && !end {
			return fmt.Errorf("reading line %d: %w", number, err)
		}
		if refusal != nil {
			output = tooLong(refusal)
		} else if line = trim(line); len(line) > 0 {
			output, refusal = convert(line)
		} else {
			continue
		}
		total++
		if _, err := out.Write(output); err != nil {
			return err
		}
		if refusal != nil {
			refused++
			fmt.Fprintf(report, "line %d: %v\n", number, refusal)
		}
	}
	if refused > 0 {
		return fmt.Errorf("refused %d of %d messages", refused, total)
	}
	return nil
}

// trim removes a byte order mark and white space.
func trim(line []byte) []byte {
	return bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
}

// ParseHex reads octets as people paste them: in either case, in groups split
// by white space, colons or commas, each perhaps with 0x before it.
func ParseHex(text string) ([]byte, error) {
	var octets []byte
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || r == ':' || r == ',' }
	for group := range strings.FieldsFuncSeq(text, isSeparator) {
		digits := strings.TrimPrefix(strings.ToLower(group), "0x")
		for _, r := range digits {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("%q is not a hex digit", r)
			}
		}
		var err error
		if octets, err = hex.AppendDecode(octets, []byte(digits)); err != nil {
			return nil, fmt.Errorf("an odd number of hex digits in %.40q", group)
		}
	}
	return octets, nil
}
