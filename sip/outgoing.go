package sip

import (
	"crypto/rand"
	"errors"
	"net/netip"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/offeranswer"
	"github.com/isthmus/isthmus/sip/internal/peer"
	"github.com/isthmus/isthmus/sip/internal/registrar"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxInviteRetries is how often the first INVITE is sent again after a challenge or a 422.
const maxInviteRetries = 2

// outgoing is the role of a leg that calls one peer or one of a user's contacts, until the call is set up.
type outgoing struct {
	*leg
	host         string     // the host of the called party's URI
	setup        call.Event // a call.Setup, which is too large to copy
	offer        []byte     // the SDP of setup
	uri          string     // the INVITE's Request-URI
	forks        []fork
	prover       *registrar.Prover
	inviteSeq    uint32
	offerRSeq    uint32 // the RSeq of an offer whose PRACK waits for the caller's answer
	responses    interwork.Responses
	retries      uint8
	earlyConfirm bool
	proceeding   bool // A provisional response has come, so a CANCEL may be sent.
}

// newOutgoing returns a leg toward a peer. u and contact are set if that is a user.
func (t *trunk) newOutgoing(to peer.Address, u *user, contact string) *leg {
	to.Flow.Fallback = t.fallbackFor(u)
	l := &outgoing{host: to.Host, uri: contact}
	l.leg = &leg{trunk: t, user: u != nil, transient: &transient{role: l}, dialog: dialog.Dialog{Path: t.server.pathOf(to.Flow), OwnsCallID: true}}
	return l.leg
}

// handleEvent implements role.
func (l *outgoing) handleEvent(event call.Event) {
	switch e := event.(type) {
	case call.Setup:
		l.setup, l.offer, l.earlyConfirm, l.emergency = event, e.SDP, e.EarlyConfirm, e.Emergency()
		const tagLength = 16
		random := rand.Text()[:tagLength] + rand.Text()
		l.dialog.LocalTag, l.dialog.CallID = random[:tagLength], random[tagLength:]
		l.trunk.server.addDialog(l.leg)
		l.invite()
	case call.Confirm:
		if l.offerRSeq != 0 {
			l.prackOffer(e.SDP)
			e.Signal = interwork.Signal{}
		}
		l.onConfirm(e.Signal)
	case call.Release:
		if l.state == inviting {
			l.cancel(e)
		} else {
			l.hangUp(e)
		}
	default:
		l.handle(e)
	}
}

// invite sends the first INVITE, or sends it again after a refusal that says what to change.
func (l *outgoing) invite() {
	d, setup := &l.dialog, l.setup.(call.Setup)
	inv, err := l.trunk.Profile.WriteInvite(setup.Setup, uriHost(d.Self.Addr()), l.host)
	if err != nil {
		l.port.Emit(call.Refuse(err))
		l.port.Close()
		return
	}
	if !l.user {
		l.uri = inv.RequestURI
	}
	d.Local, d.Party = inv.From.String()+";tag="+d.LocalTag, dialog.Party{Remote: inv.To.String(), Target: l.uri}
	l.media.Session, l.forks, l.offerRSeq, l.proceeding = offeranswer.Session{Local: inv.Body.SDP}, nil, 0, false

	req := d.Next(sipgo.INVITE)
	req.MaxForwards = inv.MaxForwards
	req.Headers, req.Body = encodeInvite(inv, l.extensions(append(make([]wire.Header, 0, 12), d.Contact(), allow, l.trunk.accept())))
	req.Headers = l.trunk.Headers.initial(req.Headers, setup.Headers)
	if l.prover != nil {
		l.prover.Sign(req)
	}
	invite := &clientInvite{cseq: req.CSeq, lateOffer: inv.Body.SDP == nil}
	l.uacInvite, l.inviteSeq = invite, req.CSeq
	invite.tx = l.transmit(req, interwork.Message{Body: inv.Body}, l.flow(), func(res *wire.Message, m interwork.Message, err error) {
		l.onResponse(invite, res, m, err)
	})
	if timeout := l.trunk.NoResponse; timeout > 0 {
		l.timer = l.port.After(timeout, func() { l.unreachable(transaction.ErrTimeout) })
	}
}

// extensions appends the headers that offer or require SIP extensions.
func (l *outgoing) extensions(headers []wire.Header) []wire.Header {
	switch t := l.trunk; {
	case t.PRACK == PRACKRequired && !l.emergency:
		headers = append(headers, supportsAll, require100rel)
	case l.offer == nil && !l.earlyConfirm: // 100rel is left out, since an early offer could not be answered.
		headers = append(headers, supportsTimer)
	default:
		headers = append(headers, t.supported())
	}
	if l.trunk.Profile.Trusted {
		headers = append(headers, wire.Header{Name: earlyMedia, Value: "supported"})
	}
	return l.sessionTimer.Request(l.trunk.timerPolicy(), l.appendTrace(headers))
}

func uriHost(ip netip.Addr) string {
	if ip.Is6() {
		return "[" + ip.String() + "]"
	}
	return ip.String()
}

// onResponse acts on a response to the first INVITE.
func (l *outgoing) onResponse(invite *clientInvite, res *wire.Message, m interwork.Message, err error) {
	if l.state == inviting {
		l.timer.Stop()
	}
	if err == nil && res.Status < 200 && !l.proceeding {
		l.proceeding = true
		if l.state == releasing {
			l.recordFromTransaction(invite, sipgo.CANCEL)
		}
	}
	switch {
	case err != nil:
		l.unreachable(err)
	case res.Status >= 300:
		l.recordFromTransaction(invite, sipgo.ACK)
		l.uacInvite = nil
		l.refused(res, m)
	case res.Status >= 200:
		l.answered(invite, res, m)
	case res.Status > 100 && l.state == inviting:
		l.onProvisional(res, m)
	}
}

func (l *outgoing) refused(res *wire.Message, m interwork.Message) {
	if l.state == inviting && l.retries < maxInviteRetries && (l.sessionTimer.Raise(l.trunk.timerPolicy(), res) || l.challenged(res)) {
		l.retries++
		l.abandonChanges()
		l.invite()
		return
	}
	release := call.Release{Signal: l.trunk.Profile.ReadRelease(m), Redirect: l.redirect(res)}
	if r := release.Redirect; r != nil {
		r.Redirect = r.Told(m)
	}
	// Q.1912.5 maps a 503 to the cause "interworking", which names no reason.
	unnamed := l.trunk.Profile.Causes == interwork.Q1912 && release.Cause() == isup.CauseInterworking
	release.Retry = res.Status == 503 && (isResourceUnavailable(release.Cause()) || unnamed)
	l.port.Emit(release)
	l.port.Close()
}

// isResourceUnavailable reports whether a cause is in the Q.850 class "resource unavailable", which says nothing about the
// called party.
func isResourceUnavailable(cause isup.Cause) bool { return cause>>4 == 2 }

func (l *outgoing) answered(invite *clientInvite, res *wire.Message, m interwork.Message) {
	f := l.findFork(res.To.Tag)
	if f == nil {
		f = new(l.newFork(res))
	}
	l.switchTo(f)
	l.dialog.Establish(res)
	l.dialog.Pack(&l.dialog.Local, &l.dialog.Remote, &l.dialog.Target)
	l.describe(f, m.Body.SDP)
	invite.answered, invite.lateOffer = true, invite.lateOffer && !l.media.Agreed
	l.dialog.Confirmed, l.media.Agreed, l.forks = true, true, nil
	if l.state != inviting { // The 2xx has crossed our CANCEL (RFC 5407 3.1.2).
		l.bye()
		return
	}
	l.state = confirmed
	if !invite.lateOffer {
		l.sendACK(interwork.Signal{})
	}
	l.sessionTimer.Accepted(timerLeg{l.leg}, res)
	m.Body.SDP = l.media.Remote // The caller may not have been given the SDP that came early.
	l.port.Emit(call.Answer{Signal: l.responses.Read(l.trunk.Profile, m), Fork: res.To.Tag})
	l.flush()
}

// unreachable gives up on a peer that has not responded (RFC 3398 8.1.3). A
// registered phone that cannot be reached is absent, like one that is not
// registered: no network has failed, so cause 41 would mislead the caller.
func (l *outgoing) unreachable(why error) {
	if l.state == inviting {
		refusal := &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "cannot reach the peer: " + why.Error()}
		if errors.Is(why, transaction.ErrTimeout) {
			refusal = &interwork.Refusal{Cause: isup.CauseNoUserResponding, Why: "the peer did not respond"}
		}
		if l.user {
			refusal = &interwork.Refusal{Cause: isup.CauseSubscriberAbsent, Why: "the user's phone cannot be reached"}
		}
		release := call.Refuse(refusal)
		release.Retry = true
		l.port.Emit(release)
	}
	l.port.Close()
}

// cancel ends a call that is not answered yet. Should a 2xx cross the CANCEL,
// the release goes out in a BYE after all.
func (l *outgoing) cancel(e call.Release) {
	if l.uacInvite == nil { // The INVITE was never sent.
		l.port.Close()
		return
	}
	headers, _ := encode(interwork.Message{Reasons: l.write(e.Signal).Reasons}, nil)
	l.uacInvite.tx.Cancel(l.trunk.Headers.filter(headers), l.handler(nil))
	if l.proceeding {
		l.recordFromTransaction(l.uacInvite, sipgo.CANCEL)
	}
	l.pendingRelease = &e
	l.linger()
}

// challenged reports whether the first INVITE is to go again, with credentials.
func (l *outgoing) challenged(res *wire.Message) bool {
	if l.prover == nil && l.hasLogin() {
		l.prover = l.trunk.Login.prover()
	}
	return l.prover != nil && l.prover.Accept(res)
}
