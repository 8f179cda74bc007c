package interwork

import (
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// crossing applies two trunks' variants and agreements to one signal, and edits its ISUP.
type crossing struct {
	g500.Crossing
	in, out  *Agreement
	settings numberfmt.Settings

	derived      bool // The ISUP was mapped from SIP.
	categorySent bool // The category is the one that the trunk sent.
	emergency    bool
	// origin is the caller's category and international indicator, as far as they are known.
	origin g500.Origin
}

// newCrossing returns the crossing between two trunks. It reports false if neither trunk calls for any change.
func newCrossing(s Signal, from, to Profile, settings numberfmt.Settings) (crossing, bool) {
	x := crossing{
		Crossing: g500.Crossing{From: from.edition(), To: to.edition()}, in: from.agreement(), out: to.agreement(),
		settings: settings, derived: s.derived, categorySent: from.Trusted,
	}
	if s.derived || s.own {
		x.From = g500.ITU
	}
	if s.own {
		x.in = &noAgreement
	}
	return x, s.ISUP != nil && (x.From != x.To || x.From != g500.ITU || x.in != &noAgreement || x.out != &noAgreement)
}

func (x *crossing) note(field string, before, after any, rule string) {
	x.Changes = append(x.Changes, g500.Change{Field: field, Before: fmt.Sprint(before), After: fmt.Sprint(after), Rule: rule})
}

func (x *crossing) appendTo(changes []Change) []Change {
	for _, change := range x.Changes {
		changes = append(changes, Change(change))
	}
	return changes
}

// setup converts an IAM. It returns the response that the caller must be sent for user-to-user services, if any.
func (x *crossing) setup(s *Setup) (userToUserReply isup.UserToUserIndicators, err error) {
	x.emergency = s.Emergency()
	if err := x.admitCategory(s.ISUP); err != nil {
		return userToUserReply, err
	}
	if x.From != x.To && !x.out.keeps(isup.CodeUserToUserIndicators) {
		var needed bool
		if userToUserReply, needed = x.DeclineUserToUser(s.ISUP); needed && !x.emergency {
			return userToUserReply, &Refusal{Cause: isup.CauseFacilityRejected, Why: g500.RuleUserToUser + ", and the call needs one"}
		}
	}
	x.signal(&s.Signal)
	// The headers must not show what the IAM now restricts.
	s.caller.withheld = s.caller.withheld || restrictsCaller(s.ISUP)
	return userToUserReply, nil
}

// signal converts any message. If the message is discarded, the signal's ISUP becomes nil.
func (x *crossing) signal(s *Signal) {
	m := s.ISUP
	if x.From != x.To && !x.To.HasMessage(m.Type) && !slices.Contains(x.out.KeepMessages, m.Type) {
		x.note("message", m.Type, "", g500.RuleDiscard)
		s.ISUP = nil
		return
	}
	if m.Type == isup.PAM {
		s.ISUP = x.passAlong(m)
		return
	}
	x.category(m)
	if x.From != x.To {
		x.Caller(m, x.origin, x.settings)
		x.Fields(m)
	}
	if agreed := x.causes(m); agreed && m.Type == isup.REL && !s.own {
		s.Status, s.Phrase = 0, "" // The status must be derived from the new cause.
	}
	x.filter(m)
}

// passAlong converts the message inside a PAM, which the far exchange will read.
func (x *crossing) passAlong(pam *isup.Message) *isup.Message {
	carried, err := isup.Decode(pam.Body())
	if err != nil || carried.Type == isup.PAM {
		return pam
	}
	inner := Signal{ISUP: carried}
	x.signal(&inner)
	inner.ISUP = writable(inner.ISUP)
	if inner.ISUP == nil {
		return nil
	}
	octets, _ := inner.ISUP.AppendBinary([]byte{byte(isup.PAM)})
	pam, _ = isup.Decode(octets)
	return pam
}
