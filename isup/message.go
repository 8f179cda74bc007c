package isup

import (
	"iter"
	"slices"
)

// Message is an ISUP message. It is not safe to edit while others use it: edit a Clone.
type Message struct {
	Type MessageType
	// Parameters are in wire order after Decode. Encoding takes the first of
	// each mandatory parameter from wherever it stands, and writes all others
	// to the optional part in this order.
	Parameters []RawParameter

	quirks *quirks // This is nil for the normal layout, and never changes once it is set.
	body   *Octets // This is all that follows the type, if that is not parameters.
}

// New returns a message with the given parameters, in any order.
func New(t MessageType, params ...Parameter) *Message {
	m := &Message{Type: t, Parameters: make([]RawParameter, 0, len(params))}
	for _, p := range params {
		m.Add(p)
	}
	return m
}

// Clone returns a copy that can be edited on its own. The copy of nil is nil.
func (m *Message) Clone() *Message {
	if m == nil {
		return nil
	}
	clone := *m
	clone.Parameters = slices.Clone(m.Parameters)
	return &clone
}

// Get returns the first parameter of type P. It reports false if m is nil or
// that parameter is absent or malformed; [Message.Has] tells the last two apart.
func Get[P Parameter](m *Message) (P, bool) {
	var zero P
	i := m.index(zero.Code())
	if i < 0 || m.Parameters[i].err != nil {
		return zero, false
	}
	p, err := Parse[P](m.Parameters[i].Value)
	return p, err == nil
}

// All yields every well-formed parameter of type P, in order. m may be nil.
func All[P Parameter](m *Message) iter.Seq[P] {
	return func(yield func(P) bool) {
		if m == nil {
			return
		}
		var zero P
		for _, raw := range m.Parameters {
			if raw.Code != zero.Code() || raw.err != nil {
				continue
			}
			if p, err := Parse[P](raw.Value); err == nil && !yield(p) {
				return
			}
		}
	}
}

// Edit changes every well-formed parameter of type P where it stands.
func Edit[P Parameter](m *Message, change func(*P)) {
	var zero P
	for i, raw := range m.Parameters {
		if raw.Code != zero.Code() || raw.err != nil {
			continue
		}
		if p, err := Parse[P](raw.Value); err == nil {
			change(&p)
			m.Parameters[i] = Raw(p)
		}
	}
}

// Has reports whether the parameter is present, well-formed or not. m may be nil.
func (m *Message) Has(code ParameterCode) bool { return m.index(code) >= 0 }

// Set replaces the first parameter of p's type where it stands, or else adds p.
func (m *Message) Set(p Parameter) {
	raw := Raw(p)
	if i := m.index(raw.Code); i >= 0 {
		m.Parameters[i] = raw
	} else {
		m.Parameters = append(m.Parameters, raw)
	}
}

// Add appends p, even if the message has a parameter of its type already.
func (m *Message) Add(p Parameter) { m.Parameters = append(m.Parameters, Raw(p)) }

// Remove deletes every parameter with the code.
func (m *Message) Remove(code ParameterCode) {
	m.Parameters = slices.DeleteFunc(m.Parameters, func(p RawParameter) bool { return p.Code == code })
}

// Body returns all that follows the type in a message that is not made of
// parameters: the embedded message of a PAM, a CRG, or an unknown message in
// an unknown format. For other messages it returns nil.
func (m *Message) Body() []byte {
	if m.body == nil {
		return nil
	}
	return []byte(*m.body)
}

func (m *Message) index(code ParameterCode) int {
	if m != nil {
		for i := range m.Parameters {
			if m.Parameters[i].Code == code {
				return i
			}
		}
	}
	return -1
}

// isMandatory reports whether parameter i has its own place in the message.
// A repeat of such a parameter belongs in the optional part.
func (m *Message) isMandatory(i int) bool {
	f, code := m.Type.format(), m.Parameters[i].Code
	return (slices.Contains(f.fixed, code) || slices.Contains(f.variable, code)) && m.index(code) == i
}

// embedded returns the message inside a PAM, or nil. It goes one level deep only.
func (m *Message) embedded() (*Message, *Error) {
	if m.Type != PAM {
		return nil, nil
	}
	inner, err := decode(m.Body())
	if err == nil && inner.Type == PAM {
		return nil, errorAt(PAM, 0, 0, "a PAM cannot be passed along")
	}
	return inner, err
}
