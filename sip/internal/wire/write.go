package wire

import (
	"cmp"
	"crypto/rand"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/mime"
)

// Header is one header line to write.
type Header = mime.Header

// Request is a request to send. From and To are whole header values.
type Request struct {
	Method      Method
	URI         string
	SentBy      string // the Via without parameters, such as "SIP/2.0/UDP 192.0.2.1:5060"
	Branch      string
	Routes      []string
	From, To    string
	CallID      string
	CSeq        uint32
	MaxForwards int
	Headers     []Header
	Body        []byte
}

// DefaultMaxForwards is the value that RFC 3261 8.1.1.6 recommends.
const DefaultMaxForwards = 70

// NewBranch returns a branch that nobody can guess (RFC 3261 8.1.1.7).
func NewBranch() string { return sipgo.RFC3261BranchMagicCookie + rand.Text()[:20] }

// Bytes returns the request as it goes on the wire.
func (r *Request) Bytes() []byte {
	h := make(head, 0, usualHead).line(string(r.Method), " ", r.URI, " SIP/2.0")
	h = h.line("Via: ", r.SentBy, ";branch=", r.Branch, ";rport")
	for _, route := range r.Routes {
		h = h.line("Route: ", route)
	}
	h = h.line("Max-Forwards: ", strconv.Itoa(r.MaxForwards))
	h = h.line("From: ", r.From).line("To: ", r.To).line("Call-ID: ", r.CallID)
	h = h.line("CSeq: ", strconv.FormatUint(uint64(r.CSeq), 10), " ", string(r.Method))
	return h.finish(r.Headers, r.Body)
}

// Response is a response to send.
type Response struct {
	Status  int
	Phrase  string // the reason phrase, or empty for the usual one
	ToTag   string // the tag to add if the request's To has none
	Headers []Header
	Body    []byte
}

// Bytes returns the response to a request that came from source, as it goes on the wire (RFC 3261 8.2.6).
func (r Response) Bytes(req *Message, source netip.AddrPort) []byte {
	phrase := cmp.Or(r.Phrase, Phrase(r.Status))
	h := make(head, 0, usualHead).line("SIP/2.0 ", strconv.Itoa(r.Status), " ", phrase)
	topmost := true
	for via := range req.elements("Via") {
		if topmost {
			via, topmost = addReceived(via, req.Via, source), false
		}
		h = h.line("Via: ", via)
	}
	h = h.line("From: ", req.Get("From"))
	if req.To.Tag == "" && r.ToTag != "" {
		h = h.line("To: ", req.Get("To"), ";tag=", r.ToTag)
	} else {
		h = h.line("To: ", req.Get("To"))
	}
	h = h.line("Call-ID: ", req.Get("Call-ID")).line("CSeq: ", req.Get("CSeq"))
	return h.finish(r.Headers, r.Body)
}

// head is the start line and the header lines of a message that is being written.
type head []byte

// usualHead is the size of a head that is built on the stack. A larger one costs an allocation.
const usualHead = 2048

// line appends the texts as one line. It replaces control characters by blanks, so that nothing that a
// peer wrote can become a header of its own.
func (h head) line(texts ...string) head {
	start := len(h)
	for _, text := range texts {
		h = append(h, text...)
	}
	for i, c := range h[start:] {
		if isControl(rune(c)) {
			h[start+i] = ' '
		}
	}
	return append(h, crLF...)
}

func isControl(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }

// finish returns the whole message, with the remaining headers and the body.
func (h head) finish(headers []Header, body []byte) []byte {
	for _, header := range headers {
		h = h.line(header.Name, ": ", header.Value)
	}
	return slices.Concat(h.line("Content-Length: ", strconv.Itoa(len(body))).line(), body)
}

// addReceived adds received and rport to a Via, to tell the sender where its request came from (RFC 3261 18.2.1, RFC 3581
// 4).
func addReceived(text string, via Via, source netip.AddrPort) string {
	ip := source.Addr().AppendTo(make([]byte, 0, 64))
	if !via.RPort && via.Host == string(ip) {
		return text
	}
	hop, rest := sipuri.Cut(text, ';')
	stamped := append(make([]string, 0, 4), hop)
	for rest != "" {
		var param string
		param, rest = sipuri.Cut(rest, ';')
		if name, _ := sipuri.Cut(param, '='); !strings.EqualFold(name, "rport") && !strings.EqualFold(name, "received") {
			stamped = append(stamped, param)
		}
	}
	if via.RPort {
		stamped = append(stamped, "rport="+strconv.Itoa(int(source.Port())))
	}
	return strings.Join(append(stamped, "received="+string(ip)), ";")
}
