package wire

import (
	"bytes"
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

// InDialog reports whether the request has a To tag (RFC 3261 12.2).
func (r *Request) InDialog() bool {
	to, _ := ParseAddress(r.To)
	return to.Tag != ""
}

// NextHop returns the URI that the request is to be sent to (RFC 3261 8.1.2).
func (r *Request) NextHop() string { return nextHop(r.Routes, r.URI) }

// NextHopOf is [Request.NextHop] for a request that has been written.
func NextHopOf(request []byte) string {
	m, err := Parse(request)
	if err != nil {
		return ""
	}
	return nextHop(m.List("Route"), m.RequestURI)
}

// nextHop returns the first route if that is a loose router, and otherwise the Request-URI.
func nextHop(routes []string, requestURI string) string {
	if len(routes) > 0 {
		first, _ := ParseAddress(routes[0])
		if _, loose := sipuri.HostParam(first.URI, "lr"); loose {
			return first.URI
		}
	}
	return requestURI
}

// PreviousHop returns the URI at which a received request's sender says that it
// takes requests (RFC 3261 12.1.1), or "".
func (m *Message) PreviousHop() string {
	if hops := append(m.Addresses("Record-Route"), m.Addresses("Contact")...); len(hops) > 0 {
		return hops[0].URI
	}
	return ""
}

// WithSentBy returns a copy of what [Request.Bytes] has written, with another SentBy.
func WithSentBy(request []byte, sentBy string) []byte {
	const via = "\r\nVia: "
	start, rest, _ := bytes.Cut(request, []byte(via))
	_, params, _ := bytes.Cut(rest, []byte(";"))
	return slices.Concat(start, []byte(via+sentBy+";"), params)
}

// InDialog reports whether a received request belongs to a dialog (RFC 3261 12.2). A REGISTER never does.
func (m *Message) InDialog() bool { return m.To.Tag != "" && m.Method != sipgo.REGISTER }
