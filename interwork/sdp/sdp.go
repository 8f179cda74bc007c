// Package sdp holds all that the gateway does with session descriptions (RFC 8866).
//
// The descriptions that the gateway makes are written by pion/sdp. A peer's are read
// and edited line by line instead, because pion/sdp refuses T.38 and much untidy SDP
// whose calls must still pass. Every line that no edit concerns stays as it came.
package sdp

import "net/netip"

// Stream is a media description, with what it inherits from the session.
type Stream struct {
	Media    string // in lower case, such as "audio"
	Protocol string // as written, such as "RTP/AVP"
	// Address is not valid if c= is missing or names a host.
	Address netip.Addr
	// Port is 0 if the stream is disabled, or its m= line cannot be read.
	Port      uint16
	Formats   []Format
	Direction Direction
	// PacketTime and MaxPacketTime are in milliseconds, and 0 if not given.
	PacketTime, MaxPacketTime int
	// FirstLine and LastLine say where the stream was read, counting from 0.
	FirstLine, LastLine int
}

// Format is one entry of an m= line.
type Format struct {
	ID       string // for RTP, the payload type
	Encoding Encoding
}

// Encoding names a format that a circuit can carry. It is empty for all others,
// and for these at another rate than 8000 Hz or with several channels.
type Encoding string

// The encodings of RFC 3551, RFC 4040 and RFC 4733, and fax relay.
const (
	PCMA           Encoding = "PCMA"
	PCMU           Encoding = "PCMU"
	ClearMode      Encoding = "CLEARMODE"
	TelephoneEvent Encoding = "telephone-event"
	T38            Encoding = "t38"
)

// Direction says which way media flow, as the description's author sees it.
type Direction uint8

// The directions of RFC 3264.
const (
	SendRecv Direction = iota
	SendOnly
	RecvOnly
	Inactive
)

var directionNames = []string{SendRecv: "sendrecv", SendOnly: "sendonly", RecvOnly: "recvonly", Inactive: "inactive"}

// String returns the attribute's name.
func (d Direction) String() string { return directionNames[d] }

// Sends reports whether the author sends.
func (d Direction) Sends() bool { return d == SendRecv || d == SendOnly }

// Receives reports whether the author receives.
func (d Direction) Receives() bool { return d == SendRecv || d == RecvOnly }
