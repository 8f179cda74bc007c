package explain

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// ordinaryIn2000 is the category of an ordinary customer in G500:2000, where 10 means a caller from abroad (G549:2000 7).
const ordinaryIn2000 isup.CallingPartyCategory = 243

// iam returns the IAM that the trunk's far exchange would send for the query. If the IAM is
// optional, as in SIP-I, it returns nil for a number that no IAM on the trunk can hold.
func (q Query) iam(p interwork.Profile, optional bool) (*isup.Message, error) {
	called, fits := q.called(p, optional)
	if !fits && optional && !q.describesIAM() {
		return nil, nil
	}
	category := isup.CategoryOrdinary
	if q.Category != nil {
		category = *q.Category
	} else if p.Variant == interwork.G500v2000 {
		category = ordinaryIn2000
	}
	iam := isup.New(isup.IAM,
		isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{ISUPAllTheWay: true}, category, isup.Medium3k1Audio,
		isup.CalledPartyNumber{Nature: called.Nature, Plan: isup.PlanISDN, Digits: called.Digits},
	)
	if q.TNS != "" {
		called.TNS = isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: isup.Digits(q.TNS)}
	}
	if called.TNS.Digits != "" {
		iam.Set(called.TNS)
	}
	if q.Calling != "" || q.Withheld {
		calling, err := q.calling(p)
		if err != nil {
			return nil, fmt.Errorf("the caller's number %.40q: %w", q.Calling, err)
		}
		iam.Set(calling)
	}
	if _, err := iam.MarshalBinary(); err != nil {
		return nil, fmt.Errorf("no IAM holds a call to %.40q: %w", q.Dialled, err)
	}
	return iam, nil
}

// called returns the address for what was dialled, and whether the trunk's plan knows such an
// address. It accepts both a number and the digits as they are signalled, because operators use both.
func (q Query) called(p interwork.Profile, optional bool) (_ numberfmt.Address, fits bool) {
	digits := isup.Digits(strings.ToUpper(strings.NewReplacer(" ", "", "-", "").Replace(q.Dialled)))
	asSignalled := numberfmt.Address{Nature: cmp.Or(q.Nature, isup.UnknownNumber), Digits: digits}
	if q.Nature != 0 {
		return asSignalled, true
	}
	n, _, err := p.Plan.Decode(asSignalled, p.Numbers)
	if err == nil && (n.Settings != numberfmt.Settings{} || n.Emergency()) {
		return asSignalled, true
	}
	if n, err := p.Parse(q.Dialled); err == nil {
		if a, _, err := p.Plan.Encode(n, withoutRouting(p.Numbers)); err == nil {
			return a, true
		}
		// If the number needs a carrier access code (CAC) or an origin code, the trunk's own is used.
		if a, _, err := p.Plan.Encode(n, p.Numbers); err == nil && !optional {
			return a, true
		}
		if n.Kind == numberfmt.Global && strings.HasPrefix(q.Dialled, "+") {
			return numberfmt.Address{Nature: isup.InternationalNumber, Digits: isup.Digits(n.Digits)}, false
		}
	}
	for _, nature := range []isup.NatureOfAddress{isup.NationalNumber, isup.RoutingNumberConcatenated} {
		a := numberfmt.Address{Nature: nature, Digits: digits}
		if _, _, err := p.Plan.Decode(a, p.Numbers); err == nil {
			return a, true
		}
	}
	return asSignalled, false
}

// withoutRouting returns the settings that a trunk shares with its far exchange, which are those about how numbers are written.
func withoutRouting(s numberfmt.Settings) numberfmt.Settings {
	for key := range s.Writing(numberfmt.Settings{}).All() {
		s = s.Without(key)
	}
	return s
}

func (q Query) calling(p interwork.Profile) (isup.CallingPartyNumber, error) {
	calling := isup.CallingPartyNumber{Plan: isup.PlanISDN, Screening: isup.NetworkProvided}
	if q.Withheld {
		calling.Presentation = isup.PresentationRestricted
	}
	if q.Calling == "" {
		return calling, nil
	}
	n, err := p.Parse(q.Calling)
	if err != nil {
		return calling, err
	}
	a, _, err := p.Plan.EncodeParty(n, p.Numbers)
	calling.Nature, calling.Digits = a.Nature, a.Digits
	return calling, err
}
