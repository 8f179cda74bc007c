package interwork

import (
	"cmp"
	"errors"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// This file serves trunks whose ISUP travels by itself, on circuits. Such a
// message is read as if a SIP-I message with no headers had carried it.

// ReadIAM reads the IAM that starts a call on a circuit. The setup has no SDP
// yet. [Refuse] turns its error into the release to send back.
func (p Profile) ReadIAM(iam *isup.Message) (Setup, []Change, error) {
	const initialMaxForwards, noUser = 70, "sip:circuit.invalid" // RFC 3261 8.1.1.6
	s := Setup{Signal: Signal{ISUP: iam.Clone()}, profile: p, maxForwards: initialMaxForwards}
	s, changes, err := s.withNumbers(Invite{RequestURI: noUser})
	if errors.Is(err, numberfmt.ErrNotNumber) { // That error describes the placeholder URI, and not what is wrong.
		err = &Refusal{Cause: isup.CauseInvalidNumberFormat, Why: "the IAM has no usable called number"}
	}
	return s, changes, err
}

// ReadISUP reads any later message of a call on a circuit. From an untrusted
// trunk, one that cannot be checked gives a signal without ISUP.
func (p Profile) ReadISUP(m *isup.Message) Signal {
	s := Signal{ISUP: m}
	if !p.Trusted {
		s.secrets.Learn(m)
		s.ISUP = p.unasserted(m)
	}
	return s
}

// WriteISUP returns what a circuit must send for a relayed signal that leaves
// the call's state alone, or nil.
func (p Profile) WriteISUP(s Signal) *isup.Message {
	if s.ISUP == nil || !isInCall(s.ISUP.Type) {
		return nil
	}
	return s.ISUP
}

// WriteProgress returns what a circuit must send for a relayed progress. If the signal has lost its ISUP, an ACM is
// derived from the status. The circuit must turn any ACM but its first into a CPG.
func (p Profile) WriteProgress(s Signal) *isup.Message {
	if s.ISUP != nil {
		return s.ISUP
	}
	return new(Responses).progress(s.Status, len(s.SDP) > 0)
}

// WriteAnswer returns the ANM or CON for a relayed answer. The circuit must choose between the two.
func (p Profile) WriteAnswer(s Signal) *isup.Message {
	if s.ISUP != nil {
		return s.ISUP
	}
	return isup.New(isup.ANM)
}

// WriteREL returns the REL for a release, relayed or the gateway's own.
func (p Profile) WriteREL(s Signal) *isup.Message {
	if s.ISUP == nil {
		s = Release(isup.CauseNormalUnspecified)
	}
	return cmp.Or(p.Fit(s).ISUP, s.ISUP)
}
