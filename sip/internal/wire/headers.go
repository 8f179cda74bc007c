package wire

import (
	"bytes"
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

const crLF = "\r\n"

// usualLines is how many header lines are read without growing a slice.
const usualLines = 32

// usualNames are the headers of nearly every call. Reading one of these names allocates nothing.
var usualNames = []string{
	"Via", "From", "To", "Call-ID", "CSeq", "Max-Forwards", "Contact", "Route", "Record-Route", "Content-Type", "Content-Length",
	"MIME-Version", "P-Asserted-Identity", "Allow", "Supported", "Accept", "User-Agent", "Server", "Reason",
}

// compactNames are the one-letter header names of RFC 3261 7.3.3 and RFC 4028 4.
var compactNames = map[string]string{
	"c": "Content-Type", "e": "Content-Encoding", "f": "From", "i": "Call-ID", "k": "Supported",
	"l": "Content-Length", "m": "Contact", "t": "To", "v": "Via", "x": "Session-Expires",
}

// fullName expands a compact header name, and gives a usual name its usual letter case.
func fullName(name []byte) string {
	if len(name) == 1 {
		return cmp.Or(compactNames[strings.ToLower(string(name))], string(name))
	}
	for _, usual := range usualNames {
		if len(usual) == len(name) && strings.EqualFold(usual, string(name)) {
			return usual
		}
	}
	return string(name)
}

// readHeaders reads the header lines at the start of data, and returns what follows the empty line. At a
// malformed line it stops and reports false. The lines before that are kept, so that the request can be refused.
func (m *Message) readHeaders(data []byte) (rest []byte, ok bool) {
	names, values := make([]string, 0, usualLines), make([]string, 0, usualLines)
	for {
		var line []byte
		if line, data, ok = cutHeader(data); !ok || len(line) == 0 {
			break
		}
		rawName, rawValue, hasColon := bytes.Cut(line, []byte(":"))
		name, value := fullName(bytes.TrimSpace(rawName)), string(bytes.TrimSpace(rawValue))
		if ok = hasColon && (name != "Content-Length" || isLength(value)); !ok {
			break
		}
		names, values = append(names, name), append(values, value)
	}
	texts := slices.Concat(names, values)
	m.names, m.values = texts[:len(names)], texts[len(names):]
	return data, ok
}

func isLength(value string) bool {
	_, err := strconv.ParseUint(value, 10, 31)
	return err == nil
}

// cutHeader returns the first header of data, with its continuation lines unfolded (RFC 3261 7.3.1).
func cutHeader(data []byte) (header, rest []byte, ok bool) {
	const blanks = " \t"
	header, rest, ok = cutLine(data)
	for folded := false; ok && len(header) > 0 && len(rest) > 0 && (rest[0] == ' ' || rest[0] == '\t'); folded = true {
		if !folded {
			header = append([]byte{}, bytes.TrimRight(header, blanks)...)
		}
		var line []byte
		line, rest, ok = cutLine(rest)
		header = append(append(header, ' '), bytes.Trim(line, blanks)...)
	}
	return header, rest, ok
}

// cutLine reports false unless the first CR in data is followed by LF.
func cutLine(data []byte) (line, rest []byte, ok bool) {
	line, rest, _ = bytes.Cut(data, []byte("\r"))
	rest, ok = bytes.CutPrefix(rest, []byte("\n"))
	return line, rest, ok
}

// find returns the index of the first header with that name from index i on, or -1.
func (m *Message) find(name string, i int) int {
	for ; i < len(m.names); i++ {
		if got := m.names[i]; len(got) == len(name) && (got == name || strings.EqualFold(got, name)) {
			return i
		}
	}
	return -1
}

// Get returns the value of the first header of that name, or "".
func (m *Message) Get(name string) string {
	if i := m.find(name, 0); i >= 0 {
		return m.values[i]
	}
	return ""
}

// Lines returns the values of all headers of that name. They must not be changed.
func (m *Message) Lines(name string) []string {
	i := m.find(name, 0)
	if i < 0 {
		return nil
	}
	values := slices.Clip(m.values[i : i+1])
	for i = m.find(name, i+1); i >= 0; i = m.find(name, i+1) {
		values = append(values, m.values[i])
	}
	return values
}

// All yields the name and value of each header line.
func (m *Message) All() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for i, name := range m.names {
			if !yield(name, m.values[i]) {
				return
			}
		}
	}
}

// elements yields the elements of a comma-separated header, from all its lines.
func (m *Message) elements(name string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, rest := range m.Lines(name) {
			for rest != "" {
				var element string
				element, rest = sipuri.Cut(rest, ',')
				if element != "" && !yield(element) {
					return
				}
			}
		}
	}
}

// List returns the elements of a comma-separated header, from all its lines.
func (m *Message) List(name string) []string { return slices.Collect(m.elements(name)) }

// Has reports whether a comma-separated header lists a token, in any letter case.
func (m *Message) Has(name, token string) bool {
	for _, value := range m.Lines(name) {
		for element := range strings.SplitSeq(value, ",") {
			if strings.EqualFold(strings.TrimSpace(element), token) {
				return true
			}
		}
	}
	return false
}

// Addresses returns the well-formed addresses of a comma-separated header.
func (m *Message) Addresses(name string) (addresses []Address) {
	for element := range m.elements(name) {
		if a, err := ParseAddress(element); err == nil {
			addresses = append(addresses, a)
		}
	}
	return addresses
}

// Supports reports whether the sender of a request has the extension with that option tag (RFC 3261 19.2).
func (m *Message) Supports(tag string) bool { return m.Has("Supported", tag) || m.Has("Require", tag) }

// Seconds reads a header that holds a number of seconds and parameters, such as Session-Expires or Retry-After.
// The duration is 0 if there is no such number.
func (m *Message) Seconds(name string) (time.Duration, Params) {
	text := m.Get(name)
	if text == "" {
		return 0, ""
	}
	number, params, _ := strings.Cut(text, ";")
	n, _ := strconv.ParseUint(strings.TrimSpace(number), 10, 31)
	return time.Duration(n) * time.Second, Params(params)
}
