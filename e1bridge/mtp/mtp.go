// Package mtp is the service that the Message Transfer Part gives its users
// (Q.701). ISUP is written against it, and M3UA and MTP3 both provide it.
package mtp

import "errors"

// Service is the service indicator, which names the user part.
type Service uint8

// The service indicators of Q.704.
const (
	Management Service = 0
	Testing    Service = 1
	ISUP       Service = 5
)

// Message is the MTP-TRANSFER primitive.
type Message struct {
	OPC, DPC PointCode
	Service  Service
	Network  Network
	// SLS selects the link or stream. Messages with the same one stay in order.
	SLS uint8
	// Data is what follows the routing label. For ISUP it starts with the CIC.
	Data []byte
}

// Status is what has become of the way to a destination.
type Status uint8

// The indications MTP-PAUSE, MTP-RESUME and MTP-STATUS.
const (
	Paused Status = iota // the status of every destination at first
	Resumed
	Congested
	UserUnavailable // The destination is reachable, but its ISUP is not.
	// Announced says that a resumed destination may only now have come up, so
	// that what was sent to it may be lost.
	Announced
)

// String returns "paused", "resumed", "congested", "user unavailable" or "announced".
func (s Status) String() string {
	return [...]string{"paused", "resumed", "congested", "user unavailable", "announced"}[s]
}

// User is a user part. A provider holds no lock while it calls one, so the
// user may send from within these methods. They must not block.
type User interface {
	// Receive takes a message, whose Data the user may keep. Messages that
	// came by one link or stream are given one at a time, in order.
	Receive(Message)
	// Indicate reports on a destination. Paused and Resumed alternate.
	Indicate(destination PointCode, s Status)
}

// Provider carries messages to other signalling points.
type Provider interface {
	// Transfer queues a message, and keeps its Data. It never blocks and never
	// calls the User. It fails with ErrUnreachable or ErrCongested, or for a
	// message that is too long.
	Transfer(Message) error
}

// These errors say why a message was not queued.
var (
	ErrUnreachable = errors.New("the destination cannot be reached")
	ErrCongested   = errors.New("too many messages are waiting to be sent")
)
