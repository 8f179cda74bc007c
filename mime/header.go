package mime

import (
	"bytes"
	"fmt"
	"strings"
)

var errTooManyHeaders = fmt.Errorf("more than %d headers", MaxHeaders)

// cutHeaders splits a part into its header lines, the empty line after them,
// and the rest. Where the empty line is missing, the rest starts at the first
// line that cannot be a header.
func cutHeaders(part []byte) (lines, blank, rest []byte) {
	end := 0
	for line := range bytes.Lines(part) {
		if string(line) == "\r\n" || string(line) == "\n" {
			return part[:end], line, part[end+len(line):]
		}
		if !startsHeader(line) && (end == 0 || !continuesHeader(line)) {
			break
		}
		end += len(line)
	}
	return part[:end], nil, part[end:]
}

func startsHeader(line []byte) bool {
	name, _, ok := bytes.Cut(line, []byte(":"))
	return ok && isToken(bytes.TrimRight(name, " \t"))
}

// continuesHeader tells a folded line from an ISUP message such as ANM, whose type has the code of a tab.
func continuesHeader(line []byte) bool {
	return isBlank(line[0]) && !hasControl(bytes.TrimRight(line, "\r\n"))
}

// appendHeaders parses the header lines that cutHeaders found.
func appendHeaders(dst headers, lines string) (headers, error) {
	for lines != "" {
		if len(dst) == MaxHeaders {
			return nil, errTooManyHeaders
		}
		end := 0
		for line := range strings.Lines(lines) {
			if end > 0 && !isBlank(line[0]) {
				break
			}
			end += len(line)
		}
		name, value, _ := strings.Cut(lines[:end], ":")
		dst = append(dst, Header{strings.TrimRight(name, " \t"), oneLine(value)})
		lines = lines[end:]
	}
	return dst, nil
}

// oneLine unfolds a header's value and turns each run of control characters
// into a space, so that no later reader finds a second header in it.
func oneLine(value string) string {
	value = strings.TrimSpace(value)
	if !hasControl(value) {
		return value
	}
	pieces := strings.FieldsFunc(value, isControl)
	for i, piece := range pieces {
		pieces[i] = strings.TrimSpace(piece)
	}
	return strings.TrimSpace(strings.Join(pieces, " "))
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func isControl(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }

func hasControl[T string | []byte](s T) bool {
	for i := range len(s) {
		if isControl(rune(s[i])) {
			return true
		}
	}
	return false
}

// isToken reports whether s is a token to both SIP (RFC 3261 clause 25.1) and
// MIME, whose rule is the wider one.
func isToken[T string | []byte](s T) bool {
	for i := range len(s) {
		c := s[i]
		alphanumeric := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9'
		if !alphanumeric && strings.IndexByte("-.!%*_+`'~", c) < 0 {
			return false
		}
	}
	return len(s) > 0
}
