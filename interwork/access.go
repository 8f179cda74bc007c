package interwork

import (
	"bytes"
	"iter"
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// element identifies a Q.931 information element in an Access Transport.
type element byte

const (
	progressIndicator   element = 0x1e
	connectedSubaddress element = 0x4d
	callingSubaddress   element = 0x6d
	calledSubaddress    element = 0x71
)

// elements yields each element whole. The last may be cut short.
func elements(transport []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for len(transport) > 0 {
			size := 1
			if transport[0] < 0x80 && len(transport) > 1 { // An element with the top bit set is a single octet.
				size = min(2+int(transport[1]), len(transport))
			}
			if !yield(transport[:size]) {
				return
			}
			transport = transport[size:]
		}
	}
}

// contentsOf returns the contents of m's whole elements of one kind.
func contentsOf(m *isup.Message, id element) (contents [][]byte) {
	for _, raw := range m.Parameters {
		if raw.Code != isup.CodeAccessTransport {
			continue
		}
		for e := range elements(raw.Value) {
			if element(e[0]) == id && len(e) > 2 && int(e[1]) == len(e)-2 {
				contents = append(contents, e[2:])
			}
		}
	}
	return contents
}

// putElement adds an element to m's Access Transport, in the order of identifiers that Q.931 requires.
func putElement(m *isup.Message, id element, contents []byte) {
	transport, _ := isup.Get[isup.AccessTransport](m)
	list := slices.Collect(elements([]byte(transport.Elements)))
	at := slices.IndexFunc(append(slices.Clip(list), []byte{0xff}), func(e []byte) bool { return element(e[0]) > id })
	list = slices.Insert(list, at, append([]byte{byte(id), byte(len(contents))}, contents...))
	if octets := bytes.Join(list, nil); len(octets) <= 255 {
		m.Set(isup.AccessTransport{Elements: isup.Octets(octets)})
	}
}

// removeElement removes an element from m's Access Transport, and reports whether there was one.
func removeElement(m *isup.Message, id element) (removed bool) {
	isup.Edit(m, func(transport *isup.AccessTransport) {
		var kept []byte
		for e := range elements([]byte(transport.Elements)) {
			if element(e[0]) == id {
				removed = true
			} else {
				kept = append(kept, e...)
			}
		}
		transport.Elements = isup.Octets(kept)
	})
	m.Parameters = slices.DeleteFunc(m.Parameters, func(p isup.RawParameter) bool {
		return removed && p.Code == isup.CodeAccessTransport && len(p.Value) == 0
	})
	return removed
}
