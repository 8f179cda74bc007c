package wire

import "fmt"

// Code is the Error Code of an ERR (RFC 4666 3.8.1).
type Code uint32

// The codes that this side sends.
const (
	InvalidVersion      Code = 0x01
	UnsupportedClass    Code = 0x03
	UnsupportedType     Code = 0x04
	UnsupportedMode     Code = 0x05
	UnexpectedMessage   Code = 0x06
	ProtocolError       Code = 0x07
	ParameterFieldError Code = 0x12
	InvalidAppearance   Code = 0x15
	MissingParameter    Code = 0x16
	InvalidContext      Code = 0x19
	NoConfiguredAS      Code = 0x1a
)

var codes = map[Code]string{
	InvalidVersion:      "invalid version",
	UnsupportedClass:    "unsupported message class",
	UnsupportedType:     "unsupported message type",
	UnsupportedMode:     "unsupported traffic mode type",
	UnexpectedMessage:   "unexpected message",
	ProtocolError:       "protocol error",
	0x09:                "invalid stream identifier",
	0x0d:                "refused: management blocking",
	0x0e:                "ASP identifier required",
	0x0f:                "invalid ASP identifier",
	0x11:                "invalid parameter value",
	ParameterFieldError: "parameter field error",
	0x13:                "unexpected parameter",
	0x14:                "destination status unknown",
	InvalidAppearance:   "invalid network appearance",
	MissingParameter:    "missing parameter",
	InvalidContext:      "invalid routing context",
	NoConfiguredAS:      "no configured AS for ASP",
}

func (c Code) String() string {
	if name, ok := codes[c]; ok {
		return name
	}
	return fmt.Sprintf("error code %#x", uint32(c))
}

// Error says what is wrong with a message, and which code tells its sender.
type Error struct {
	Code   Code
	Detail string
}

// Errorf returns an Error with a formatted detail.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{code, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Code.String() + ": " + e.Detail }
