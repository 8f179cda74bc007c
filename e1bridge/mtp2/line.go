package mtp2

import "context"

// MaxUnit is the length of the longest signal unit without its check bits:
// three octets of header, the service information octet, and 272 more.
const MaxUnit = 276

// Line is a signalling data link of 64 kbit/s: a timeslot, or a socket that
// stands for one. It delimits signal units, adds and checks their check bits,
// and sets the pace.
type Line interface {
	// Run opens the line and serves t until ctx ends or the line is lost. It
	// returns why, and calls t no more. A Link runs a lost line again, after a
	// pause.
	Run(ctx context.Context, t Terminal) error
	// String names the line in logs and in a link's status.
	String() string
}

// Terminal is level 2 as a Line sees it. Its methods never block, and may be
// called from any goroutine, a span's packet loop included.
type Terminal interface {
	// Next appends to buf the signal unit to send now, without check bits.
	// There always is one: a line asks whenever it has room, and so paces the
	// fill-in. It should hold no more than some 20 ms of units ahead of the wire.
	Next(buf []byte) []byte
	// Pending yields when Next has something other than a repetition. Only a line that pauses between repetitions needs it.
	Pending() <-chan struct{}

	// Receive takes a good signal unit, without check bits, and does not keep it.
	Receive(unit []byte)
	// Damaged reports a signal unit in error: wrong check bits or length. A line that cannot count octets also calls it for
	// an abort or an overrun.
	Damaged()
	// Unframed reports 16 octets received in the octet counting mode.
	Unframed()
	// Alarm reports that the line has lost, or regained, its signal. A line is
	// taken to be free of alarms when Run starts.
	Alarm(raised bool)
}
