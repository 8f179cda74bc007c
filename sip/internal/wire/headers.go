package wire

import (
	"iter"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
)

// find returns the first line of a name from line i on, or -1.
func (m *Message) find(name string, i int) int {
	for ; i < len(m.names); i++ {
		if got := m.names[i]; len(got) == len(name) && (got == name || strings.EqualFold(got, name)) {
			return i
		}
	}
	return -1
}

// Get returns the value of the first header of that name, or "".
func (m *Message) Get(name string) string {
	if i := m.find(name, 0); i >= 0 {
		return m.values[i]
	}
	return ""
}

// Lines returns the values of all headers of that name. They must not be changed.
func (m *Message) Lines(name string) []string {
	i := m.find(name, 0)
	if i < 0 {
		return nil
	}
	values := slices.Clip(m.values[i : i+1])
	for i = m.find(name, i+1); i >= 0; i = m.find(name, i+1) {
		values = append(values, m.values[i])
	}
	return values
}

// All yields the name and value of each header line.
func (m *Message) All() iter.Seq2[string, string] {
	return func(yield func(name, value string) bool) {
		for i, name := range m.names {
			if !yield(name, m.values[i]) {
				return
			}
		}
	}
}

// elements yields those of a comma-separated header, from all its lines.
func (m *Message) elements(name string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, rest := range m.Lines(name) {
			for rest != "" {
				var element string
				element, rest = sipuri.Cut(rest, ',')
				if element != "" && !yield(element) {
					return
				}
			}
		}
	}
}

// List returns the elements of a comma-separated header, from all its lines.
func (m *Message) List(name string) (list []string) {
	for element := range m.elements(name) {
		list = append(list, element)
	}
	return list
}

// Has reports whether a comma-separated header lists a token, in any letter case.
func (m *Message) Has(name, token string) bool {
	for _, value := range m.Lines(name) {
		for element := range strings.SplitSeq(value, ",") {
			if strings.EqualFold(strings.TrimSpace(element), token) {
				return true
			}
		}
	}
	return false
}

// Addresses returns the well-formed addresses of a comma-separated header.
func (m *Message) Addresses(name string) (addresses []Address) {
	for element := range m.elements(name) {
		if a, err := ParseAddress(element); err == nil {
			addresses = append(addresses, a)
		}
	}
	return addresses
}
