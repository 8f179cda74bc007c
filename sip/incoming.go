package sip

import (
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// incoming is the role of a leg whose peer or user made the call, until the call is set up.
type incoming struct {
	*leg
	invite  *transport.Request // the INVITE, until begin has read it
	profile *interwork.Profile // the user's profile, or else the trunk's
	account *user              // the calling user, or nil for a peer
	early   provisionals
}

// profileFor returns the profile of a user's calls, or of a peer's calls if u is nil.
func (t *trunk) profileFor(u *user) *interwork.Profile {
	if u != nil {
		return &u.profile
	}
	return &t.Profile
}

func (t *trunk) newIncoming(req transport.Request, u *user) *leg {
	l := &incoming{invite: &req, profile: t.profileFor(u), account: u}
	d := dialog.NewUAS(req, t.server.tagFor(req), t.server.pathOf(req.Flow))
	l.leg = &leg{trunk: t, user: u != nil, transient: &transient{role: l}, dialog: d}
	return l.leg
}

var (
	errSIPS   = &interwork.Refusal{Cause: isup.CauseInterworking, Status: 416, Why: "a sips URI needs TLS"}
	errScheme = &interwork.Refusal{Cause: isup.CauseInterworking, Status: 416, Why: "the URI's scheme is not sip, tel or urn"}
)

// begin reads the INVITE.
func (l *incoming) begin() {
	r := l.accept(*l.invite)
	l.uasInvite, l.invite = r, nil
	l.trunk.server.addDialog(l.leg)
	l.joinTrace(r.Message)

	inv := interwork.ParseInvite(r.RequestURI, r.Lines, r.Body)
	l.record(false, string(r.Method), &interwork.Message{Body: inv.Body, BodyError: inv.BodyError}, r.Wire)
	r.sdp, r.lateOffer, l.media.Remote = inv.Body.SDP, inv.Body.SDP == nil, inv.Body.SDP
	l.early = l.newProvisionals(r.Message)
	l.respond(r, interwork.Message{Status: 100})

	setup, changes, err := l.profile.ReadInvite(inv)
	l.emergency = setup.Emergency()
	e := call.Setup{Setup: setup, Changes: changes, Headers: l.trunk.passable(r.Message), EarlyConfirm: l.early.reliable}
	if l.account != nil {
		e.Account = l.account.Name
	}
	overtaken, rejection := l.supersede(), l.trunk.checkRequest(r.Message, inv.Body, l.emergency)
	switch scheme, _, _ := strings.Cut(strings.ToLower(r.RequestURI), ":"); {
	case scheme == "sips" && !l.dialog.Secure && !l.emergency:
		l.refuseCall(errSIPS)
	case scheme != "sip" && scheme != "sips" && scheme != "tel" && scheme != "urn" && !l.emergency: // RFC 3261 8.2.2.1
		l.refuseCall(errScheme)
	case rejection != nil:
		l.refuseCall(rejection.Refusal, rejection.header)
	case err != nil:
		l.refuseCall(err)
	case l.trunk.Overlap:
		l.collect(e, overtaken)
	default:
		l.port.Emit(e)
	}
}

// handleEvent implements role.
func (l *incoming) handleEvent(e call.Event) {
	l.emergency = l.port.Emergency() // The route, or a redirect, may have made it one.
	if l.state != inviting {
		l.handle(e)
		return
	}
	switch e := e.(type) {
	case call.Progress:
		if !e.Media.Sends() && !l.early.gated && l.uasInvite.sdp != nil {
			e.SDP = nil // With SDP, the caller would listen to silence instead of its own ringing tone.
		}
		e.SDP = l.newSDP(e.Fork, e.SDP)
		l.enqueue(e)
	case call.Answer:
		e.SDP = l.newSDP(e.Fork, e.SDP)
		l.enqueue(e)
	case call.Release:
		l.reject(e)
	default:
		l.handle(e)
	}
}

// refuseCall ends a call that is not answered yet, from this leg.
func (l *incoming) refuseCall(why error, headers ...wire.Header) {
	release := call.Refuse(why)
	l.port.Emit(release)
	l.reject(release, headers...)
}

// reject gives the first INVITE its failure, and waits for the ACK.
func (l *incoming) reject(e call.Release, headers ...wire.Header) {
	m := l.write(e.Signal)
	if m.Status == 403 && l.user { // The phone has logged in, and would take a 403 for a wrong password.
		m.Status, m.Phrase = 603, "Decline"
	}
	if m.Status == 415 && len(headers) == 0 {
		headers = append(headers, l.trunk.accept())
	}
	// The caller may learn what is wrong with its request, but not what is wrong behind the gateway.
	if e.Why != "" && m.Status < 500 && m.Status != 408 {
		headers = append(headers, warning(e.Why))
	}
	l.respond(l.uasInvite, m, headers...)
	l.linger()
}

// Cancelled implements transaction.Watcher. A cancelled re-INVITE is left to
// finish, as RFC 6141 3.8 allows.
func (r *serverRequest) Cancelled(cancel *wire.Message) {
	l := r.leg
	if !r.cancelled.CompareAndSwap(false, true) {
		return
	}
	l.port.Force(func() {
		defer l.activate().compact()
		m := l.read(cancel)
		l.record(true, responseName(200, cancel.Method), &interwork.Message{}, l.trunk.server.stateless(transport.Request{Message: cancel, Flow: r.Flow}, 200))
		if l.state == inviting && l.uasInvite == r {
			l.port.Emit(call.Release{Signal: l.trunk.Profile.ReadCancel(m)})
			l.refuse(r, 487)
			l.linger()
		}
	})
}

var errNoACK = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "the answer was never acknowledged"}

// Settled implements transaction.Watcher.
func (r *serverRequest) Settled(ack *wire.Message) {
	l := r.leg
	l.port.Force(func() {
		defer l.activate().compact()
		if ack != nil {
			l.read(ack) // Reading the ACK records it.
		}
		switch {
		case l.uasInvite != r:
		case r.status >= 300:
			l.port.Close()
		default: // RFC 3261 13.3.1.4
			l.uasInvite = nil
			l.fail(errNoACK)
		}
	})
}
