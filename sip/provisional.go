package sip

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/offeranswer"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file sends an incoming leg's responses to the first INVITE, and waits for their PRACKs (RFC 3262).

// provisionals is the state of the provisional responses, until the call is answered.
type provisionals struct {
	reliable bool   // Responses with a body are sent reliably.
	always   bool   // All responses are sent reliably.
	required bool   // The caller requires 100rel, so no response may be unreliable.
	gated    bool   // The caller supports P-Early-Media (RFC 5009).
	rseq     uint32 // the RSeq of the last reliable response
	open     bool   // The last reliable response awaits its PRACK.
	offered  bool   // The last reliable response holds an offer, which the PRACK answers.

	calleeSDP  []byte // the called side's last SDP
	calleeFork string // the fork that calleeSDP came from
	callerFork string // the fork whose SDP the caller's dialog has
}

// ownFork names the gateway itself as the source of an offer, which lets no media flow. It cannot be mistaken for a tag,
// since no tag has a blank.
const ownFork = "the gateway"

var ownOffer = sdp.InactiveAnswer([]byte("m=audio 9 RTP/AVP 8 0\r\n"))

func (l *incoming) newProvisionals(invite *wire.Message) provisionals {
	use := l.trunk.PRACK
	required := invite.Has("Require", tag100rel)
	always := required || use == PRACKRequired && invite.Supports(tag100rel)
	return provisionals{
		reliable: always || use == PRACKSupported && invite.Has("Supported", tag100rel), always: always,
		required: required, gated: invite.Has(earlyMedia, "supported"),
	}
}

// newSDP returns the SDP of a fork's response, or nil if the caller will already have had it reliably. By the time that a
// repeat was sent, an UPDATE might have replaced it.
func (l *incoming) newSDP(fork string, description []byte) []byte {
	p := &l.early
	if len(description) == 0 {
		return nil
	}
	repeated := p.reliable && p.calleeSDP != nil && fork == p.calleeFork &&
		(sdp.Same(description, p.calleeSDP) || sdp.Same(description, l.media.Local))
	if repeated {
		return nil
	}
	p.calleeSDP, p.calleeFork = description, fork
	return description
}

// trySend implements role.
func (l *incoming) trySend(e call.Event) bool {
	if l.state == inviting && (l.early.open || l.pendingRequest != nil) {
		return false
	}
	switch e := e.(type) {
	case call.Progress:
		l.progress(e)
	case call.Answer:
		e.SDP = l.sdpForCaller(e.Fork, e.SDP)
		l.state, l.dialog.Confirmed, l.media.Agreed, l.early = confirmed, true, true, provisionals{}
		l.respond(l.uasInvite, l.write(e.Signal))
	case call.Info:
		switch {
		case l.uasInvite != nil && l.uasInvite.status >= 200: // An INFO must not overtake a 2xx that was lost.
			return false
		case l.state != inviting || l.uasInvite.status > 100:
			l.sendInfo(e)
		case e.ISUP != nil && l.trunk.Profile.ISUP: // There is no dialog for an INFO yet.
			e.Status, e.Phrase = 183, ""
			l.progress(call.Progress{Signal: e.Signal})
		}
	}
	return true
}

func (l *incoming) progress(e call.Progress) {
	p := &l.early
	if l.uasInvite.lateOffer && !p.reliable && e.SDP != nil {
		// An emergency call has given up on PRACK, and an offer must come reliably (RFC 3261 13.2.1).
		e.SDP = nil
		l.port.Emit(call.Confirm{})
	}
	e.SDP = l.sdpForCaller(e.Fork, e.SDP)
	// A caller's first reliable response needs the offer that its INVITE lacked
	// (RFC 3262 5). If the gateway has to make it, the called side's offer follows as another fork's.
	lacksOffer := l.uasInvite.lateOffer && l.media.Local == nil
	if lacksOffer && p.required && p.always {
		e.SDP, lacksOffer = l.sdpForCaller(ownFork, ownOffer), false
	}
	m := l.write(e.Signal)
	var headers []wire.Header
	if p.gated && l.media.Local != nil && p.callerFork != ownFork {
		headers = append(headers, wire.Header{Name: earlyMedia, Value: e.Media.String()})
	}
	if !lacksOffer && (p.always || p.reliable && (m.Body.SDP != nil || m.Body.ISUP != nil)) {
		p.rseq++
		if p.rseq == 1 {
			p.rseq += rand.Uint32N(1 << 30)
		}
		p.open, p.offered = true, l.uasInvite.lateOffer && e.SDP != nil
		l.media.Agreed = l.media.Agreed || e.SDP != nil && !p.offered
		headers = append(headers, require100rel, wire.Header{Name: "RSeq", Value: strconv.FormatUint(uint64(p.rseq), 10)})
		l.repeatAfter(transaction.T1, transaction.Timeout)
	}
	l.respond(l.uasInvite, m, headers...)
}

// sdpForCaller returns the SDP to put in a response. A caller heeds only the first SDP in a dialog (RFC 3261 13.2.1), so the
// SDP of another fork starts a new early dialog, as it would through a proxy.
func (l *incoming) sdpForCaller(fork string, description []byte) []byte {
	if description == nil {
		return nil
	}
	invite := l.uasInvite
	if l.media.Local != nil && fork != l.early.callerFork && (invite.sdp == nil || !sdp.Same(description, l.media.Local)) {
		l.abandonChanges()
		l.dialog.Fork(invite.CSeq)
		l.media.Session, invite.lateOffer = offeranswer.Session{Remote: invite.sdp}, invite.sdp == nil
	}
	l.early.callerFork = fork
	if l.media.Agreed {
		l.media.Reoffer(description, l.state == inviting)
		return nil
	}
	l.media.Local = description
	return description
}

var errNoPRACK = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Status: 504, Why: "a reliable provisional response was never acknowledged"}

// repeatAfter repeats the last response at doubling intervals, for the time that is left.
func (l *incoming) repeatAfter(interval, left time.Duration) {
	wait := min(interval, left)
	l.timer = l.port.After(wait, func() {
		switch {
		case l.emergency && interval >= orderTimeout: // An emergency call must not wait for a PRACK.
			l.giveUpPRACK()
		case wait == left:
			l.refuseCall(errNoPRACK)
		default:
			l.uasInvite.tx.Repeat()
			l.repeatAfter(2*interval, left-wait)
		}
	})
}

// giveUpPRACK lets an emergency call go on with unreliable responses. The called side
// may not answer before its early offer has an answer, so it is told that none will
// come. The caller gets the offer again in the 2xx.
func (l *incoming) giveUpPRACK() {
	if l.early.offered && l.early.callerFork != ownFork {
		l.port.Emit(call.Confirm{})
	}
	l.early.open, l.early.reliable, l.early.always, l.media.Agreed = false, false, false, false
	l.restoreSDP()
	l.flush()
}

// restoreSDP gives a waiting answer the SDP that was left to a reliable response.
func (l *incoming) restoreSDP() {
	for i, e := range l.outbox.events {
		if answer, ok := e.(call.Answer); ok && answer.SDP == nil {
			answer.SDP = l.early.calleeSDP
			l.outbox.events[i] = answer
		}
	}
}

// awaitsPRACK implements role.
func (l *incoming) awaitsPRACK() bool { return l.early.open }

// intercept implements role.
func (l *incoming) intercept(r *serverRequest, m interwork.Message) bool {
	current := r.From.Tag == l.dialog.RemoteTag && r.To.Tag == l.dialog.Tag()
	if !current || r.Method != sipgo.PRACK || l.state != inviting || !l.early.open || !l.acknowledges(r.Get("RAck")) {
		return established{l.leg}.intercept(r, m)
	}
	l.dialog.RemoteSeq = max(l.dialog.RemoteSeq, r.CSeq) // The PRACK counts even if an INFO has overtaken it.
	l.onPRACK(r, m)
	return true
}

func (l *incoming) acknowledges(rack string) bool {
	is := func(text string, want uint32) bool {
		n, err := strconv.ParseUint(text, 10, 32)
		return err == nil && uint32(n) == want
	}
	fields := strings.Fields(rack)
	return len(fields) == 3 && is(fields[0], l.early.rseq) && is(fields[1], l.uasInvite.CSeq) && strings.EqualFold(fields[2], string(sipgo.INVITE))
}

var errNoSDPAnswer = &interwork.Refusal{Cause: isup.CauseInterworking, Status: 488, Why: "the PRACK does not answer the offer"}

// onPRACK acts on a PRACK, which may hold an answer or a new offer.
func (l *incoming) onPRACK(r *serverRequest, m interwork.Message) {
	l.timer.Stop()
	l.early.open, r.sdp = false, m.Body.SDP
	if r.sdp != nil && l.media.Agreed && !sdp.Same(r.sdp, l.media.Remote) && l.pendingRequest == nil && !l.awaitsAnswer(false) {
		l.relayOffer(r, m)
		return
	}
	ok := interwork.Signal{Status: 200}
	if r.sdp != nil && l.media.Agreed {
		ok.SDP = l.media.Local
	}
	l.respond(r, l.write(ok))
	switch {
	case !l.early.offered:
	case l.early.callerFork == ownFork: // The offer was the gateway's own, so the answer goes no further.
		l.media.Agreed, l.uasInvite.lateOffer = true, false
	case r.sdp == nil && l.emergency:
		l.giveUpPRACK()
	case r.sdp == nil:
		l.refuseCall(errNoSDPAnswer)
	default:
		l.media.Remote, l.media.Agreed, l.uasInvite.lateOffer = r.sdp, true, false
		l.port.Emit(call.Confirm{Signal: l.trunk.Profile.Read(m)})
	}
	l.flush()
}
