package mime

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	defaultVersion = "itu-t92+"
	isupPrefix     = "application/ISUP;version="

	usualBoundary   = "isthmus-part"
	multipartPrefix = TypeMultipart + ";boundary="
)

var errEmptyISUP = errors.New("mime: the ISUP part holds no message")

// Encode writes the body: nothing, a single part bare, or multipart/mixed with
// SDP, ISUP and the other parts in that order. A single part is wrapped too if
// it has a header, such as Content-ID, for which Content has no field. The
// result of writing a part bare shares that part's memory.
//
// Encode refuses an empty ISUP message, a header name that is no token, and a
// control character in a header's value, Version or Base.
func (b Body) Encode() (Content, error) {
	parts := make([]Part, 0, 4)
	if len(b.SDP) > 0 {
		parts = append(parts, Part{[]Header{{contentType, TypeSDP}}, b.SDP})
	}
	if b.ISUP != nil {
		if len(b.ISUP.Message) == 0 {
			return Content{}, errEmptyISUP
		}
		hs := headers{{contentType, b.ISUP.contentType()}, {contentDisposition, b.ISUP.disposition()}}
		parts = append(parts, Part{hs, b.ISUP.Message})
	}
	parts = append(parts, b.Other...)

	for i, p := range parts {
		if err := checkHeaders(p.Headers); err != nil {
			return Content{}, fmt.Errorf("mime: part %d: %w", i+1, err)
		}
	}
	switch {
	case len(parts) == 0:
		return Content{}, nil
	case len(parts) == 1 && (len(b.SDP) > 0 || !b.Multipart && fitsBare(parts[0])):
		p := parts[0]
		return Content{p.Get(contentType), p.Get(contentDisposition), p.Get(contentEncoding), p.Content}, nil
	default:
		return multipart(parts), nil
	}
}

func (i *ISUP) contentType() string {
	value := isupPrefix + defaultVersion
	if i.Base == defaultVersion && (i.Version == "" || i.Version == defaultVersion) {
		return isupPrefix + defaultVersion + ";base=" + defaultVersion
	}
	if i.Version != "" && i.Version != defaultVersion {
		value = isupPrefix + quote(i.Version)
	}
	if i.Base != "" {
		value += ";base=" + quote(i.Base)
	}
	return value
}

func (i *ISUP) disposition() string {
	if i.Handling == Optional {
		return "signal;handling=optional"
	}
	return "signal;handling=required"
}

func checkHeaders(hs headers) error {
	for _, h := range hs {
		if !isToken(h.Name) {
			return fmt.Errorf("the header name %q is not a token", h.Name)
		}
		if hasControl(h.Value) {
			return fmt.Errorf("a control character in %s", h.Name)
		}
	}
	return nil
}

// fitsBare reports whether a SIP message's own headers can say all that the
// part's do, and a receiver would still see one part.
func fitsBare(p Part) bool {
	carried := 0
	for _, name := range [...]string{contentType, contentDisposition, contentEncoding} {
		if p.Get(name) != "" {
			carried++
		}
	}
	return carried == len(p.Headers) && len(p.Content) > 0 &&
		p.Get(contentType) != "" && p.MediaType() != TypeMultipart
}

func multipart(parts []Part) Content {
	boundary, mediaType := usualBoundary, multipartPrefix+usualBoundary
	for slices.ContainsFunc(parts, func(p Part) bool { return holds(p, boundary) }) {
		boundary = rand.Text() // A payload cannot be made to hold a random boundary too.
		mediaType = multipartPrefix + boundary
	}

	delimiterSize := len(dashes) + len(boundary) + len(crlf)
	size := delimiterSize + len(dashes)
	for _, p := range parts {
		size += delimiterSize + len(crlf) + len(p.Content) + len(crlf)
		for _, h := range p.Headers {
			size += len(h.Name) + len(": ") + len(h.Value) + len(crlf)
		}
	}

	out := make([]byte, 0, size)
	for _, p := range parts {
		out = appendAll(out, dashes, boundary, crlf)
		for _, h := range p.Headers {
			out = appendAll(out, h.Name, ": ", h.Value, crlf)
		}
		out = append(out, crlf...)
		out = append(out, p.Content...)
		out = append(out, crlf...)
	}
	return Content{Type: mediaType, Bytes: appendAll(out, dashes, boundary, dashes, crlf)}
}

// holds reports whether the boundary occurs anywhere in the part. RFC 2046
// forbids less, but not every reader looks for the line end and the dashes.
func holds(p Part, boundary string) bool {
	return bytes.Contains(p.Content, []byte(boundary)) || slices.ContainsFunc(p.Headers, func(h Header) bool {
		return strings.Contains(h.Name, boundary) || strings.Contains(h.Value, boundary)
	})
}

func appendAll(dst []byte, texts ...string) []byte {
	for _, text := range texts {
		dst = append(dst, text...)
	}
	return dst
}
