package interwork

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Completeness says how far the called number of an IAM has come.
func (p Profile) Completeness(iam *isup.Message) numberfmt.Completeness {
	address, _, _ := calledIn(iam)
	has := numberfmt.CompletenessOf(p.planFor(address), address, p.Numbers)
	if has == numberfmt.TooShort && p.Lenient && address.Digits != "" {
		if _, _, broken := p.plan().Decode(address, p.Numbers); broken != nil {
			return numberfmt.Possible // A lenient trunk takes what its plan refuses.
		}
	}
	return has
}

// Completeness says whether further digits may follow the called number, as
// they do in overlap signalling.
func (s Setup) Completeness() numberfmt.Completeness {
	switch {
	case s.Called.Kind == numberfmt.None, endsInST(s.ISUP):
		return numberfmt.Complete
	case s.Emergency() && s.overlap().EmergencyMayGoOn():
		return numberfmt.Possible
	case s.Emergency():
		return numberfmt.Complete
	}
	p := s.profile
	address, _, err := p.plan().Encode(s.Called, p.Numbers)
	switch {
	case err != nil && s.Called.Kind == numberfmt.Global:
		address = numberfmt.Address{Nature: isup.InternationalNumber, Digits: isup.Digits(s.Called.Digits)}
	case err != nil: // The outgoing trunk's plan may yet place the number.
		return numberfmt.Possible
	}
	return numberfmt.CompletenessOf(p.plan(), address, p.Numbers)
}

// overlap reads the called number in the form that it came in, with further
// digits. Only that form tells the emergency number 112 from the start of +46 11 2.
func (s Setup) overlap() numberfmt.Overlap {
	p, uri := s.profile, s.arrival.uri
	if uri == "" {
		return numberfmt.OverlapOf(p.planFor(s.arrival.address), s.arrival.address, p.Numbers)
	}
	start := strings.IndexByte(uri, ':') + 1
	end := start + strings.IndexAny(uri[start:]+";", ";:@")
	return func(more string) numberfmt.Number {
		longer := uri[:end] + more + uri[end:]
		return p.placed(p.orEmergency(userOf(longer), p.parseTarget(longer)).Number)
	}
}
