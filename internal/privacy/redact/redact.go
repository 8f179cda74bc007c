// Package redact makes a call's messages fit to show and to hand on. It
// overwrites their octets in place, so every length in them stays true, and what
// is shown is decoded from the same octets that go into a capture.
package redact

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/internal/privacy/mask"
)

// Step is one record of a call, and the time since the call began.
type Step struct {
	At     time.Duration
	Record call.Record
	// SIP is a message's text, and ISUP the message on a circuit or in its body.
	SIP  string
	ISUP *ISUP
}

// redactor knows what one call restricts.
type redactor struct {
	mask mask.Mask
	// names are the users and display names of restricted parties, in lower case.
	names []string
	// restricts is set if the call restricts anything. Whatever cannot be checked for a restricted number, such as an
	// unknown header or a location, is then hidden too.
	restricts bool
	withheld  bool // The caller is withheld, or may be.
	// hideAll is set if it is not known what the call restricts, so that every party is hidden.
	hideAll bool
}

// Steps returns a call's steps in a form that is safe to show, and overwrites their Wire. Unless they are the whole
// call, every party is hidden. With reveal it hides only credentials. It returns nil while the call's first message may
// still turn out to be restricted.
func Steps(recorded []Step, whole, reveal bool) []Step {
	r := &redactor{mask: mask.Mask{Reveal: reveal}}
	messages := make([]*message, len(recorded))
	for i, s := range recorded {
		if m, ok := s.Record.(call.Message); ok {
			messages[i] = parse(m)
		}
	}
	if !reveal {
		r.learn(recorded, whole, messages)
		if whole && !r.mask.Settled() {
			return nil
		}
	}
	steps := make([]Step, 0, len(recorded))
	for i, s := range recorded {
		step := Step{At: s.At, Record: s.Record}
		switch record := s.Record.(type) {
		case call.Message:
			step.SIP, step.ISUP = r.message(messages[i])
			record.Name, record.Problem = r.prose(record.Name), r.prose(record.Problem)
			step.Record = record
		case call.Changed:
			record.Restricted = record.Restricted || r.hideAll
			record.Change = r.mask.Change(record.Change)
			record.Before, record.After, record.Rule = r.prose(record.Before), r.prose(record.After), r.prose(record.Rule)
			step.Record = record
		case call.Failed:
			record.Why = r.prose(record.Why)
			step.Record = record
		case call.Released:
			record.Why = r.prose(record.Why)
			step.Record = record
		case call.Identified:
			continue
		}
		steps = append(steps, step)
	}
	return steps
}

// prose masks what the gateway wrote, which may quote a peer.
func (r *redactor) prose(text string) string {
	t := newText([]byte(text))
	r.hideIn(t)
	return r.mask.Text(t.String())
}

// hides reports whether a party's number or name is restricted.
func (r *redactor) hides(party string) bool {
	return party != "" && (r.hideAll || r.mask.Number(party) == mask.Hidden)
}

// holds reports whether a restricted number is among the digits of a text.
func (r *redactor) holds(text string) bool {
	digits := privacy.Digits(text)
	return len(digits) >= privacy.MinDigits && r.hides(digits)
}
