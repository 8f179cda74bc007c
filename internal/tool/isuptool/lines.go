// Package isuptool implements "b2bua isup", which converts ISUP messages between hex, JSON and text, and between variants.
package isuptool

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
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
