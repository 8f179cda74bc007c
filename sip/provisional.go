package sip

import (
	"math/rand/v2"
	"strconv"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds an incoming leg's responses to the first INVITE.

// provisionals is the state of those responses, until the answer.
type provisionals struct {
	reliable bool   // those with a body are (RFC 3262)
	always   bool   // all are
	required bool   // by the caller, so that none may be otherwise
	gated    bool   // the caller wants P-Early-Media (RFC 5009)
	rseq     uint32 // of the last reliable one
	open     bool   // it awaits its PRACK
	offered  bool   // it holds an offer, which the PRACK answers

	given   []byte // the called side's last SDP
	givenBy string // the fork of that
	shownBy string // the fork whose SDP the caller's dialog has
}

// ownFork stands for the gateway, whose offer lets no media flow. No tag has a blank.
const ownFork = "the gateway"

var ownOffer = sdp.InactiveAnswer([]byte("m=audio 9 RTP/AVP 8 0\r\n"))

func (l *incoming) newProvisionals(invite *wire.Message) provisionals {
	use := l.trunk.PRACK
	required := invite.Has("Require", tag100rel)
	always := required || use == PRACKRequired && supports(invite, tag100rel)
	return provisionals{
		reliable: always || use == PRACKSupported && invite.Has("Supported", tag100rel), always: always,
		required: required, gated: invite.Has(earlyMedia, "supported"),
	}
}

// news returns the SDP of a fork's response, unless the caller will have had it
// reliably. By its turn an UPDATE may have replaced it.
func (l *incoming) news(fork string, description []byte) []byte {
	p := &l.early
	if len(description) == 0 {
		return nil
	}
	repeated := p.reliable && p.given != nil && fork == p.givenBy &&
		(sdp.Same(description, p.given) || sdp.Same(description, l.session.local))
	if repeated {
		return nil
	}
	p.given, p.givenBy = description, fork
	return description
}

// deliver implements side.
func (l *incoming) deliver(e call.Event) bool {
	if l.state == inviting && (l.early.open || l.asked != nil) {
		return false
	}
	switch e := e.(type) {
	case call.Progress:
		l.progress(e)
	case call.Answer:
		e.SDP = l.show(e.Fork, e.SDP)
		l.state, l.dialog.confirmed, l.session.agreed, l.early = confirmed, true, true, provisionals{}
		l.respond(l.theirs, l.write(e.Signal))
	case call.Info:
		switch {
		case l.theirs != nil && l.theirs.status >= 200: // it must not overtake a 2xx that was lost
			return false
		case l.state != inviting || l.theirs.status > 100:
			l.sendInfo(e)
		case e.ISUP != nil && l.trunk.Profile.ISUP: // there is no dialog for an INFO yet
			e.Status, e.Phrase = 183, ""
			l.progress(call.Progress{Signal: e.Signal})
		}
	}
	return true
}

func (l *incoming) progress(e call.Progress) {
	p := &l.early
	if l.theirs.late && !p.reliable && e.SDP != nil {
		// An emergency call has given up on PRACK, and an offer must come reliably (RFC 3261 13.2.1).
		e.SDP = nil
		l.port.Emit(call.Confirm{})
	}
	e.SDP = l.show(e.Fork, e.SDP)
	// A caller's first reliable response needs the offer that its INVITE lacked
	// (RFC 3262 5). If ours must serve, the called side's comes as another fork's.
	lacksOffer := l.theirs.late && l.session.local == nil
	if lacksOffer && p.required && p.always {
		e.SDP, lacksOffer = l.show(ownFork, ownOffer), false
	}
	m := l.write(e.Signal)
	var headers []wire.Header
	if p.gated && l.session.local != nil && p.shownBy != ownFork {
		headers = append(headers, wire.Header{Name: earlyMedia, Value: e.Media.String()})
	}
	if !lacksOffer && (p.always || p.reliable && (m.Body.SDP != nil || m.Body.ISUP != nil)) {
		p.rseq++
		if p.rseq == 1 {
			p.rseq += rand.Uint32N(1 << 30)
		}
		p.open, p.offered = true, l.theirs.late && e.SDP != nil
		l.session.agreed = l.session.agreed || e.SDP != nil && !p.offered
		headers = append(headers, require100rel, wire.Header{Name: "RSeq", Value: strconv.FormatUint(uint64(p.rseq), 10)})
		l.repeatAfter(transaction.T1, transaction.Timeout)
	}
	l.respond(l.theirs, m, headers...)
}

// show returns the SDP to put in a response. A caller heeds only the first in a
// dialog (RFC 3261 13.2.1), so another fork's gets a new one, as from a proxy.
func (l *incoming) show(fork string, description []byte) []byte {
	if description == nil {
		return nil
	}
	invite := l.theirs
	if l.session.local != nil && fork != l.early.shownBy && (invite.sdp == nil || !sdp.Same(description, l.session.local)) {
		l.abandonChanges()
		l.dialog.branchOff(invite.CSeq)
		l.session, invite.late = session{remote: invite.sdp}, invite.sdp == nil
	}
	l.early.shownBy = fork
	if l.session.agreed {
		l.reoffer(description)
		return nil
	}
	l.session.local = description
	return description
}
