package call

import (
	"errors"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/mime"
)

// Event is what one leg tells the other, through the call. It is one of the
// types in this file.
type Event interface{ event() }

// Setup starts a call. It is the incoming leg's first event unless that is a
// Release, and the first event that an outgoing leg is given.
type Setup struct {
	interwork.Setup
	// Changes are those that reading the setup made.
	Changes []interwork.Change
	// Account is the name of the user that the caller has proved to be, if any.
	Account string
	// Headers are those of the caller's that a trunk's rules may pass on.
	Headers []mime.Header
	// EarlyConfirm says that an offer in a Progress will get its Confirm before
	// the call is answered. Without it, an offer must wait for the Answer.
	EarlyConfirm bool
}

// Progress reports alerting, early media or other progress: an ACM or a CPG.
type Progress struct {
	interwork.Signal
	// Fork tells apart the parties that a call rings at once, or in turn. Each
	// has its own answer to the Setup's offer, or its own offer.
	Fork string
	// Media is the early media that the called side authorises, as it sees them.
	Media sdp.Direction
}

// Answer reports that the called party has answered: an ANM or a CON.
type Answer struct {
	interwork.Signal
	// Fork is as in a Progress.
	Fork string
}

// Release ends the call: a REL. A leg that has emitted or been given one does
// what its protocol needs and then closes its port.
type Release struct {
	interwork.Signal
	// Why is set if the gateway, and not a party, ended the call.
	Why string
	// Retry is set by an outgoing leg that did not reach the called party,
	// where another way to it may.
	Retry bool
	// Redirect is set by an outgoing leg whose called side points elsewhere.
	Redirect *Redirect
	// Overloaded is set if the whole gateway is full, and not just one trunk.
	Overloaded bool
}

// Redirect says where a call is to go instead. Without a URI its party stays the same.
type Redirect struct {
	interwork.Redirect
	// Legs are the ways there on the same trunk. Without any, the routes from
	// that trunk decide.
	Legs []Leg
}

// Modify asks for other media, as for hold or fax. It is followed by one
// Modified in the other direction. It may come before the answer, once an offer
// and its answer have passed.
type Modify struct {
	interwork.Signal
	// Update is set if it came in a request that cannot wait for a person, as
	// SIP's UPDATE cannot. It then has an offer.
	Update bool
}

// Modified is the outcome of a Modify. A Status of 300 or more refuses it.
type Modified struct{ interwork.Signal }

// Confirm brings the SDP answer to an offer that came in a Progress, an Answer
// or a Modified, because the request had none.
type Confirm struct{ interwork.Signal }

// Info passes on what does not change the call's state, such as a SUS.
type Info struct{ interwork.Signal }

func (Setup) event()    {}
func (Progress) event() {}
func (Answer) event()   {}
func (Release) event()  {}
func (Modify) event()   {}
func (Modified) event() {}
func (Confirm) event()  {}
func (Info) event()     {}

// Refuse returns the release of a call that the gateway ends because of err.
func Refuse(err error) Release {
	return Release{Signal: interwork.Refuse(err), Why: err.Error(), Overloaded: errors.Is(err, errFull)}
}
