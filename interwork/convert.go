package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Convert returns one message, outside any call, as a [Bridge] would rewrite it between two trunks that carry ISUP. The
// result is nil if the message is discarded, and the error says why the call would be refused.
//
// Unlike a call it routes nothing: no hop is spent, and a called number that the plans cannot place stays as it is. The
// changes leave out those that kept a value.
func Convert(m *isup.Message, from, to Profile) (*isup.Message, []Change, error) {
	var b Bridge
	if m.Type != isup.IAM {
		s, changes := b.Relay(Signal{ISUP: m}, from, to)
		return s.ISUP, withoutRepeats(changes, m), nil
	}
	s := Setup{Signal: Signal{ISUP: m.Clone()}, profile: to, caller: caller{withheld: restrictsCaller(m)}}
	b.start(&s)
	settings := from.Numbers.Writing(to.Numbers)
	changes, err := s.convertCalled(from, settings)
	if err != nil {
		return nil, nil, err
	}
	if s, changes, err = b.finish(s, from, settings, changes); err != nil {
		return nil, nil, err
	}
	return s.ISUP, withoutRepeats(changes, m), nil
}

// convertCalled rewrites the called number by the plans, as far as they can.
func (s *Setup) convertCalled(from Profile, settings numberfmt.Settings) ([]Change, error) {
	to := s.profile
	before, plan, _ := calledIn(s.ISUP)
	carried := from.decodeCalled(before, plan)
	if carried.err != nil {
		return []Change{unplaced(before, carried.err)}, nil //nolint:nilerr // The change reports the error, and the number stays.
	}
	number := carried.Number
	s.Called, s.arrival = number, arrivalOn(from)
	if settings.Get("transit") == "" {
		_ = settings.Set("transit", "keep") // Nothing is routed, so no transit has taken place.
	}
	changes, settings := s.locate(from, to, settings)
	written, err := s.writeCalled(to, settings)
	switch after := calledAddress(s.ISUP); {
	case err != nil && number.Settings.Get("cac") != "":
		return nil, err // The number carries routing that the trunk has no form for.
	case err != nil:
		return append(changes, unplaced(before, err)), nil
	case after != before:
		called := &written[slices.IndexFunc(written, func(c Change) bool { return c.Field == fieldCalled })]
		called.Before = before.String() // Show the number as it was signalled, not as it is routed.
		return append(changes, written...), nil
	default:
		return changes, nil
	}
}

func calledAddress(iam *isup.Message) numberfmt.Address {
	a, _, _ := calledIn(iam)
	return a
}

func unplaced(a numberfmt.Address, why error) Change {
	return Change{Field: fieldCalled, Before: a.String(), After: a.String(), Rule: "left as it is, though a call would be refused: " + why.Error()}
}

// withoutRepeats drops the changes that only say by which rule a party's number
// was written as it stood in m.
func withoutRepeats(changes []Change, m *isup.Message) []Change {
	for _, raw := range m.Parameters {
		if p, ok := privacy.ReadParty(raw); ok {
			was := numberfmt.Address{Nature: *p.Nature, Digits: withoutST(*p.Digits)}.String()
			changes = slices.DeleteFunc(changes, func(c Change) bool { return c.Field == p.Field && c.After == was })
		}
	}
	return changes
}
