package isup

// After its fixed part a message has a pointer for each section: one for each
// mandatory variable parameter, then one for the optional part (1.6 to 1.8).
const maxSections = 2

// A format lists the mandatory parameters of a message type (clause 4).
type format struct {
	name     string
	fixed    []ParameterCode
	variable []ParameterCode
	optional bool // The message has an optional part.
	opaque   bool // The message is not made of parameters.
}

// unknownFormat is the form that Q.764 2.9.5 gives every future message, so
// that an exchange can find its compatibility information.
var unknownFormat = format{optional: true}

func (t MessageType) format() *format {
	if !t.Known() {
		return &unknownFormat
	}
	return &formats[t]
}

func (f *format) sections() int { return len(f.variable) + int(bit(f.optional)) }

// sectionCode returns the parameter in a section, or 0 for the optional part.
func (f *format) sectionCode(section int) ParameterCode {
	if section < len(f.variable) {
		return f.variable[section]
	}
	return 0
}

// quirks records how a received message departed from the normal layout.
type quirks struct {
	// Swapped says that the second section came before the first.
	Swapped bool `json:"swapped,omitzero"`
	// Gap1 and Gap2 hold any stray octets before the sections that the first and the second pointer lead to.
	Gap1 Octets `json:"gap1,omitzero"`
	Gap2 Octets `json:"gap2,omitzero"`
	// EmptyOptional says that an optional part held only its end octet.
	EmptyOptional bool `json:"empty_optional_part,omitzero"`
	// NoEnd says that the end of optional parameters octet was missing.
	NoEnd bool `json:"no_end_octet,omitzero"`
	// Trailing holds the octets after the last section.
	Trailing Octets `json:"trailing,omitzero"`
}

func (q *quirks) gap(section int) *Octets {
	if section == 0 {
		return &q.Gap1
	}
	return &q.Gap2
}

// section returns which of n sections is the i-th on the wire.
func (q *quirks) section(i, n int) int {
	if q.Swapped {
		return n - 1 - i
	}
	return i
}
