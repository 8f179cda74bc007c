// Package stream turns a timeslot's blocks into RTP packets, and back. It has no
// socket and no clock, and does not allocate for a packet.
package stream

import "github.com/isthmus/isthmus/interwork/sdp"

// Format is what to send.
type Format struct {
	Codec       sdp.Encoding
	PayloadType uint8
	// Events says that keys are sent as telephone-event, with the type EventType.
	Events    bool
	EventType uint8
	// Blocks is the number of 10 ms blocks in a packet: 1 to 6.
	Blocks int
}

const maxBlocks = 6

// PayloadTypes gives the meaning of each type that is accepted.
type PayloadTypes [128]sdp.Encoding
