// Package bearer joins the voice of circuits to RTP. Signalling knows a bearer
// only through SDP's offers and answers (RFC 3264).
//
// No method blocks. Each function that one is given is called at most once, on
// any goroutine and with no lock held, perhaps before the method has returned.
// An error that is an [interwork.Refusal] names the cause of the release.
package bearer

import "github.com/isthmus/isthmus/isup"

// Bearer carries the voice of one trunk's circuits. It is safe for concurrent use.
type Bearer interface {
	// Connect returns the connection for one call on a circuit. It calls failed
	// if the connection is lost before it is closed.
	Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, failed func(error)) Connection
	// Loop sends a circuit's sound back into it, for the far end's continuity
	// check (Q.724), until the function that it returns is called.
	Loop(cic isup.CIC) (remove func())
	// Check sends the check tone into a circuit, and reports whether it returns.
	Check(cic isup.CIC, done func(passed bool))
	// Watch names the function to tell, in order, when circuits lose or regain
	// their voice path. It is called once, before any other method.
	Watch(changed func(circuits []isup.CIC, working bool))
}

// Connection is the media of one call. Its methods are called one at a time,
// and take effect in that order even if an earlier one is not done yet.
type Connection interface {
	// Offer returns an SDP offer, the first or a later one.
	Offer(done func(offer []byte, err error))
	// Accept takes the answer to the last offer. It may be called again with
	// another answer, as when the call forks.
	Accept(answer []byte, done func(error))
	// Answer takes an offer, the first or a later one, and returns the answer.
	// After an error the media are as they were.
	Answer(offer []byte, done func(answer []byte, err error))
	// Ring starts or stops ringing tone toward the circuit, if the bearer can.
	Ring(on bool)
	// Close frees the connection. The circuit may be connected again at once.
	Close()
}

// Refused returns the connection of a call that cannot have one. Each offer and
// answer fails with err.
func Refused(err error) Connection { return refused{err} }

type refused struct{ err error }

func (r refused) Offer(done func([]byte, error))            { done(nil, r.err) }
func (r refused) Accept(_ []byte, done func(error))         { done(r.err) }
func (r refused) Answer(_ []byte, done func([]byte, error)) { done(nil, r.err) }
func (refused) Ring(bool)                                   {}
func (refused) Close()                                      {}
