package mime

import "strings"

const (
	contentType             = "Content-Type"
	contentDisposition      = "Content-Disposition"
	contentEncoding         = "Content-Encoding"
	contentLength           = "Content-Length"
	contentTransferEncoding = "Content-Transfer-Encoding"
)

// Part is a body part that is passed on as it came.
type Part struct {
	Headers []Header // in their order and spelling
	Content []byte   // still in its transfer encoding
}

// Header is one header of a part, unfolded.
type Header struct {
	Name, Value string
}

// Get returns the value of the first header of that name in any letter case,
// or "" if there is none.
func (p Part) Get(name string) string { return headers(p.Headers).get(name) }

// MediaType returns the part's type in lower case and without parameters. A
// part that states none is text/plain (RFC 2046).
func (p Part) MediaType() string { return headers(p.Headers).mediaType() }

// Required reports whether a receiver that does not understand the part must
// refuse the request. It must unless handling=optional (RFC 3261 clause 20.11).
func (p Part) Required() bool { return headers(p.Headers).handling() == Required }

// headers are the headers of one part. They are kept apart from the content so that they can stay on the stack.
type headers []Header

func (hs headers) get(name string) string {
	for _, h := range hs {
		if len(h.Name) == len(name) && strings.EqualFold(h.Name, name) {
			return h.Value
		}
	}
	return ""
}

// contentType returns the part's Content-Type. It also knows SIP's compact form, which some senders use in a part.
func (hs headers) contentType() string {
	if value := hs.get(contentType); value != "" {
		return value
	}
	return hs.get("c")
}

func (hs headers) mediaType() string {
	major, minor, ok := strings.Cut(withoutParams(hs.contentType()), "/")
	if !ok {
		return "text/plain"
	}
	major, minor = strings.TrimSpace(major), strings.TrimSpace(minor)
	for _, known := range [...]string{TypeSDP, TypeISUP, TypeMultipart} { // Returning a constant saves an allocation.
		if a, b, _ := strings.Cut(known, "/"); strings.EqualFold(b, minor) && strings.EqualFold(a, major) {
			return known
		}
	}
	return strings.ToLower(major + "/" + minor)
}

func (hs headers) handling() Handling {
	if strings.EqualFold(param(hs.get(contentDisposition), "handling"), Optional.String()) {
		return Optional
	}
	return Required
}
