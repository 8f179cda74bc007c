package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// The progress descriptions on which a terminal connects its channel (Q.931).
const (
	notEndToEndISDN = 1
	inBandAvailable = 8
)

// announces reports whether an ACM or a CPG says that there is something to hear.
func announces(m *isup.Message) bool {
	optional, _ := isup.Get[isup.OptionalBackwardCallIndicators](m)
	event, _ := isup.Get[isup.EventInformation](m)
	return optional.InBandInformation || event.Event == isup.EventInBandInformation ||
		m.Has(isup.CodeCauseIndicators) || hasProgress(m, inBandAvailable)
}

func hasProgress(m *isup.Message, description byte) bool {
	return slices.ContainsFunc(contentsOf(m, progressIndicator), func(c []byte) bool { return len(c) > 1 && c[1]&0x7f == description })
}

// InBand reports whether a response encapsulates an ACM or a CPG that calls for
// early media: it announces tones or speech, or says that the call has left ISDN,
// beyond which all progress is in band.
func (p Profile) InBand(response Message) bool {
	m, _ := p.Carried(&response)
	if m == nil || m.Type != isup.ACM && m.Type != isup.CPG {
		return false
	}
	indicators, _ := isup.Get[isup.BackwardCallIndicators](m)
	return announces(m) || indicators.Interworking || hasProgress(m, notEndToEndISDN)
}
