// Package mask makes a call's records fit to show. It hides restricted numbers
// wherever they turn up, and turns what a peer wrote into bounded, printable text.
package mask

import (
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

// Hidden stands in for what is masked, whatever its length.
const Hidden = "[masked]"

// Mask knows the restricted numbers of one call. Its zero value is ready for use.
//
// An IAM is recorded before the call is identified, and a SIP header may yet
// restrict it. Nothing may therefore be shown until the mask is Settled.
type Mask struct {
	// Reveal leaves restricted numbers in the clear.
	Reveal bool

	overflow bool // The list of secrets is full, so every number is masked.
	withheld bool // The caller is withheld, or may be.
	known    bool // It is known whether the caller is withheld.
	settled  bool
	echoEnd  uint16          // Digits that may be the caller's end here in callID. It is 0 if there are none.
	secrets  privacy.Numbers // It also holds names, and numbers too short for a tail.
	iam      *isup.Message   // This is the IAM as it came in, until the call is identified.
	callID   string          // This is the Call-ID of the incoming leg.
}

// Learn notes what a record restricts. It must see each record, in order.
func (m *Mask) Learn(r call.Record) {
	switch r := r.(type) {
	case call.Message:
		if r.ISUP != nil && !m.Reveal {
			m.learnISUP(r.ISUP)
		}
		if !m.settled && m.echoEnd == 0 {
			m.callID = r.CallID
			if !m.known && !r.Sent {
				m.echoEnd = uint16(echoIn(r.CallID, r.Wire))
			}
		}
		if r.Private {
			m.restrictAll(privacy.CalleeNumbers(r.ISUP))
		}
	case call.Identified:
		if r.Restricted {
			m.withhold()
			m.Restrict(r.Calling)
		}
		m.known, m.iam = true, nil
	case call.Changed:
		if r.Restricted {
			m.Restrict(numberOf(r.Before))
			m.Restrict(numberOf(r.After))
		}
	case call.LegOpened:
		m.settled = m.settled || r.Leg != call.Incoming
	case call.Released, call.Panicked, call.Ended:
		if !m.known { // The call was refused before its Privacy header was read.
			m.withhold()
			m.Restrict(m.callID[max(m.echoEnd, privacy.TailLength)-privacy.TailLength : m.echoEnd])
		}
		m.known, m.iam, m.settled = true, nil, true
	}
}

// Settled reports whether all that the call's first message restricts is known.
func (m *Mask) Settled() bool { return m.settled }

// CallID returns the Call-ID of the incoming leg. It is safe to show once the mask is Settled.
func (m *Mask) CallID() string { return m.Text(m.callID) }

func (m *Mask) learnISUP(message *isup.Message) {
	if !m.known && message.Type == isup.IAM {
		m.iam = message
	}
	if m.withheld { // An INF may bring the number that the IAM lacked.
		calling, _ := isup.Get[isup.CallingPartyNumber](message)
		m.Restrict(string(calling.Digits))
	}
	m.restrictAll(privacy.Restricted(message))
	m.restrictAll(privacy.Restricted(passedAlong(message)))
}

// withhold restricts the caller's numbers in an IAM that does not do so itself.
func (m *Mask) withhold() {
	m.withheld = !m.Reveal
	calling, _ := isup.Get[isup.CallingPartyNumber](m.iam)
	if calling.Presentation != isup.PresentationRestricted {
		m.restrictAll(privacy.CallerNumbers(m.iam))
	}
}

func (m *Mask) restrictAll(numbers []isup.Digits) {
	for _, digits := range numbers {
		m.Restrict(string(digits))
	}
}

// Restrict hides a number or a name from now on.
func (m *Mask) Restrict(number string) {
	secret := number
	if tail := privacy.Tail(number); len(tail) >= privacy.MinDigits {
		secret = tail
	}
	switch {
	case m.Reveal || secret == "" || slices.Contains(m.secrets, secret):
	case len(m.secrets) == privacy.MaxNumbers:
		m.overflow = true
	default:
		m.secrets = append(m.secrets, secret)
	}
}

// hides reports whether a number, in whatever format, is restricted.
func (m *Mask) hides(number string) bool {
	return len(m.secrets) > 0 && number != "" && (slices.Contains(m.secrets, number) || m.within(privacy.Digits(number)))
}

// within reports whether a restricted number is part of a run of characters.
func (m *Mask) within(run string) bool {
	if m.overflow {
		return run != ""
	}
	return m.secrets.InRun(run)
}

// Walk saves or restores the mask of an answered call, which has long settled.
// A call that was revealed stays so, since its mask has learnt no secrets.
func (m *Mask) Walk(c *stored.Coder) {
	c.Version(1)
	c.Strings((*[]string)(&m.secrets))
	c.Flags(&m.Reveal, &m.overflow, &m.withheld)
	if c.Reading() {
		m.known, m.settled = true, true
	}
}
