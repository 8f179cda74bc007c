package sdp

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// Only narrows the [First] stream of an offer to one encoding, if it has that among others.
func Only(offer []byte, encoding Encoding) []byte {
	stream := First(offer)
	i := slices.IndexFunc(stream.Formats, func(f Format) bool { return f.Encoding == encoding })
	if i < 0 || len(stream.Formats) == 1 {
		return offer
	}
	keep := stream.Formats[i].ID
	var out []byte
	for n, line := range slices.Collect(strings.Lines(string(offer))) {
		if n == stream.FirstLine {
			line = fmt.Sprintf("m=%s %d %s %s\r\n", stream.Media, stream.Port, stream.Protocol, keep)
		}
		if id, ok := formatOf(line); !ok || id == keep || n < stream.FirstLine || n > stream.LastLine {
			out = append(out, line...)
		}
	}
	return out
}

// Held returns a description that [Write] has made, as its author offers it to hold the call (RFC 3264 8.4).
func Held(description []byte) []byte {
	description = bytes.Replace(description, []byte("a=sendrecv"), []byte("a=sendonly"), 1)
	return bytes.Replace(description, []byte("a=recvonly"), []byte("a=inactive"), 1)
}

// linesOf returns a description's lines without their ends. A lone CR ends a line
// for some readers, so it must not hide one from an edit.
func linesOf(description []byte) []string {
	return strings.FieldsFunc(string(description), func(r rune) bool { return r == '\r' || r == '\n' })
}

// rewrite returns the lines as edit leaves them. It drops a line for which edit returns "".
func rewrite(lines []string, edit func(line string) string) (out []byte) {
	for _, line := range lines {
		if line = edit(line); line != "" {
			out = append(append(out, line...), "\r\n"...)
		}
	}
	return out
}
