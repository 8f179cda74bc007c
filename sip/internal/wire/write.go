package wire

import (
	"crypto/rand"
	"net/netip"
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
	w := writers.Get().(*writer)
	w.request = sipgo.Request{MessageData: w.blank, Method: r.Method, Recipient: verbatim(r.URI)}
	w.add("Via", r.SentBy+";branch="+r.Branch+";rport")
	for _, route := range r.Routes {
		w.add("Route", route)
	}
	w.add("Max-Forwards", strconv.Itoa(r.MaxForwards))
	w.add("From", r.From)
	w.add("To", r.To)
	w.add("Call-ID", r.CallID)
	w.add("CSeq", strconv.FormatUint(uint64(r.CSeq), 10)+" "+string(r.Method))
	return w.finish(&w.request, r.Headers, r.Body)
}

// verbatim returns a URI that sipgo writes exactly as given. It is cut at the last
// colon, since sipgo puts brackets around a host that reads as an IPv6 address.
func verbatim(uri string) sipgo.Uri {
	uri = oneLine(uri)
	if i := strings.LastIndexByte(uri, ':'); i >= 0 {
		return sipgo.Uri{Scheme: uri[:i], Host: uri[i+1:]}
	}
	return sipgo.Uri{Scheme: uri}
}

// Response is a response to send.
type Response struct {
	Status  int
	Phrase  string // the usual one if empty
	ToTag   string // added if the request's To has none
	Headers []Header
	Body    []byte
}

// Bytes returns the response to a request that came from source, as it goes
// on the wire (RFC 3261 8.2.6).
func (r Response) Bytes(req *Message, source netip.AddrPort) []byte {
	phrase := r.Phrase
	if phrase == "" {
		phrase = Phrase(r.Status)
	}
	w := writers.Get().(*writer)
	w.response = sipgo.Response{MessageData: w.blank, StatusCode: r.Status, Reason: oneLine(phrase)}
	for via := range req.elements("Via") {
		if len(w.lines) == 0 {
			via = stamp(via, req.Via, source)
		}
		w.add("Via", via)
	}
	to := req.Get("To")
	if req.To.Tag == "" && r.ToTag != "" {
		to += ";tag=" + r.ToTag
	}
	w.add("From", req.Get("From"))
	w.add("To", to)
	w.add("Call-ID", req.Get("Call-ID"))
	w.add("CSeq", req.Get("CSeq"))
	return w.finish(&w.response, r.Headers, r.Body)
}

// stamp tells the sender where its request came from (RFC 3261 18.2.1, RFC 3581 4).
func stamp(text string, via Via, source netip.AddrPort) string {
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

// oneLine blanks control characters. All text passes through it, so that
// nothing a peer wrote can become a header of its own.
func oneLine(s string) string {
	var clean []byte
	for i := range len(s) {
		if c := s[i]; c < ' ' && c != '\t' || c == 0x7f {
			if clean == nil {
				clean = []byte(s)
			}
			clean[i] = ' '
		}
	}
	if clean == nil {
		return s
	}
	return string(clean)
}
