package audit

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// callState is a call in progress.
type callState struct {
	Call
	relation
	listed bool
	cic    isup.CIC // the storage that Call.CIC points to
	cause  isup.Cause

	// These fields are for a call on a circuit.
	iam      *isup.Message // nil once the call has been examined
	seizure  uint64        // the hash of the IAM's octets
	path     capture.Path  // the path on which the IAM was first seen
	relayed  bool          // whether the IAM was seen again on another path
	overlap  bool          // whether a SAM has been seen
	backward bool          // whether a backward message has been seen

	callerTag uint64 // the hash of a SIP call's From tag
}

// setup is the start of a call, with its complete called number. Either iam or invite may be nil.
type setup struct {
	iam    *isup.Message
	invite *interwork.Invite
	callID string
	mask   *mask.Mask

	// read fills these fields from the IAM.
	called                numberfmt.Address
	numberingPlan         isup.NumberingPlan
	calling               isup.CallingPartyNumber
	hasCalling, hasCalled bool
}

// maskOf returns the mask of a call. Most calls of a large capture show no text, and need none.
func (a *auditor) maskOf(s *setup) *mask.Mask {
	if s.mask == nil {
		s.mask = &mask.Mask{Reveal: a.Reveal}
		s.mask.Learn(call.Message{ISUP: s.iam})
		if s.invite != nil {
			s.mask.LearnInvite(*s.invite, s.iam, callersOf(s.invite), a.profile)
		}
	}
	return s.mask
}

// mandatory is the number of an IAM's mandatory parameters. Of those, only the called number can be malformed.
const mandatory = 5

// read parses the IAM's two numbers, and returns what is wrong with any parameter.
func (s *setup) read() error {
	s.called, s.numberingPlan, s.hasCalled = calledIn(s.iam)
	s.calling, s.hasCalling = isup.Get[isup.CallingPartyNumber](s.iam)
	if s.hasCalled && s.hasCalling && len(s.iam.Parameters) == mandatory+1 {
		return nil
	}
	return s.iam.Validate()
}

func (a *auditor) begin(m *capture.Message, between relation) *callState {
	a.report.Calls++
	a.relations.Add(between, m.Frame)
	c := a.newCallState()
	c.Number, c.Frame, c.Time, c.Outcome, c.relation, c.path = a.report.Calls, m.Frame, m.Time, Unfinished, between, m.Path
	c.listed = len(a.report.CallList) < a.List
	if c.listed {
		c.From, c.To = between.from.String(), between.to.String()
		a.report.CallList = append(a.report.CallList, &c.Call)
	} else {
		a.limits.Add(a.callsUnlisted, m.Frame)
	}
	return c
}

func (a *auditor) newCallState() (c *callState) {
	last := len(a.spare) - 1
	if last < 0 {
		return new(callState)
	}
	c, a.spare = a.spare[last], a.spare[:last]
	*c = callState{}
	return c
}

// examine classifies, checks and routes a call. It runs once for each call.
func (a *auditor) examine(c *callState, s setup) {
	c.iam = nil
	if s.iam != nil {
		if err := s.read(); err != nil {
			a.malformed(c, c.Frame, isup.IAM, err)
		}
		a.classify(c, &s)
		a.checkCalled(c, &s)
		a.checkParties(c, &s)
	} else {
		a.called.Add(classNoIAM, c.Frame)
	}
	if a.router != nil && (a.Sender == "" || a.Sender == c.from.String()) {
		route := a.router.route(c.Frame, s, a.maskOf(&s))
		if c.listed {
			c.Route = route
		}
	}
	if !c.listed {
		return
	}
	m := a.maskOf(&s)
	if s.invite != nil {
		c.CallID, c.Called, c.Calling = m.Text(s.callID), m.Number(userOf(s.invite.RequestURI)), m.Number(callersOf(s.invite)[0])
	}
	if s.hasCalled {
		c.Called = m.Text(s.called.String())
	}
	if s.calling.Digits != "" {
		c.Calling = m.Number(string(s.calling.Digits))
	}
}

func (a *auditor) classify(c *callState, s *setup) {
	for _, p := range s.iam.Parameters[:mandatory] { // Both parameters are one octet long.
		switch p.Code {
		case isup.CodeTransmissionMediumRequirement:
			a.bearers.Add(bearer(p.Value[0]), c.Frame)
		case isup.CodeCallingPartyCategory:
			a.categories.Add(category(p.Value[0]), c.Frame)
		default:
		}
	}
	n := s.calling
	a.calling.Add(callerKind{s.hasCalling, n.Nature, n.Incomplete, n.Presentation, n.Screening}, c.Frame)
}

// release notes why a call ended, unless that is known already.
func (c *callState) release(why isup.Cause, byCaller bool) {
	if c.Cause == nil {
		c.cause, c.Cause = why, &c.cause
	}
	switch {
	case c.Outcome != Unfinished:
	case why == isup.CauseNoAnswer || why == isup.CauseNoUserResponding:
		c.Outcome = NoAnswer
	case byCaller:
		c.Outcome = Abandoned
	case why == isup.CauseUserBusy:
		c.Outcome = Busy
	default:
		c.Outcome = Failed
	}
}

func (a *auditor) finish(c *callState) {
	a.numberComplete(c)
	a.outcomes.Add(c.Outcome, c.Frame)
	if c.Cause != nil {
		a.causes.Add(cause(*c.Cause), c.Frame)
	}
	if c.listed && (c.Time.Year() < 0 || c.Time.Year() > 9999) { // RFC 3339 cannot express such a year.
		c.Time = time.Time{}
	}
}
