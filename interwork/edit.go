package interwork

import "github.com/isthmus/isthmus/isup"

// retyped returns a message of the given type with m's parameters, in the
// normal layout and without any octets between or after them.
func retyped(m *isup.Message, t isup.MessageType) *isup.Message {
	return &isup.Message{Type: t, Parameters: m.Clone().Parameters}
}

// writable returns as much of an edited message as can still be encoded. An edit may have removed a mandatory parameter,
// or moved a section beyond the reach of its pointer. An IAM always fits the normal layout, since its called number has
// been limited by now. The result is nil for a message that the call can do without.
func writable(m *isup.Message) *isup.Message {
	if m == nil || encodes(m) {
		return m
	}
	if m = retyped(m, m.Type); encodes(m) {
		return m
	}
	if m.Type == isup.REL {
		cause, _ := isup.Get[isup.CauseIndicators](m)
		cause.Diagnostics = ""
		return isup.New(isup.REL, cause)
	}
	return nil
}

func encodes(m *isup.Message) bool {
	_, err := m.MarshalBinary()
	return err == nil
}
