// Package wire reads and writes SIP messages.
//
// sipgo supplies the names of methods, and parses the start line with its Request-URI. Header lines are
// read here and kept as text, because sipgo's header parsers reject or mangle forms that deployed
// equipment sends: blanks around parameters, upper-case parameter names, and quoted commas. Messages are
// also written here, so that a URI or a header goes out exactly as it was given.
package wire

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"
)

// MaxSize is the largest message, in octets, that is read.
const MaxSize = 65507 // what one UDP datagram holds

// ErrVersion says that a request is not SIP/2.0.
var ErrVersion = errors.New("the version is not SIP/2.0")

// Method is a request's method.
type Method = sipgo.RequestMethod

// Message is a received request or response. It is never changed, so
// goroutines may share it.
type Message struct {
	// Method is the request's method. In a response, it is the method in CSeq.
	Method     Method
	RequestURI string // the text as it was on the wire
	Status     int    // 0 in a request
	Phrase     string

	Via      Via // the topmost Via
	From, To Address
	CallID   string
	CSeq     uint32
	Body     []byte
	Wire     []byte // the whole message, as it came

	names, values []string // the header lines, in order
}

var startLineParser = sipgo.NewParser()

// Parse reads one whole message and keeps no reference to data. With an error
// it still returns the message if enough was read to refuse it.
func Parse(data []byte) (*Message, error) {
	whole := bytes.Clone(bytes.TrimLeft(data, Padding))
	data = withCRLF(whole)
	startLine, _, _ := bytes.Cut(data, []byte(crLF))
	if len(startLine) == len("SIP/2.0 200") && bytes.HasPrefix(startLine, []byte("SIP/")) {
		// sipgo insists on the blank before an empty reason phrase.
		data = slices.Concat(startLine, []byte(" "), data[len(startLine):])
		startLine = data[:len(startLine)+1]
	}
	method, rest, _ := bytes.Cut(startLine, []byte(" "))
	uri, version, _ := bytes.Cut(rest, []byte(" "))
	headersAt := min(len(startLine)+len(crLF), len(data))
	// The parser gets the start line alone. It reports the missing headers as an error, and returns what it has read.
	parsed, _, _ := startLineParser.ParseHeaders(data[:headersAt], false)
	badURI := parsed == nil && len(uri) > 0
	if badURI { // With a Request-URI that sipgo accepts, the request can at least be answered.
		parsed, _, _ = startLineParser.ParseHeaders(slices.Concat(method, []byte(" sip:invalid"), data[len(method)+1+len(uri):headersAt]), false)
	}

	m := &Message{Wire: whole}
	switch p := parsed.(type) {
	case *sipgo.Request:
		m.Method, m.RequestURI = p.Method, string(uri)
	case *sipgo.Response:
		if p.StatusCode < 100 || p.StatusCode > 699 {
			return nil, fmt.Errorf("status %d is out of range", p.StatusCode)
		}
		m.Status, m.Phrase = p.StatusCode, p.Reason
	default:
		// sipgo's error quotes the line, which may hold a restricted number.
		return nil, errors.New("the first line is neither a request line nor a status line")
	}

	body, headOK := m.readHeaders(data[headersAt:])
	var err error
	if m.Via, err = parseVia(m.Get("Via")); err != nil {
		return nil, err
	}
	err = m.readDialogHeaders()
	switch {
	case len(whole) > MaxSize:
		return m, ErrTooLarge
	case badURI:
		return m, errors.New("the Request-URI is malformed")
	case m.Status == 0 && !bytes.EqualFold(bytes.TrimSpace(version), []byte("SIP/2.0")):
		return m, ErrVersion
	case !headOK:
		return m, errors.New("a header line is malformed")
	case !m.takeBody(body):
		return m, errors.New("the body is shorter than Content-Length")
	}
	return m, err
}

// takeBody cuts the body from what follows the headers, by the last
// Content-Length (RFC 3261 18.3). It reports whether all of it is there.
func (m *Message) takeBody(rest []byte) bool {
	size := len(rest)
	if lengths := m.Lines("Content-Length"); len(lengths) > 0 {
		size, _ = strconv.Atoi(lengths[len(lengths)-1]) // readHeaders has checked the number.
	}
	if 0 < size && size <= len(rest) {
		m.Body = rest[:size:size]
	}
	return size <= len(rest)
}

// lineEnd returns a message's line end, which its first line settles. In a
// message with CRLF a bare LF thus stays text, and cannot bring in a header
// that a proxy on the way did not see.
func lineEnd(message []byte) string {
	if i := bytes.IndexByte(message, '\n'); i > 0 && message[i-1] != '\r' {
		return "\n"
	}
	return "\r\n"
}

// withCRLF mends the head of a message whose lines end in a bare LF.
func withCRLF(message []byte) []byte {
	if lineEnd(message) != "\n" {
		return message
	}
	head, body, _ := bytes.Cut(message, []byte("\n\n"))
	return slices.Concat(bytes.ReplaceAll(head, []byte("\n"), []byte("\r\n")), []byte("\r\n\r\n"), body)
}

// readDialogHeaders reads the headers that RFC 3261 8.1.1 demands beside Via.
func (m *Message) readDialogHeaders() (err error) {
	m.CallID = m.Get("Call-ID")
	if m.CallID == "" {
		return errors.New("no Call-ID")
	}
	if m.From, err = ParseAddress(m.Get("From")); err != nil {
		return fmt.Errorf("header From: %w", err)
	}
	if m.To, err = ParseAddress(m.Get("To")); err != nil {
		return fmt.Errorf("header To: %w", err)
	}
	fields := make([]string, 0, 2)
	for field := range strings.FieldsSeq(m.Get("CSeq")) {
		fields = append(fields, field)
	}
	if len(fields) != 2 {
		return errors.New("header CSeq: want a number and a method")
	}
	number, err := strconv.ParseUint(fields[0], 10, 32)
	if err != nil {
		return errors.New("header CSeq: bad number")
	}
	method := Method(strings.ToUpper(fields[1]))
	if m.Status == 0 && method != m.Method {
		return errors.New("header CSeq: names another method")
	}
	m.Method, m.CSeq = method, uint32(number)
	return nil
}
