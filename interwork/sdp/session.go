package sdp

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// cutOrigin splits a description around its o= line, whose line end stays in after.
func cutOrigin(description []byte) (before, origin, after []byte) {
	start := 0
	for line := range bytes.Lines(description) {
		if bytes.HasPrefix(line, []byte("o=")) {
			end := start + len(bytes.TrimRight(line, "\r\n"))
			return description[:start], description[start:end], description[end:]
		}
		start += len(line)
	}
	return description, nil, nil
}

// OriginLine returns a description's o= line, or "".
func OriginLine(description []byte) string {
	_, origin, _ := cutOrigin(description)
	return string(origin)
}

// Same reports whether two descriptions differ in no more than their o= lines
// and their last line ends.
func Same(a, b []byte) bool {
	beforeA, _, afterA := cutOrigin(bytes.TrimSpace(a))
	beforeB, _, afterB := cutOrigin(bytes.TrimSpace(b))
	return bytes.Equal(beforeA, beforeB) && bytes.Equal(afterA, afterB)
}

// splitOrigin splits an o= line around its version. It counts the fields from the
// end, since the user name may hold blanks.
func splitOrigin(origin string) (head string, version uint64, tail string) {
	fields := strings.Fields(origin)
	at := len(fields) - 4
	if at < 1 {
		return "o=- 0", 0, "IN IP4 0.0.0.0"
	}
	version, _ = strconv.ParseUint(fields[at], 10, 63) // A version that is no number starts again from 0.
	return strings.Join(fields[:at], " "), version, strings.Join(fields[at+1:], " ")
}

// Succeeding returns a description as a later version of the one that had an
// o= line (RFC 3264). One that is so already stays as it is.
func Succeeding(origin string, description []byte) []byte {
	before, own, after := cutOrigin(description)
	head, version, tail := splitOrigin(origin)
	if h, v, t := splitOrigin(string(own)); own == nil || h == head && t == tail && v > version {
		return description
	}
	return fmt.Appendf(nil, "%s%s %d %s%s", before, head, version+1, tail, after)
}

// SkipVersions returns an o= line with its version raised by n.
func SkipVersions(origin string, n uint64) string {
	head, version, tail := splitOrigin(origin)
	return fmt.Sprintf("%s %d %s", head, version+n, tail)
}

// Moved reports whether media would have to go elsewhere, or stop or start.
func Moved(from, to []byte) bool {
	return !slices.EqualFunc(Read(from), Read(to), func(a, b Stream) bool {
		return a.Address == b.Address && a.Port == b.Port && a.Direction == b.Direction
	})
}

// Answers reports whether a description that was written earlier could serve
// as the answer to an offer.
func Answers(description, offer []byte) bool {
	return len(description) > 0 && slices.EqualFunc(Read(description), Read(offer), func(a, o Stream) bool {
		shared := slices.ContainsFunc(a.Formats, func(f Format) bool {
			return f.Encoding != TelephoneEvent && slices.Contains(o.Formats, f)
		})
		flows := (o.Direction.Receives() || !a.Direction.Sends()) && (o.Direction.Sends() || !a.Direction.Receives())
		return a.Media == o.Media && (a.Port == 0 || o.Port != 0 && shared && flows)
	})
}

// CutVersion splits a description that [Write] has made around the version in its o= line.
func CutVersion(description []byte) (before []byte, version uint64, after []byte) {
	head, _, _ := bytes.Cut(description, []byte(" IN "))
	start := bytes.LastIndexByte(head, ' ') + 1
	version, _ = strconv.ParseUint(string(head[start:]), 10, 64)
	return description[:start], version, description[len(head):]
}
