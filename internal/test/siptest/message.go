package siptest

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Message is a request or a response, as text.
type Message struct {
	StartLine string
	Headers   []string // whole lines, in order, without Content-Length
	Body      string
	// Source is where a received message came from.
	Source netip.AddrPort

	way   way    // on which it came or went
	parts []part // while options are applied
}

// parse reads a message strictly, since it judges what the gateway writes.
func parse(text string) (*Message, error) {
	head, body, ok := strings.Cut(text, "\r\n\r\n")
	if !ok {
		return nil, errors.New("no empty line")
	}
	lines := strings.Split(head, "\r\n")
	m := &Message{StartLine: lines[0], Headers: lines[1:], Body: body}
	for i, line := range lines {
		if strings.ContainsAny(line, "\r\n\x00") || i > 0 && !strings.Contains(line, ":") {
			return nil, fmt.Errorf("malformed line %q", line)
		}
	}
	if lengths := m.All("Content-Length"); !slices.Equal(lengths, []string{strconv.Itoa(len(body))}) {
		return nil, fmt.Errorf("a body of %d octets has Content-Length %q", len(body), lengths)
	}
	Without("Content-Length")(m)
	return m, nil
}

// String returns the message as it goes on the wire.
func (m *Message) String() string {
	lines := slices.Concat([]string{m.StartLine}, m.Headers, []string{"Content-Length: " + strconv.Itoa(len(m.Body))})
	return strings.Join(lines, "\r\n") + "\r\n\r\n" + m.Body
}

// Status returns a response's status, and 0 for a request.
func (m *Message) Status() int {
	status, _ := strconv.Atoi(field(m.StartLine, 1))
	return status
}

// Method returns the method in CSeq, which a response has too.
func (m *Message) Method() string { return field(m.Get("CSeq"), 1) }

// CSeq returns the number in CSeq.
func (m *Message) CSeq() int {
	n, _ := strconv.Atoi(field(m.Get("CSeq"), 0))
	return n
}

// URI returns a request's Request-URI.
func (m *Message) URI() string { return field(m.StartLine, 1) }

// Is reports whether the message is, say, an "INVITE", a "180" or a "200 BYE".
func (m *Message) Is(what string) bool {
	if m.Status() == 0 {
		return what == field(m.StartLine, 0)
	}
	status := strconv.Itoa(m.Status())
	return what == status || what == status+" "+m.Method()
}

// All returns the value of each header line of that name.
func (m *Message) All(name string) []string {
	var values []string
	for _, line := range m.Headers {
		if value, ok := valueOf(line, name); ok {
			values = append(values, value)
		}
	}
	return values
}

// Get returns the value of the first header of that name, or "".
func (m *Message) Get(name string) string { return append(m.All(name), "")[0] }

// Param returns a parameter of a header, such as the "tag" of "To", or "".
func (m *Message) Param(header, name string) string {
	match := regexp.MustCompile(`(?i)[;, ]\s*` + regexp.QuoteMeta(name) + `\s*=\s*(?:"([^"]*)"|([^;,\s]*))`).FindStringSubmatch(m.Get(header))
	if match == nil {
		return ""
	}
	return match[1] + match[2]
}

// With returns a copy with the options applied.
func (m *Message) With(options ...Option) *Message {
	c := *m
	c.Headers = slices.Clone(m.Headers)
	for _, apply := range options {
		apply(&c)
	}
	c.assemble()
	return &c
}

// An Option changes a message that is being built.
type Option func(*Message)

// Header replaces all headers of that name with a line for each value.
func Header(name string, values ...string) Option {
	return func(m *Message) {
		named := func(line string) bool { _, ok := valueOf(line, name); return ok }
		at := slices.IndexFunc(m.Headers, named)
		m.Headers = slices.DeleteFunc(m.Headers, named)
		if at < 0 {
			at = len(m.Headers)
		}
		for i, value := range values {
			m.Headers = slices.Insert(m.Headers, at+i, name+": "+value)
		}
	}
}

// Without removes a header.
func Without(name string) Option { return Header(name) }

// Line adds a header line exactly as given.
func Line(text string) Option {
	return func(m *Message) { m.Headers = append(m.Headers, text) }
}

// StartLine replaces the request line or the status line.
func StartLine(text string) Option { return func(m *Message) { m.StartLine = text } }

func valueOf(line, name string) (string, bool) {
	key, value, _ := strings.Cut(line, ":")
	return strings.TrimSpace(value), strings.EqualFold(strings.TrimSpace(key), name)
}

func field(text string, i int) string {
	if fields := strings.Fields(text); i < len(fields) {
		return fields[i]
	}
	return ""
}
