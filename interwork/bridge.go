package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// Bridge carries the signals of one call between trunks. It remembers which
// numbers are restricted, so that no later message gives them away. Its zero
// value is ready for use.
type Bridge struct {
	secrets  privacy.Numbers
	withheld bool // The caller is withheld (CLIR).
	hidden   bool // The caller's location is restricted.
	private  bool // A party to a diversion is restricted, and may have no number to search for.

	emergency      bool
	wantsConnected bool // The caller has asked for the connected number.
	diverting      *diverting
	barred         bool // A diverting party has forbidden that the caller learn where the call goes (Q.763 3.6).

	origin          g500.Origin               // The caller's origin is kept for a later INF.
	userToUserReply isup.UserToUserIndicators // The caller is still to be sent this, if its Response is set.
}

// Forward returns a setup as it must leave on the trunk with the profile to. The settings are the route's, which
// override both trunks'. It may be called again with the same setup for another trunk.
func (b *Bridge) Forward(s Setup, to Profile, route numberfmt.Settings) (Setup, []Change, error) {
	from := s.profile
	b.start(&s)
	if from.ISUP && !to.ISUP && !b.emergency {
		if err := s.Objection(); err != nil {
			return Setup{}, nil, err
		}
	}

	settings := s.settingsFor(to, route)
	s.ISUP, s.profile = s.ISUP.Clone(), to
	if err := s.spendHop(to); err != nil {
		return Setup{}, nil, err
	}
	changes, settings := s.locate(from, to, settings)
	called, err := s.writeCalled(to, settings)
	if err != nil {
		return Setup{}, nil, err
	}
	return b.finish(s, from, settings, append(changes, called...))
}

// start notes what the setup means for the rest of its call.
func (b *Bridge) start(s *Setup) {
	optional, _ := isup.Get[isup.OptionalForwardCallIndicators](s.ISUP)
	b.wantsConnected, b.emergency = optional.ConnectedLineIdentityRequest, s.Emergency()
	b.withheld, b.hidden = s.caller.withheld, s.hidesLocation()
	b.learn(s.Signal)
}

var errOversized = &Refusal{Cause: isup.CauseInvalidNumberFormat, Why: "the called number does not fit into an IAM"}

// finish rewrites all of a setup but its called number for the trunk of its
// profile. The screening comes last, so that no rule can undo it.
func (b *Bridge) finish(s Setup, from Profile, settings numberfmt.Settings, changes []Change) (_ Setup, _ []Change, err error) {
	to := s.profile
	changes = append(changes, renumber(s.ISUP, from, to, settings, s.derived && to.ISUP)...)

	changes = append(changes, s.provideCaller(from, settings)...)
	s.requestConnected()

	b.origin, b.userToUserReply = g500.Origin{}, isup.UserToUserIndicators{}
	if x, needed := newCrossing(s.Signal, from, to, settings); needed {
		if b.userToUserReply, err = x.setup(&s); err != nil {
			return Setup{}, nil, err
		}
		b.origin, changes = x.origin, x.appendTo(changes)
	}
	changes = append(changes, s.substituteCaller(settings)...)
	if !s.derived && !to.ISUP && isDigital(s.ISUP) {
		s.SDP = sdp.Only(s.SDP, sdp.ClearMode) // Plain SIP has no other way to say that a call must stay a data call.
	}
	s.diversionsToHeaders()
	changes = append(changes, s.locationToPIDF()...)
	if !to.Trusted {
		if b.withheld {
			s.Parts = nil // They come from the caller, in forms that cannot be searched.
		}
		if b.secrets.InText(s.caller.display) || b.secrets.InText(s.caller.user) {
			s.caller.display, s.caller.user = "", ""
		}
		changes = append(changes, b.screen(&s.Signal)...)
	}
	if to.ISUP {
		s.ISUP = writable(s.ISUP)
		if s.ISUP == nil {
			return Setup{}, nil, errOversized
		}
	}
	return s, markRestricted(changes, b.secrets), nil
}

// Relay returns any later signal, in either direction, as it must leave on
// the trunk with the profile to.
func (b *Bridge) Relay(s Signal, from, to Profile) (Signal, []Change) {
	var changes []Change
	allowed := b.consent(s)
	known := b.secrets
	b.learn(s)
	if from.ISUP && !to.ISUP && !b.emergency {
		changes = s.discardIncompatible()
	}
	if s.ISUP != nil && (!s.derived || s.extras != nil) {
		if !s.derived && from.ISUP != to.ISUP && outranksStatus(s) {
			s.Status, s.Phrase = 0, ""
		}
		s.ISUP = s.ISUP.Clone()
		changes = renumber(s.ISUP, from, to, to.Numbers, s.derived && to.ISUP)
	}
	b.answerRequest(&s)
	if x, needed := newCrossing(s, from, to, from.Numbers.Writing(to.Numbers)); needed || b.userToUserReply.Response && s.ISUP != nil {
		s.ISUP, x.origin = s.ISUP.Clone(), b.origin
		b.respond(&x, s.ISUP)
		x.signal(&s)
		changes = x.appendTo(changes)
	}
	s.own = false
	s.connectedToHeaders()
	b.divertingToHeaders(&s, to, allowed, known)
	if !to.Trusted {
		changes = append(changes, b.screen(&s)...)
	}
	if to.ISUP {
		s.ISUP = writable(s.ISUP)
	}
	return s, markRestricted(changes, b.secrets)
}

// respond tells the caller, in the first ACM, CON or ANM, of the user-to-user
// services that the called side was not asked for.
func (b *Bridge) respond(x *crossing, m *isup.Message) {
	if b.userToUserReply.Response && (m.Type == isup.ACM || m.Type == isup.CON || m.Type == isup.ANM) {
		given, _ := isup.Get[isup.UserToUserIndicators](m)
		b.userToUserReply.DiscardedByNetwork = given.DiscardedByNetwork
		m.Set(b.userToUserReply)
		b.userToUserReply = isup.UserToUserIndicators{}
		x.note("user-to-user services", "requested", "not provided", g500.RuleUserToUser)
	}
}

func (b *Bridge) learn(s Signal) {
	for _, secret := range s.secrets {
		b.secrets.Add(secret)
	}
	b.secrets.Learn(s.ISUP)
	b.barred = b.barred || s.ISUP != nil && privacy.BarsRedirectionNumber(s.ISUP)
	if b.barred {
		n, _ := isup.Get[isup.RedirectionNumber](s.ISUP)
		b.secrets.Add(string(n.Digits))
	}
	if e := s.extras; e != nil {
		b.private = b.private || e.divertedTo.restricted || slices.ContainsFunc(e.diversions, func(d diversion) bool { return d.restricted })
	}
}

// outranksStatus reports whether a signal's ISUP message says more than its status. Where ISUP begins or ends, the
// status must then be derived from the message.
func outranksStatus(s Signal) bool {
	return s.ISUP.Type == isup.REL || s.Status == 183 && statusOfProgress(s.ISUP) != 183
}
