package redact

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// message is a message parsed in place, so that its octets can be overwritten. A SIP parser would return copies, and
// nothing at all for a message that it refuses.
type message struct {
	call.Message // Its ISUP is decoded, if that is possible.

	all, start, body text
	headers          []header
	parts            mime.Body
	// octets are those of the ISUP message, within Wire unless it came in base64.
	octets []byte
	// unreadable says that the body may hold ISUP which cannot be checked.
	unreadable bool
}

type header struct {
	name        string // in lower case, and in its long form
	line, value text
}

var (
	longForms = map[string]string{
		"b": "referred-by", "c": "content-type", "e": "content-encoding", "f": "from", "i": "call-id", "k": "supported",
		"l": "content-length", "m": "contact", "r": "refer-to", "t": "to", "v": "via", "x": "session-expires",
	}
	emptyLine = regexp.MustCompile(`\r?\n\r?\n`)
	// folded is a line, and those that continue it (RFC 3261 7.3.1).
	folded = regexp.MustCompile(`.+(?:\n[ \t].*)*`)
)

func parse(record call.Message) *message {
	m := &message{Message: record, octets: record.Wire}
	if m.Circuit == nil {
		m.octets = nil
		m.parseSIP()
	}
	if len(m.octets) > 0 {
		var err error
		m.ISUP, err = isup.Decode(m.octets)
		m.unreadable = m.unreadable || err != nil
	}
	return m
}

func (m *message) parseSIP() {
	m.all = newText(m.Wire)
	head := m.all
	if at := emptyLine.FindIndex(m.Wire); at != nil {
		head, m.body = m.all.slice(0, at[0]), m.all.from(at[1])
	}
	for i, at := range folded.FindAllIndex(head.octets, -1) {
		line := head.slice(at[0], at[1]).trimmed()
		if i == 0 {
			m.start = line
			continue
		}
		colon := bytes.IndexByte(line.octets, ':')
		name := line.slice(0, max(colon, 0)).word()
		if long := longForms[name]; long != "" {
			name = long
		}
		m.headers = append(m.headers, header{name, line, line.from(colon + 1).trimmed()})
	}

	var err error
	m.parts, err = mime.Parse(mime.Content{
		Type: m.get("content-type"), Disposition: m.get("content-disposition"), Encoding: m.get("content-encoding"), Bytes: m.body.octets,
	})
	if m.parts.ISUP != nil {
		m.octets = m.parts.ISUP.Message
	}
	m.unreadable = err != nil || slices.ContainsFunc(m.parts.Other, func(p mime.Part) bool {
		return p.MediaType() == mime.TypeISUP || strings.HasPrefix(p.MediaType(), "multipart/") && p.Get("Content-Encoding") != ""
	})
}

// get returns the values of a header, with commas between them.
func (m *message) get(name string) string {
	var values []string
	for _, h := range m.headers {
		if h.name == name {
			values = append(values, string(h.value.octets))
		}
	}
	return strings.Join(values, ",")
}

// find returns the stretch of the body that a part shares its memory with.
func (m *message) find(part []byte) (text, bool) {
	for i := range m.body.octets {
		if len(part) > 0 && &m.body.octets[i] == &part[0] {
			return m.body.slice(i, i+len(part)), true
		}
	}
	return text{}, false
}

// address is one party in a header.
type address struct{ all, display, user text }

var (
	// listed matches one value of a list, in which a comma counts only outside quotes and brackets. A quote or bracket
	// that is never closed takes the rest of the text, which keeps the search linear.
	listed = regexp.MustCompile(`(?s)(?:"(?:\\.?|[^"\\])*"?|<[^>]*>?|[^,])+`)
	named  = regexp.MustCompile(`(?s)^(?:"((?:\\.|[^"\\])*)"[^<]*|([^<]*))<`)
	userIn = regexp.MustCompile(`(?i)sips?:([^@<>]*)@|tel:([^<> ]*)`)
)

func addressesIn(value text) (list []address) {
	for _, at := range listed.FindAllIndex(value.octets, -1) {
		a := address{all: value.slice(at[0], at[1]).trimmed()}
		uri := a.all
		if m := named.FindSubmatchIndex(a.all.octets); m != nil {
			a.display, uri = groupOf(a.all, m).trimmed(), a.all.from(m[1])
		}
		if m := userIn.FindSubmatchIndex(uri.octets); m != nil {
			a.user = groupOf(uri, m)
		}
		list = append(list, a)
	}
	return list
}

// groupOf returns whichever of two groups has matched.
func groupOf(t text, match []int) text {
	return t.slice(max(match[2], match[4]), max(match[3], match[5]))
}

// party returns the user without its parameters or password.
func (a address) party() string {
	user, _, _ := strings.Cut(a.user.word(), ";")
	user, _, _ = strings.Cut(user, ":")
	return user
}
