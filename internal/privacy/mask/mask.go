// Package mask makes a call's records fit to show. It hides restricted numbers
// wherever they turn up, and turns what a peer wrote into bounded, printable text.
package mask

import (
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Hidden stands in for what is masked, whatever its length.
const Hidden = "[masked]"

const (
	// A number is recognised by its last digits, which are the same in every
	// format. One shorter than minTail must match as a whole.
	tailLength = 7
	minTail    = 6
	maxSecrets = 32 // beyond that, every number of the call is masked
)

// Mask knows the restricted numbers of one call. Its zero value is ready for use.
//
// An IAM is recorded before the call is identified, and a SIP header may yet
// restrict it. Nothing may therefore be shown until the mask is Settled.
type Mask struct {
	// Reveal leaves restricted numbers in the clear.
	Reveal bool

	overflow bool
	withheld bool // the caller is, or may be
	known    bool // whether the caller is withheld
	settled  bool
	echoEnd  uint16 // in callID, of digits that may be the caller's; 0 if there are none
	secrets  []string
	iam      *isup.Message // as it came in, until the call is identified
	callID   string        // the incoming leg's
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
			connected, _ := isup.Get[isup.ConnectedNumber](r.ISUP)
			redirection, _ := isup.Get[isup.RedirectionNumber](r.ISUP)
			m.add(string(connected.Digits))
			m.add(string(redirection.Digits))
		}
	case call.Identified:
		if r.Restricted {
			m.withhold()
			m.add(r.Calling)
		}
		m.known, m.iam = true, nil
	case call.Changed:
		if r.Restricted {
			m.add(numberOf(r.Before))
			m.add(numberOf(r.After))
		}
	case call.LegOpened:
		m.settled = m.settled || r.Leg != call.Incoming
	case call.Released, call.Panicked, call.Ended:
		if !m.known { // refused before its Privacy header was read
			m.withhold()
			m.add(m.callID[max(m.echoEnd, tailLength)-tailLength : m.echoEnd])
		}
		m.known, m.iam, m.settled = true, nil, true
	}
}

// Settled reports whether all that the call's first message restricts is known.
func (m *Mask) Settled() bool { return m.settled }

// CallID returns that of the incoming leg, fit to show once the mask is Settled.
func (m *Mask) CallID() string { return m.Text(m.callID) }

func (m *Mask) learnISUP(message *isup.Message) {
	if !m.known && message.Type == isup.IAM {
		m.iam = message
	}
	if m.withheld { // an INF may bring the number that the IAM lacked
		calling, _ := isup.Get[isup.CallingPartyNumber](message)
		m.add(string(calling.Digits))
	}
	for _, digits := range interwork.Restricted(message) {
		m.add(string(digits))
	}
	for _, digits := range interwork.Restricted(passedAlong(message)) {
		m.add(string(digits))
	}
}

// withhold restricts the caller's numbers in an IAM that does not do so itself.
func (m *Mask) withhold() {
	m.withheld = !m.Reveal
	calling, _ := isup.Get[isup.CallingPartyNumber](m.iam)
	if calling.Presentation == isup.PresentationRestricted {
		return
	}
	m.add(string(calling.Digits))
	for n := range isup.All[isup.GenericNumber](m.iam) {
		if n.Qualifier == isup.AdditionalCallingPartyNumber {
			m.add(string(n.Digits))
		}
	}
}

func (m *Mask) add(number string) {
	secret := number
	if digits := digitsIn(number); len(digits) >= minTail {
		secret = digits[max(len(digits)-tailLength, 0):]
	}
	switch {
	case m.Reveal || secret == "" || slices.Contains(m.secrets, secret):
	case len(m.secrets) == maxSecrets:
		m.overflow = true
	default:
		m.secrets = append(m.secrets, secret)
	}
}

// hides reports whether a number, in whatever format, is restricted.
func (m *Mask) hides(number string) bool {
	return len(m.secrets) > 0 && number != "" && (slices.Contains(m.secrets, number) || m.within(digitsIn(number)))
}

// within reports whether a restricted number is part of a run of characters.
func (m *Mask) within(run string) bool {
	if m.overflow {
		return run != ""
	}
	return slices.ContainsFunc(m.secrets, func(secret string) bool {
		return len(secret) >= minTail && strings.Contains(run, secret)
	})
}

func digitsIn(text string) string {
	return strings.Map(func(r rune) rune {
		if r < '0' || r > '9' {
			return -1
		}
		return r
	}, text)
}
