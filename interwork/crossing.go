package interwork

import (
	"fmt"
	"slices"

	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// crossing applies two trunks' variants and agreements to one signal, whose
// ISUP it edits.
type crossing struct {
	g500.Crossing
	in, out  *Agreement
	settings numberfmt.Settings

	derived   bool // the ISUP was mapped from SIP
	vouched   bool // its category is the one that the trunk sent
	emergency bool
	// origin is the caller's, as far as the call has told it.
	origin g500.Origin
}

// newCrossing reports false if neither trunk calls for any change.
func newCrossing(s Signal, from, to Profile, settings numberfmt.Settings) (crossing, bool) {
	x := crossing{
		Crossing: g500.Crossing{From: from.edition(), To: to.edition()}, in: from.agreement(), out: to.agreement(),
		settings: settings, derived: s.derived, vouched: from.Trusted,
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

// setup crosses an IAM. It returns the response that the caller is owed for
// user-to-user services, if any.
func (x *crossing) setup(s *Setup) (owed isup.UserToUserIndicators, err error) {
	x.emergency = s.Emergency()
	if err := x.admitCategory(s.ISUP); err != nil {
		return owed, err
	}
	if x.From != x.To && !x.out.keeps(isup.CodeUserToUserIndicators) {
		var needed bool
		if owed, needed = x.DeclineUserToUser(s.ISUP); needed && !x.emergency {
			return owed, &Refusal{Cause: isup.CauseFacilityRejected, Why: g500.RuleUserToUser + ", and the call needs one"}
		}
	}
	x.signal(&s.Signal)
	// The headers must not show what the IAM now restricts.
	s.caller.withheld = s.caller.withheld || restrictsCaller(s.ISUP)
	return owed, nil
}

// signal crosses any message. It leaves nil of one that is discarded.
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
		s.Status, s.Phrase = 0, "" // it must follow the cause
	}
	x.filter(m)
}

// passAlong crosses the message within a PAM, which is for the far exchange to read.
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
