package isup

import "bytes"

// Decode reads a message that starts at its type. It keeps a copy of b.
//
// It checks the structure and the mandatory parameters. A malformed optional
// parameter is kept as it is, so that it never costs a call: [Message.Validate]
// finds those. A message of unknown type always decodes. An error is an [*Error].
func Decode(b []byte) (*Message, error) {
	m, err := decode(b)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// UnmarshalBinary is [Decode] into m, whose list of parameters it overwrites.
// After an error m holds no message.
func (m *Message) UnmarshalBinary(b []byte) error {
	if err := m.decode(b); err != nil {
		*m = Message{}
		return err
	}
	return nil
}

func decode(b []byte) (*Message, *Error) {
	m := new(Message)
	if err := m.decode(b); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *Message) decode(b []byte) *Error {
	if len(b) == 0 {
		return errorAt(0, 0, 0, "the message is empty")
	}
	*m = Message{Type: MessageType(b[0]), Parameters: m.Parameters}
	if !m.Type.format().opaque {
		if err := m.decodeParameters(bytes.Clone(b)); m.Type.Known() || err == nil && m.quirks == nil {
			return err
		}
	}
	*m = Message{Type: m.Type, body: new(Octets(b[1:]))}
	return nil
}

// decoder is the state of Message.decodeParameters.
type decoder struct {
	t      MessageType
	b      []byte
	at     int
	quirks quirks
}

func (m *Message) decodeParameters(b []byte) *Error {
	f := m.Type.format()
	d := decoder{t: m.Type, b: b, at: 1}
	// The parameters gather on the stack, to be allocated once at their final size.
	params := make([]RawParameter, len(f.fixed)+len(f.variable), 12)
	var err *Error
	for i, code := range f.fixed {
		if params[i], err = d.value(code, definitions[code].size); err != nil {
			return err
		}
	}
	starts, err := d.pointers(f)
	if err != nil {
		return err
	}
	for i := range f.sections() {
		section := d.quirks.section(i, f.sections())
		start, code := starts[section], f.sectionCode(section)
		if start == 0 {
			continue
		}
		if start < d.at {
			return errorAt(d.t, code, start, "a pointer leads here, into the octets before offset %d that are already in use", d.at)
		}
		*d.quirks.gap(section), d.at = Octets(b[d.at:start]), start
		if code == 0 {
			params, err = d.optionalPart(params)
		} else {
			params[len(f.fixed)+section], err = d.mandatoryVariable(code)
		}
		if err != nil {
			return err
		}
	}
	d.quirks.Trailing = Octets(b[d.at:])
	if d.quirks != (quirks{}) {
		m.quirks = new(d.quirks)
	}
	if m.Parameters == nil || cap(m.Parameters) < len(params) {
		m.Parameters = make([]RawParameter, len(params))
	}
	m.Parameters = m.Parameters[:len(params)]
	copy(m.Parameters, params)
	return nil
}

// pointers returns the offset of each section; 0 for an absent optional part.
func (d *decoder) pointers(f *format) (starts [maxSections]int, err *Error) {
	if left := len(d.b) - d.at; left < f.sections() {
		return starts, errorAt(d.t, f.sectionCode(left), len(d.b), "the message ends before %s", pointerName(f, left))
	}
	for section := range f.sections() {
		pointer, code := int(d.b[d.at]), f.sectionCode(section)
		switch {
		case pointer == 0 && code != 0:
			return starts, errorAt(d.t, code, d.at, "its pointer is 0")
		case d.at+pointer >= len(d.b):
			return starts, errorAt(d.t, code, d.at, "%s leads to offset %d, but the message has %d octets",
				pointerName(f, section), d.at+pointer, len(d.b))
		case pointer != 0:
			starts[section] = d.at + pointer
		}
		d.at++
	}
	d.quirks.Swapped = starts[1] != 0 && starts[1] < starts[0]
	return starts, nil
}

func pointerName(f *format, section int) string {
	if f.sectionCode(section) == 0 {
		return "the pointer to the optional part"
	}
	return "its pointer"
}

func (d *decoder) mandatoryVariable(code ParameterCode) (RawParameter, *Error) {
	p, err := d.lengthAndValue(code)
	if err != nil {
		return p, err
	}
	if err := p.check(); err != nil {
		return p, err.within(d.t, d.at-len(p.Value))
	}
	return p, nil
}

func (d *decoder) optionalPart(params []RawParameter) ([]RawParameter, *Error) {
	d.quirks.EmptyOptional = d.b[d.at] == 0
	for d.at < len(d.b) {
		code := ParameterCode(d.b[d.at])
		d.at++
		if code == 0 {
			return params, nil
		}
		p, err := d.lengthAndValue(code)
		if err != nil {
			return nil, err
		}
		params = append(params, p)
	}
	d.quirks.NoEnd = true
	return params, nil
}

func (d *decoder) lengthAndValue(code ParameterCode) (RawParameter, *Error) {
	if d.at == len(d.b) {
		return RawParameter{}, errorAt(d.t, code, d.at, "the message ends before its length")
	}
	d.at++
	return d.value(code, int(d.b[d.at-1]))
}

func (d *decoder) value(code ParameterCode, length int) (RawParameter, *Error) {
	start, end := d.at, d.at+length
	if end > len(d.b) {
		return RawParameter{}, errorAt(d.t, code, start, "length is %d, but the message has only %d more", length, len(d.b)-start)
	}
	d.at = end
	return RawParameter{Code: code, Value: d.b[start:end:end]}, nil
}
