package isup

import (
	"fmt"
	"strings"
)

// Error reports why a message or a parameter cannot be decoded or encoded.
type Error struct {
	// Message is the message's type, or 0 if no message is involved.
	Message MessageType
	// Parameter is the parameter at fault, or 0 if it is the message itself.
	Parameter ParameterCode
	// Offset counts octets from the message type, or from the start of the
	// value for [Parse]. It is -1 if the fault lies in no octet.
	Offset int
	// Reason says what is wrong.
	Reason string
}

// Error names the message, the parameter and the offset, as far as they are known.
func (e *Error) Error() string { return "isup: " + e.text() }

func (e *Error) text() string {
	var where []string
	if e.Message != 0 {
		where = append(where, e.Message.String())
	}
	if e.Parameter != 0 {
		where = append(where, e.Parameter.String())
	}
	if e.Offset >= 0 {
		where = append(where, fmt.Sprintf("at offset %d", e.Offset))
	}
	if len(where) == 0 {
		return e.Reason
	}
	return strings.Join(where, " ") + ": " + e.Reason
}

// noOffset is the offset of a fault that lies in no octet.
const noOffset = -1

func errorAt(t MessageType, code ParameterCode, offset int, format string, args ...any) *Error {
	return &Error{Message: t, Parameter: code, Offset: offset, Reason: fmt.Sprintf(format, args...)}
}

// within moves a parameter's error into its message, in which the parameter's value starts at the offset.
func (e *Error) within(t MessageType, start int) *Error {
	placed := *e
	placed.Message = t
	if start == noOffset || e.Offset == noOffset {
		placed.Offset = noOffset
	} else {
		placed.Offset += start
	}
	return &placed
}
