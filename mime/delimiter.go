package mime

import (
	"bytes"
	"strconv"
)

const (
	dashes = "--"
	crlf   = "\r\n"
	lf     = "\n"

	// filler is what senders leave after the end of a body.
	filler = " \t\r\n\x00"
)

// A delimiter is a boundary line of a multipart body (RFC 2046).
// The zero value stands for the end of a body that was never closed.
type delimiter struct {
	found   bool
	closing bool
	lineEnd []byte // This is the line end after the boundary, not the one before it.
}

// cutDelimiter splits body around its first delimiter. The line end before the
// delimiter stays in before, for trimLineEnd to judge.
func cutDelimiter(body []byte, boundary string) (before []byte, d delimiter, after []byte) {
	for from := 0; ; from++ {
		i := bytes.Index(body[from:], []byte(boundary))
		if i < 0 {
			return body, delimiter{}, nil
		}
		from += i
		before, ok := bytes.CutSuffix(body[:from], []byte(dashes))
		if !ok {
			continue
		}
		d, after := finishDelimiter(body[from+len(boundary):])
		startsLine := len(before) == 0 || before[len(before)-1] == '\n'
		if d.found && (startsLine || unmistakable(d, after)) {
			return before, d, after
		}
	}
}

// finishDelimiter reads what must follow the boundary on a delimiter's line.
func finishDelimiter(rest []byte) (d delimiter, after []byte) {
	rest, d.closing = bytes.CutPrefix(rest, []byte(dashes))
	rest = bytes.TrimLeft(rest, " \t")
	for _, end := range [...]string{crlf, lf} {
		if bytes.HasPrefix(rest, []byte(end)) {
			d.found, d.lineEnd = true, rest[:len(end)]
			return d, rest[len(end):]
		}
	}
	d.found = onlyFiller(rest)
	return d, nil
}

// unmistakable reports whether a boundary in the middle of a line is a delimiter
// whose sender left out the line end before it: it closes the body, or the
// headers of another part follow.
func unmistakable(d delimiter, after []byte) bool {
	if d.closing {
		return onlyFiller(after)
	}
	const header = "Content-"
	return len(after) > len(header) && bytes.EqualFold(after[:len(header)], []byte(header))
}

func onlyFiller(b []byte) bool {
	return len(bytes.TrimLeft(b, filler)) == 0
}

// trimLineEnd returns a part's content without the line end that belongs to the next delimiter. A CR before the LF may
// be payload, so the sender's habit is judged by the line ends on either side of the content: blank, which ended the
// headers, and the delimiter's own. Content-Length is often wrong, and only settles what those two leave open.
func trimLineEnd(hs headers, blank, content []byte, next delimiter) []byte {
	withoutLF, ok := bytes.CutSuffix(content, []byte(lf))
	if !ok {
		return content
	}
	withoutCRLF, hasCR := bytes.CutSuffix(withoutLF, []byte("\r"))
	usesCRLF := string(blank) == crlf || string(next.lineEnd) == crlf
	usesLF := string(blank) == lf || string(next.lineEnd) == lf

	if usesLF || !next.found {
		if n, err := strconv.Atoi(hs.get(contentLength)); err == nil {
			longest := len(withoutLF)
			if !next.found {
				longest = len(content)
			}
			if len(withoutCRLF) <= n && n <= longest {
				return content[:n]
			}
		}
	}
	switch {
	case usesLF && !usesCRLF:
		return withoutLF
	case !hasCR && !next.found:
		return content
	default:
		return withoutCRLF
	}
}
