// Package dahdi speaks to the kernel's DAHDI driver, without cgo. No call blocks.
package dahdi

// Alarms are a span's alarms, as a set of bits.
type Alarms int32

// The alarms that take a span out of service.
const (
	Recovering Alarms = 1 << iota
	Loopback
	Yellow // The far end has lost our signal.
	Red    // We have lost the far end's signal.
	Blue   // The line carries the alarm indication signal (AIS).
	NotOpen
)

// Event is something that has happened on a channel.
type Event int32

// The events that tell of a damaged HDLC frame.
const (
	Abort   Event = 6
	Overrun Event = 7
	BadFCS  Event = 8
)

// FCSSize octets end each HDLC frame. The kernel fills them in and checks them.
const FCSSize = 2

// Buffers is how many blocks or frames a channel holds in each direction: the
// most that DAHDI allows.
const Buffers = 32

// Span is an E1 span that dahdi_cfg has set up.
type Span interface {
	Alarms() (Alarms, error)
	// Voice opens a timeslot that is read and written in blocks of the given size.
	Voice(timeslot, block int) (Channel, error)
	// HDLC opens a timeslot whose frames, with their FCS, are at most of the given size.
	HDLC(timeslot, frame int) (Channel, error)
	// Close leaves the channels open.
	Close()
}

// Channel is an open timeslot.
type Channel interface {
	// Read returns a block or frame, or else an event, or neither if nothing waits.
	Read(b []byte) (n int, e Event, err error)
	// Write reports false if there is no room, or an event must be read first.
	Write(b []byte) (bool, error)
	// CancelEcho turns on the channel's echo canceller. With no taps it turns it
	// off, and the channel is transparent.
	CancelEcho(taps int) error
	Close()
}
