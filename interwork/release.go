package interwork

import (
	"cmp"
	"errors"
	"strconv"
	"strings"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Refusal is the error of a call that the gateway will not put through.
type Refusal struct {
	Cause  isup.Cause
	Status int    // If this is 0, the status is the one that the cause maps to.
	Why    string // This is text for people, and never holds a number.

	diagnostics isup.Octets
}

// Error returns Why.
func (r *Refusal) Error() string { return r.Why }

// Refuse returns the release that an error calls for: with the cause of a
// [Refusal] or a [numberfmt.Error], and otherwise "interworking, unspecified".
func Refuse(err error) Signal {
	if r, ok := errors.AsType[*Refusal](err); ok {
		s := Release(r.Cause)
		s.Status = r.Status
		if r.diagnostics != "" {
			isup.Edit(s.ISUP, func(c *isup.CauseIndicators) { c.Diagnostics = r.diagnostics })
		}
		return s
	}
	if e, ok := errors.AsType[*numberfmt.Error](err); ok {
		return Release(e.Cause)
	}
	return Release(isup.CauseInterworking)
}

// Release returns a release that the gateway itself originates.
func Release(cause isup.Cause) Signal {
	return Signal{ISUP: isup.New(isup.REL, isup.CauseIndicators{Location: isup.LocationTransit, Value: cause}), own: true}
}

// Fit returns one of the gateway's own releases in the trunk's variant, if no [Bridge] has relayed it. It returns any
// other signal unchanged. [Profile.Write] calls it itself.
func (p Profile) Fit(s Signal) Signal {
	if !s.own {
		return s
	}
	return p.fitOwn(s)
}

// fitOwn is a separate function, so that other signals do not escape to the heap.
func (p Profile) fitOwn(s Signal) Signal {
	if x, needed := newCrossing(s, Profile{}, p, p.Numbers); needed {
		s.ISUP = s.ISUP.Clone()
		x.signal(&s)
	}
	s.own = false
	return s
}

// writeRelease adds Reason to the SIP message of a release, and the status that is agreed for its cause. A status that
// the gateway chose stays, since it says what was wrong with a request.
func (p Profile) writeRelease(m *Message, s Signal, chosen bool) {
	m.Reasons = reasonsOf(s)
	if status, agreed := p.agreement().StatusOfCause[s.Cause()]; agreed && !chosen && status != m.Status {
		m.Status, m.Phrase = status, phrases[status]
	}
}

// ReleaseComplete returns the signal for the 200 that answers a BYE (Q.1912.5).
func ReleaseComplete() Signal { return Signal{ISUP: isup.New(isup.RLC)} }

// Cause returns the cause that the signal's ISUP message gives, or 0.
func (s Signal) Cause() isup.Cause { return causeOf(s.ISUP) }

// Failure reports whether the signal's ISUP message says why a call fails, as a
// REL may, or an ACM or a CPG that brings an announcement (RFC 3398 7.1.6). It
// returns a REL with that cause.
func (s Signal) Failure() (rel Signal, ok bool) {
	indicators, ok := isup.Get[isup.CauseIndicators](s.ISUP)
	if !ok || isUnspecific(indicators.Value) || s.ISUP.Type == isup.CFN {
		return Signal{}, false
	}
	return Signal{ISUP: isup.New(isup.REL, indicators), secrets: s.secrets}, true
}

func causeOf(m *isup.Message) isup.Cause {
	indicators, _ := isup.Get[isup.CauseIndicators](m)
	return indicators.Value
}

// ReadRelease reads a BYE, a CANCEL or the failure of the first INVITE. The
// signal always holds a REL: the encapsulated one, else one with the cause of
// the Reason header (RFC 6432), else one with the cause that the status maps to.
// For a BYE that has both, RFC 3398 7.2.3 would prefer the Reason header. A cause
// that gives no reason for a failure, such as 16, yields to a status that does.
func (p Profile) ReadRelease(m Message) Signal {
	s := p.read(m, func(t isup.MessageType) bool { return t == isup.REL })
	s.SDP = nil // A 488 may list capabilities, which are no answer.
	if !isRelayable(m.Status) {
		s.Status, s.Phrase = 0, ""
	}
	var cause isup.Cause
	for _, reason := range m.Reasons {
		if given, isQ850 := parseReason(reason); !isQ850 {
			s.reason = relayable(reason)
		} else if cause == 0 {
			cause = given
		}
	}
	if s.ISUP != nil {
		if p.yieldsToStatus(s.Cause(), m) {
			s.ISUP = s.ISUP.Clone()
			isup.Edit(s.ISUP, func(c *isup.CauseIndicators) {
				c.CodingStandard, c.Location, c.Value, c.Diagnostics = isup.CodingITU, p.locationOf(m), p.causeOfMessage(m), ""
			})
		}
		return s
	}
	s.derived = cause == 0 || p.yieldsToStatus(cause, m)
	if s.derived {
		cause = p.causeOfMessage(m)
	}
	// The REL takes the trunk's own form, as if it had been encapsulated.
	named := !s.derived && p.edition() == g500.Y2000
	s.ISUP = isup.New(isup.REL, isup.CauseIndicators{Location: p.locationOf(m), HasRecommendation: named, Value: cause})
	p.readServices(&s, m, false)
	return s
}

// causeOfMessage returns the cause that a failure's status stands for, or that
// of a BYE or a CANCEL (RFC 3398 7.2.3).
func (p Profile) causeOfMessage(m Message) isup.Cause {
	if m.Status == 0 {
		return isup.CauseNormalClearing
	}
	return cmp.Or(p.agreement().CauseOfStatus[m.Status], p.Causes.cause(m.Status, m.Warnings))
}

// locationOf returns the location of a cause that a SIP message gives (RFC 3398 8.2.6.1).
func (p Profile) locationOf(m Message) isup.Location {
	if m.Status >= 600 && p.Causes == RFC3398 {
		return isup.LocationUser
	}
	return isup.LocationBeyondInterworking
}

// yieldsToStatus reports whether a failure's status says why the call failed and
// the cause beside it does not. Many peers put cause 16 in every release. A status
// that a gateway would have made from that very cause adds nothing to it.
func (p Profile) yieldsToStatus(named isup.Cause, m Message) bool {
	if m.Status < 400 || !isUnspecific(named) || m.Status == 480 || m.Status == statusOfCause(named) {
		return false
	}
	_, agreed := p.agreement().CausesIn[named]
	return !agreed && !isUnspecific(p.causeOfMessage(m))
}

// isUnspecific reports whether a cause gives no reason for a call's failure.
func isUnspecific(cause isup.Cause) bool {
	return cause == isup.CauseNormalClearing || cause == isup.CauseNormalUnspecified || cause == isup.CauseInterworking
}

// parseReason returns the cause of a value such as `Q.850;cause=16`, or 0 if
// it gives none that ISUP can carry.
func parseReason(value string) (cause isup.Cause, isQ850 bool) {
	protocol, params, _ := strings.Cut(value, ";")
	if !strings.EqualFold(strings.TrimSpace(protocol), "Q.850") {
		return 0, false
	}
	// Every second piece is quoted text, whatever it looks like.
	for i, piece := range strings.Split(strings.ReplaceAll(params, `\"`, ""), `"`) {
		if text, ok := sipuri.Lookup(piece, "cause"); ok && i%2 == 0 {
			if n, err := strconv.ParseUint(text, 10, 7); err == nil {
				return isup.Cause(n), true
			}
		}
	}
	return 0, true
}

func reasonsOf(s Signal) []string {
	var reasons []string
	if c, ok := isup.Get[isup.CauseIndicators](s.ISUP); ok && c.CodingStandard == isup.CodingITU {
		reasons = append(reasons, "Q.850;cause="+strconv.Itoa(int(c.Value))+";text="+quote(c.Value.String()))
	}
	if s.reason != "" {
		reasons = append(reasons, s.reason)
	}
	return reasons
}
