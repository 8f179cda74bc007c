// Package pidf converts between a presence document that holds a location
// (PIDF-LO: RFC 4119, with the shapes of RFC 5491) and ISUP's Calling Geodetic
// Location.
package pidf

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// MediaType is that of a document.
const MediaType = "application/pidf+xml"

// Limits on a document. Real ones have about 1,500 octets, 30 elements and 10 levels.
const (
	maxSize     = 32 << 10
	maxElements = 1024
	maxDepth    = 32
)

// Document is what ISUP can use of one.
type Document struct {
	// Place is the first shape that ISUP can carry. It has no Points if there is
	// none, as with a civic address. Its indicators are not set.
	Place isup.CallingGeodeticLocation
	// Restricted is set if a usage rule forbids retransmission.
	Restricted bool
}

// Parse reads a document. It expands no entity and fetches nothing.
func Parse(text []byte) (Document, error) {
	root, err := parseXML(text)
	if err != nil {
		return Document{}, fmt.Errorf("PIDF-LO: %w", err)
	}
	var d Document
	for _, rule := range root.all("retransmission-allowed") {
		d.Restricted = d.Restricted || !slices.Contains([]string{"true", "1", "yes"}, strings.ToLower(rule.value()))
	}
	for _, information := range root.all("location-info") {
		if place, ok := placeIn(information); ok {
			d.Place = place
			break
		}
	}
	return d, nil
}

// element is known by its local name alone: senders disagree on the namespaces.
type element struct {
	name       string
	attributes []xml.Attr
	text       []byte
	children   []*element
}

// The decoder's own errors quote the text, which may be a secret.
var errSyntax = errors.New("the XML is malformed")

func parseXML(text []byte) (*element, error) {
	if len(text) > maxSize {
		return nil, fmt.Errorf("%d octets, want at most %d", len(text), maxSize)
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	// All that is read is ASCII, so any encoding that extends it will do.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	open, count := []*element{{}}, 0
	for {
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && count > 0:
			return open[0], nil
		case err != nil:
			return nil, errSyntax
		}
		switch parent := open[len(open)-1]; token := token.(type) {
		case xml.StartElement:
			count++
			if count > maxElements || len(open) > maxDepth {
				return nil, fmt.Errorf("more than %d elements or %d levels", maxElements, maxDepth)
			}
			child := &element{name: token.Name.Local, attributes: token.Attr}
			parent.children, open = append(parent.children, child), append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.text = append(parent.text, token...)
		case xml.Directive:
			return nil, errors.New("a document type is not accepted")
		}
	}
}

// all returns the outermost descendants with one of the names.
func (e *element) all(names ...string) (found []*element) {
	for _, child := range e.children {
		if slices.Contains(names, child.name) {
			found = append(found, child)
		} else {
			found = append(found, child.all(names...)...)
		}
	}
	return found
}

// first returns an empty element if there is no such descendant.
func (e *element) first(name string) *element {
	return append(e.all(name), new(element))[0]
}

func (e *element) value() string { return string(bytes.TrimSpace(e.text)) }

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
