package mask

import (
	"bytes"
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// LearnInvite notes what a captured INVITE restricts, for which there are no records. iam is the message in its body, or
// nil, and callers are the users that its headers give for the caller. The profile is that of the trunk that the INVITE
// is taken to be on.
func (m *Mask) LearnInvite(invite interwork.Invite, iam *isup.Message, callers []string, profile interwork.Profile) {
	if mayWithhold(invite, iam) {
		for _, caller := range callers {
			m.Learn(call.Identified{Calling: caller, Restricted: true})
		}
	}
	// Headers such as Diversion may restrict further numbers.
	_, changes, _ := profile.ReadInvite(invite)
	for _, change := range changes {
		m.Learn(call.Changed{Change: change})
	}
}

// mayWithhold reports whether an INVITE restricts its caller, or has a part that cannot be read and may do so.
func mayWithhold(invite interwork.Invite, iam *isup.Message) bool {
	header := strings.TrimSpace(invite.Privacy)
	calling, readable := isup.Get[isup.CallingPartyNumber](iam)
	return header != "" && !strings.EqualFold(header, "none") ||
		calling.Presentation != isup.PresentationAllowed || !readable && iam.Has(isup.CodeCallingPartyNumber) ||
		invite.BodyError != nil || invite.Body.ISUP != nil && iam == nil
}

// echoIn looks for the caller's number in a request's Call-ID, as some PBXs put it there. It returns the end of the last
// run of seven digits that the Call-ID shares with another header and not with the URI, or 0. If a call is refused
// before its headers are read, nothing else identifies that number.
func echoIn(callID string, request []byte) int {
	uri, headers, _ := bytes.Cut(request, []byte("\n"))
	run := 0
	for i := len(callID) - 1; i >= 0; i-- {
		run++
		if callID[i] < '0' || callID[i] > '9' {
			run = 0
		} else if run >= privacy.TailLength {
			digits := callID[i : i+privacy.TailLength]
			if bytes.Count(headers, []byte(digits)) > 1 && !bytes.Contains(uri, []byte(digits)) {
				return i + privacy.TailLength
			}
		}
	}
	return 0
}
