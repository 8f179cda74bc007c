package sip

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/offeranswer"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxEarlyDialogs limits the early dialogs of one INVITE. A fork beyond the limit can still answer the call.
const maxEarlyDialogs = 16

// earlyMedia is the header of RFC 5009.
const earlyMedia = "P-Early-Media"

// fork is an early dialog of an outgoing leg (RFC 3261 12.1). The current fork is the last one to have described its media.
// Its state is in the leg's own dialog and session, and is copied here only when another fork becomes current.
type fork struct {
	dialog.Party
	session offeranswer.Session

	rseq    uint32        // the RSeq of the fork's last reliable response
	lastSDP []byte        // the last SDP in the fork's responses
	media   sdp.Direction // the early media that the fork is authorised for
}

func (l *outgoing) findFork(tag string) *fork {
	if i := slices.IndexFunc(l.forks, func(f fork) bool { return f.RemoteTag == tag }); i >= 0 {
		return &l.forks[i]
	}
	return nil
}

// newFork returns the early dialog that a response starts.
func (l *outgoing) newFork(res *wire.Message) fork {
	f := fork{Party: dialog.Party{Target: l.uri}, session: offeranswer.Session{Local: l.offer}}
	f.Establish(res)
	if !l.trunk.Profile.Trusted {
		f.media = sdp.SendOnly // With two-way early media, the peer could talk with the caller and never answer.
	}
	return f
}

func (l *outgoing) isCurrent(f *fork) bool { return f.RemoteTag == l.dialog.RemoteTag }

// switchTo makes a fork the current one.
func (l *outgoing) switchTo(f *fork) {
	if l.isCurrent(f) {
		return
	}
	if last := l.findFork(l.dialog.RemoteTag); last != nil {
		if l.offerRSeq != 0 {
			l.prackOffer(nil)
		}
		l.abandonChanges()
		last.Party, last.session = l.dialog.Party, l.media.Session
	}
	l.dialog.Party, l.media.Session = f.Party, f.session
}

// onProvisional acts on a provisional response.
func (l *outgoing) onProvisional(res *wire.Message, m interwork.Message) {
	f := l.findFork(cmp.Or(res.To.Tag, l.dialog.RemoteTag))
	if f == nil {
		if len(l.forks) == maxEarlyDialogs {
			return
		}
		l.forks = append(l.forks, l.newFork(res))
		f = &l.forks[len(l.forks)-1]
	}
	rseq := rseqOf(res)
	if rseq != 0 {
		// The response is a retransmission, or has overtaken one that will be retransmitted (RFC 3262 4).
		if f.rseq != 0 && rseq != f.rseq+1 {
			return
		}
		f.rseq = rseq
	}
	lateOffer := l.offer == nil
	if lateOffer && rseq == 0 || res.Status == 199 {
		m.Body.SDP = nil // An offer must come reliably (RFC 3261 13.2.1).
	}
	if m.Body.SDP != nil || l.media.Remote == nil {
		l.switchTo(f)
	}
	if l.isCurrent(f) {
		l.dialog.Refresh(res)
		l.describe(f, m.Body.SDP)
	}
	l.acknowledge(f, rseq, m.Body.SDP != nil)
	if res.Status != 199 { // A 199 ends one fork (RFC 6228), but would end the caller's only dialog.
		l.port.Emit(l.progressOf(f, res, m))
	}
	l.flush()
}

// rseqOf returns the RSeq of a reliable provisional response, and 0 for any other.
func rseqOf(res *wire.Message) uint32 {
	if res.To.Tag == "" || !res.Has("Require", tag100rel) {
		return 0
	}
	n, _ := strconv.ParseUint(strings.TrimSpace(res.Get("RSeq")), 10, 32)
	return uint32(n)
}

// describe takes the SDP of a response of the current fork. SDP that the fork only repeats does not undo an UPDATE.
func (l *outgoing) describe(f *fork, description []byte) {
	if description != nil && (!l.media.Agreed || !sdp.Same(description, f.lastSDP)) {
		f.lastSDP, l.media.Remote = description, description
	}
}

func (l *outgoing) progressOf(f *fork, res *wire.Message, m interwork.Message) call.Progress {
	described := m.Body.SDP != nil
	if direction, ok := earlyMediaDirection(res); ok && l.trunk.Profile.Trusted {
		f.media, described = direction, true
	} else if (!described || !f.media.Sends()) && l.trunk.Profile.InBand(m) {
		described = true
		if !f.media.Sends() {
			f.media = sdp.SendOnly
		}
	}
	var description []byte
	if described && l.isCurrent(f) && (l.offer != nil || l.earlyConfirm) {
		description = l.media.Remote
	}
	m.Body.SDP = description
	if !f.media.Sends() {
		m.Body.SDP = nil // Without SDP, the ISUP message announces no in-band information.
	}
	e := call.Progress{Signal: l.responses.Read(l.trunk.Profile, m), Fork: f.RemoteTag, Media: f.media}
	if current := l.findFork(l.dialog.RemoteTag); current != nil {
		e.Media = current.media
	}
	e.SDP = description
	return e
}

// earlyMediaDirection returns the direction that P-Early-Media gives the first stream.
func earlyMediaDirection(res *wire.Message) (sdp.Direction, bool) {
	for _, value := range res.List(earlyMedia) {
		for direction := range sdp.Inactive + 1 {
			if strings.EqualFold(value, direction.String()) {
				return direction, true
			}
		}
	}
	return 0, false
}

// acknowledge sends the PRACK of a reliable response, unless that must wait for
// the caller's answer.
func (l *outgoing) acknowledge(f *fork, rseq uint32, described bool) {
	switch {
	case rseq == 0:
	case !l.isCurrent(f):
		other := l.dialog
		other.Party = f.Party
		req := other.NextPRACK(rseq, l.inviteSeq)
		l.dialog.LocalSeq = req.CSeq
		l.uacInvite.tx.LastCSeq.Store(req.CSeq)
		l.transmit(req, interwork.Message{}, l.flowOf(&other), nil)
	case described && l.offer == nil && !l.media.Agreed && l.offerRSeq == 0:
		l.offerRSeq = rseq
		if !l.earlyConfirm {
			l.prackOffer(nil) // The peer may not answer the call before it has this PRACK.
		}
	default:
		l.media.Agreed = l.media.Agreed || described && l.offer != nil
		l.sendInOrder(l.dialog.NextPRACK(rseq, l.inviteSeq), interwork.Message{}, nil)
	}
}

// prackOffer answers the offer of a reliable response: with the caller's
// answer, or else with one that lets no media flow until a later offer.
func (l *outgoing) prackOffer(answer []byte) {
	if answer == nil {
		answer = sdp.InactiveAnswer(l.media.Remote)
	}
	l.media.Local, l.media.Agreed = answer, true
	l.media.Pin()
	l.sendInOrder(l.dialog.NextPRACK(l.offerRSeq, l.inviteSeq), l.write(interwork.Signal{SDP: answer}), nil)
	l.offerRSeq = 0
}

// awaitsPRACK implements role.
func (l *outgoing) awaitsPRACK() bool { return l.offerRSeq != 0 }

// trySend implements role. An INFO waits for the first early dialog.
func (l *outgoing) trySend(e call.Event) bool {
	info, ok := e.(call.Info)
	if ok && l.dialog.RemoteTag != "" {
		l.sendInfo(info)
		return true
	}
	return false
}

// intercept implements role. It acts for the forks other than the current one.
func (l *outgoing) intercept(r *serverRequest, m interwork.Message) bool {
	f := l.findFork(r.From.Tag)
	switch {
	case f == nil || l.state != inviting:
		return false
	case r.Method == sipgo.BYE && len(l.forks) > 1: // Another fork may yet answer.
		l.respond(r, interwork.Message{Status: 200})
	case l.isCurrent(f):
		return false
	case r.Method == sipgo.INFO && m.BodyError == nil:
		l.onInfo(r, m)
	case r.Method == sipgo.UPDATE && m.Body.SDP == nil:
		l.respond(r, interwork.Message{Status: 200})
	default: // The caller's media belong to another fork.
		l.refuse(r, 491)
	}
	return true
}
