package mime

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
)

var (
	errNoType       = errors.New("a body without a Content-Type")
	errNoBoundary   = errors.New("a multipart Content-Type without a boundary")
	errTooManyParts = fmt.Errorf("more than %d parts", MaxParts)
	errTooDeep      = fmt.Errorf("multipart bodies nested more than %d deep", MaxDepth)
)

// Parse takes a body apart. The result shares memory with c.Bytes.
//
// It accepts any letter case, header order and spacing, folded and unknown
// headers, unquoted boundaries, bare LF or mixed line ends, base64, and a
// missing closing delimiter, empty line, or line end before a delimiter. Empty
// SDP and ISUP count as absent. A nested multipart body is flattened if it holds
// SDP or ISUP, and otherwise kept as one part.
//
// Two inputs are undecidable unless the part states its Content-Length. Where
// the closing delimiter is missing, a final line end is taken for framing. So
// is a final CR in a part that has CRLF on one side and a bare LF on the other.
func Parse(c Content) (Body, error) {
	if len(c.Bytes) == 0 {
		return Body{}, nil
	}
	hs := make(headers, 0, 3)
	for _, h := range [...]Header{{contentType, c.Type}, {contentDisposition, c.Disposition}, {contentEncoding, c.Encoding}} {
		h.Value = oneLine(h.Value)
		if h.Value != "" {
			hs = append(hs, h)
		}
	}
	var p parser
	if err := p.add(hs, c.Bytes, 0); err != nil {
		return Body{}, fmt.Errorf("mime: %w", err)
	}
	return p.body, nil
}

// A parser sorts parts into a Body.
type parser struct {
	body      Body
	parts     int // This counts all parts.
	signalled int // This counts the SDP and ISUP parts.
}

// add sorts one entity into the body. The entity lies inside depth multipart bodies.
func (p *parser) add(hs headers, content []byte, depth int) error {
	content = slices.Clip(content) // An append must not overwrite the next part.
	untyped := hs.contentType() == ""
	mediaType := hs.mediaType()
	if mediaType == TypeSDP || mediaType == TypeISUP {
		p.signalled++
	}
	switch {
	case untyped && onlyFiller(content):
		return nil
	case untyped && depth == 0:
		return errNoType
	case !readable(hs):
	case mediaType == TypeSDP && p.body.SDP == nil && !earlySession(hs):
		return p.setSDP(hs, content, depth > 0)
	case mediaType == TypeISUP && p.body.ISUP == nil:
		return p.setISUP(hs, content)
	case strings.HasPrefix(mediaType, "multipart/"):
		others, signalled := len(p.body.Other), p.signalled
		inner, err := decode(hs, content)
		if err == nil {
			err = p.addParts(inner, param(hs.contentType(), "boundary"), depth+1)
		}
		if err != nil || p.signalled > signalled || depth == 0 && mediaType == TypeMultipart {
			return err
		}
		// Its parts may refer to one another (RFC 5621 clause 7): keep it whole.
		p.body.Other = p.body.Other[:others]
	}
	p.body.Other = append(p.body.Other, Part{append([]Header(nil), hs...), content})
	return nil
}

// addParts sorts each part of a multipart body into the result.
func (p *parser) addParts(body []byte, boundary string, depth int) error {
	if depth > MaxDepth {
		return errTooDeep
	}
	if boundary == "" {
		return errNoBoundary
	}
	_, d, rest := cutDelimiter(body, boundary)
	if !d.found {
		return fmt.Errorf("the boundary %.70q does not occur in the body", boundary)
	}
	var scratch [4]Header
	for n := 1; !d.closing && !onlyFiller(rest); n++ {
		p.parts++
		if p.parts > MaxParts {
			return errTooManyParts
		}
		var raw []byte
		raw, d, rest = cutDelimiter(rest, boundary)
		lines, blank, content := cutHeaders(raw)
		hs, err := appendHeaders(scratch[:0], string(lines))
		if err == nil {
			err = p.add(hs, trimLineEnd(hs, blank, content, d), depth)
		}
		if err != nil {
			return fmt.Errorf("part %d: %w", n, err)
		}
	}
	return nil
}

func (p *parser) setSDP(hs headers, content []byte, inMultipart bool) error {
	sdp, err := decode(hs, content)
	if err != nil || onlyFiller(sdp) {
		return err
	}
	// Many senders let the delimiter's line end serve the last line too. Without
	// one of its own the SDP could not be relayed bare.
	if inMultipart && !bytes.HasSuffix(sdp, []byte(lf)) {
		end := crlf
		if bytes.HasSuffix(sdp, []byte("\r")) || bytes.Contains(sdp, []byte(lf)) && !bytes.Contains(sdp, []byte(crlf)) {
			end = lf
		}
		sdp = append(sdp, end...)
	}
	p.body.SDP = sdp
	return nil
}

func (p *parser) setISUP(hs headers, content []byte) error {
	message, err := decode(hs, content)
	if err != nil || len(message) == 0 {
		return err
	}
	p.body.ISUP = &ISUP{
		Message:  message,
		Version:  param(hs.contentType(), "version"),
		Base:     param(hs.contentType(), "base"),
		Handling: hs.handling(),
	}
	return nil
}

func earlySession(hs headers) bool {
	return isOneOf(withoutParams(hs.get(contentDisposition)), "early-session")
}

// readable reports whether decode can undo the part's encodings.
func readable(hs headers) bool {
	return isOneOf(hs.get(contentEncoding), "", "identity", "binary") &&
		isOneOf(hs.get(contentTransferEncoding), "", "binary", "8bit", "7bit", "base64")
}

func decode(hs headers, content []byte) ([]byte, error) {
	if !isOneOf(hs.get(contentTransferEncoding), "base64") {
		return content, nil
	}
	text := bytes.TrimRight(bytes.Join(bytes.Fields(content), nil), "=")
	decoded, err := base64.RawStdEncoding.AppendDecode(nil, text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", hs.mediaType(), err)
	}
	return decoded, nil
}

func isOneOf(value string, choices ...string) bool {
	return slices.ContainsFunc(choices, func(choice string) bool { return strings.EqualFold(value, choice) })
}
