package isup

// AppendBinary appends the message, from its type onward, to b. On an error,
// which is an [*Error], it returns b as it was.
//
// What it writes, [Decode] accepts. It knows no transport's limit on the length.
func (m *Message) AppendBinary(b []byte) ([]byte, error) {
	out, err := m.encode(b, false)
	if err != nil {
		return b, err
	}
	return out, nil
}

// MarshalBinary returns the message as [Message.AppendBinary] writes it.
func (m *Message) MarshalBinary() ([]byte, error) {
	size := 2 + maxSections
	for _, p := range m.Parameters {
		size += 2 + len(p.Value)
	}
	b, err := m.AppendBinary(make([]byte, 0, size))
	if err != nil {
		return nil, err
	}
	return b, nil
}

// Validate reports why the message cannot be encoded, or else its first
// malformed optional parameter. It checks form, not meaning: a spare value of
// a field passes, and so does a message of unknown type. An error is an [*Error].
func (m *Message) Validate() error {
	if _, err := m.encode(nil, m.Type.Known()); err != nil {
		return err
	}
	inner, err := m.embedded()
	if inner != nil {
		_, err = inner.encode(nil, inner.Type.Known())
	}
	if err != nil {
		return errorAt(m.Type, 0, 1, "in the embedded message: %s", err.text())
	}
	return nil
}

// encoder is the state of Message.encode.
type encoder struct {
	m             *Message
	f             *format
	b             []byte
	origin        int // The message starts at this offset in b.
	checkOptional bool
	quirks        quirks
}

func (m *Message) encode(b []byte, checkOptional bool) ([]byte, *Error) {
	e := encoder{m: m, f: m.Type.format(), b: append(b, byte(m.Type)), origin: len(b), checkOptional: checkOptional}
	if m.quirks != nil {
		e.quirks = *m.quirks
	}
	var err *Error
	if m.body != nil || e.f.opaque {
		err = e.body()
	} else {
		err = e.parameters()
	}
	return e.b, err
}

func (e *encoder) fail(code ParameterCode, format string, args ...any) *Error {
	return errorAt(e.m.Type, code, noOffset, format, args...)
}

func (e *encoder) body() *Error {
	if len(e.m.Parameters) > 0 {
		return e.fail(e.m.Parameters[0].Code, "a message with an opaque body takes no parameters")
	}
	if e.m.Type.Known() && !e.f.opaque {
		return e.fail(0, "the message takes parameters, not an opaque body")
	}
	e.b = append(e.b, e.m.Body()...)
	return nil
}

func (e *encoder) parameters() *Error {
	for _, code := range e.f.fixed {
		if err := e.mandatory(code, definitions[code].size); err != nil {
			return err
		}
	}
	first := e.nextOptional(0)
	hasOptional := first < len(e.m.Parameters)
	if hasOptional && !e.f.optional {
		return e.fail(e.m.Parameters[first].Code, "the message has no optional part")
	}
	pointers, n := len(e.b), e.f.sections()
	var unset [maxSections]byte
	e.b = append(e.b, unset[:n]...)
	for i := range n {
		section := e.quirks.section(i, n)
		code := e.f.sectionCode(section)
		if code == 0 && !hasOptional && !e.quirks.EmptyOptional {
			continue
		}
		e.b = append(e.b, *e.quirks.gap(section)...)
		pointer := len(e.b) - (pointers + section)
		if pointer > maxLength {
			return e.fail(code, "%s would be %d, want at most %d", pointerName(e.f, section), pointer, maxLength)
		}
		e.b[pointers+section] = byte(pointer)
		var err *Error
		if code != 0 {
			err = e.mandatory(code, 0)
		} else {
			// Only the very end of the message can stand in for the end octet.
			err = e.optionalPart(first, e.quirks.NoEnd && hasOptional && i == n-1 && e.quirks.Trailing == "")
		}
		if err != nil {
			return err
		}
	}
	e.b = append(e.b, e.quirks.Trailing...)
	return nil
}

// mandatory writes a parameter of the given fixed size, or of variable length if that is 0.
func (e *encoder) mandatory(code ParameterCode, size int) *Error {
	i := e.m.index(code)
	if i < 0 {
		return e.fail(code, "this mandatory parameter is missing")
	}
	p := &e.m.Parameters[i]
	switch {
	case size == 0:
		return e.lengthAndValue(p, true)
	case p.err != nil:
		return p.err.within(e.m.Type, noOffset)
	case len(p.Value) != size:
		return e.fail(code, "length is %d, want %d", len(p.Value), size)
	}
	e.b = append(e.b, p.Value...)
	return nil
}

// nextOptional returns the index, from i on, of the next optional parameter.
func (e *encoder) nextOptional(i int) int {
	for i < len(e.m.Parameters) && e.m.isMandatory(i) {
		i++
	}
	return i
}

func (e *encoder) optionalPart(first int, omitEnd bool) *Error {
	for i := first; i < len(e.m.Parameters); i = e.nextOptional(i + 1) {
		p := &e.m.Parameters[i]
		if p.Code == 0 && p.err == nil {
			return e.fail(0, "parameter code 0 is reserved for the end of the optional part")
		}
		e.b = append(e.b, byte(p.Code))
		if err := e.lengthAndValue(p, e.checkOptional); err != nil {
			return err
		}
	}
	if !omitEnd {
		e.b = append(e.b, 0)
	}
	return nil
}

func (e *encoder) lengthAndValue(p *RawParameter, check bool) *Error {
	if len(p.Value) > maxLength {
		return e.fail(p.Code, "length is %d, want at most %d", len(p.Value), maxLength)
	}
	e.b = append(e.b, byte(len(p.Value)))
	err := p.err
	if check {
		err = p.check()
	}
	if err != nil {
		return err.within(e.m.Type, len(e.b)-e.origin)
	}
	e.b = append(e.b, p.Value...)
	return nil
}
