package isup

import "bytes"

// Salvage returns what can be read of a message that [Decode] refuses for its
// optional part: the mandatory parameters, and the optional ones that stand whole
// before the damage. It returns nil if the mandatory part is damaged too.
//
// What is lost may have restricted what is left, so the result is only for a
// call that must not fail.
func Salvage(b []byte) *Message {
	if len(b) == 0 {
		return nil
	}
	f := MessageType(b[0]).format()
	pointer := 1 + len(f.variable)
	for _, code := range f.fixed {
		pointer += definitions[code].size
	}
	if !MessageType(b[0]).Known() || f.sections() == len(f.variable) || pointer >= len(b) {
		return nil
	}
	b = bytes.Clone(b)
	d := decoder{b: b, at: pointer + int(b[pointer])}
	b[pointer] = 0
	m, err := decode(b)
	if err != nil {
		return nil
	}
	// The octets that the mandatory part leaves over are the only place for the optional part.
	if m.quirks == nil || d.at < len(b)-len(m.quirks.Trailing) {
		d.at = len(b)
	}
	m.quirks = nil
	for d.at < len(b) && b[d.at] != 0 {
		d.at++
		p, err := d.lengthAndValue(ParameterCode(b[d.at-1]))
		if err != nil {
			break
		}
		m.Parameters = append(m.Parameters, p)
	}
	return m
}
