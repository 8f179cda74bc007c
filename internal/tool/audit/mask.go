package audit

import (
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// maskOf returns the mask of a call. Most calls of a large capture show no text, and need none.
func (a *auditor) maskOf(s *setup) *mask.Mask {
	if s.mask != nil {
		return s.mask
	}
	s.mask = &mask.Mask{Reveal: a.Reveal}
	s.mask.Learn(call.Message{ISUP: s.iam})
	if s.invite == nil {
		return s.mask
	}
	if s.mayBeWithheld() {
		for _, caller := range callersOf(s.invite) {
			s.mask.Learn(call.Identified{Calling: caller, Restricted: true})
		}
	}
	// Headers such as Diversion may restrict further numbers.
	_, changes, _ := a.profile.ReadInvite(*s.invite)
	for _, change := range changes {
		s.mask.Learn(call.Changed{Change: change})
	}
	return s.mask
}

// mayBeWithheld reports whether the caller of an INVITE is restricted, or may be
// so by a part of it that cannot be read.
func (s *setup) mayBeWithheld() bool {
	privacy := strings.TrimSpace(s.invite.Privacy)
	return privacy != "" && !strings.EqualFold(privacy, "none") ||
		s.calling.Presentation != isup.PresentationAllowed || !s.hasCalling && s.iam.Has(isup.CodeCallingPartyNumber) ||
		s.invite.BodyError != nil || s.invite.Body.ISUP != nil && s.iam == nil
}
