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
	// Changes lists what was rewritten while the setup was read.
	Changes []interwork.Change
	// Account is the name of the user that the caller has authenticated as, if any.
	Account string
	// Headers are the caller's SIP headers that a trunk's rules may pass on.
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
	// Media is the direction of early media that the called side authorises, from its own point of view (RFC 5009).
	Media sdp.Direction
}

// Answer reports that the called party has answered: an ANM or a CON.
type Answer struct {
	interwork.Signal
	// Fork identifies the party that has answered, as [Progress.Fork] does.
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

// Redirect says where a call is to go instead. If it has no URI, the called party stays the same.
type Redirect struct {
	interwork.Redirect
	// Legs reach the new target on the same trunk. If there are none, the routes from that trunk decide.
	Legs []Leg
}

// Modify asks for other media, as for hold or fax. It is followed by one
// Modified in the other direction. It may come before the answer, once an offer
// and its answer have passed.
type Modify struct {
	interwork.Signal
	// Update is set if the request must be answered at once, as SIP's UPDATE must (RFC 3311 5.2). Such a Modify always
	// has an offer.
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
