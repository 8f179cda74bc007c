package sip

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxEarlyDialogs bounds those of one INVITE. Any other fork can still answer.
const maxEarlyDialogs = 16

// earlyMedia is the header of RFC 5009.
const earlyMedia = "P-Early-Media"

// fork is an early dialog of an outgoing leg. One is in front: the last to
// describe its media. The leg's own dialog and session are that one's.
type fork struct {
	party           // kept up only while the fork is not in front
	session session // likewise

	rseq   uint32        // of its last reliable response
	stated []byte        // the last SDP in its responses
	media  sdp.Direction // the early media that it authorises
}

func (l *outgoing) findFork(tag string) *fork {
	if i := slices.IndexFunc(l.forks, func(f fork) bool { return f.remoteTag == tag }); i >= 0 {
		return &l.forks[i]
	}
	return nil
}

// newFork returns the early dialog that a response starts.
func (l *outgoing) newFork(res *wire.Message) fork {
	f := fork{party: party{target: l.uri}, session: session{local: l.offer}}
	f.establish(res)
	if !l.trunk.Profile.Trusted {
		f.media = sdp.SendOnly // or it could talk with the caller and never answer
	}
	return f
}

func (l *outgoing) inFront(f *fork) bool { return f.remoteTag == l.dialog.remoteTag }

// turnTo brings a fork to the front.
func (l *outgoing) turnTo(f *fork) {
	if l.inFront(f) {
		return
	}
	if last := l.findFork(l.dialog.remoteTag); last != nil {
		if l.offerIn != 0 {
			l.prackOffer(nil)
		}
		l.abandonChanges()
		last.party, last.session = l.dialog.party, l.session
	}
	l.dialog.party, l.session = f.party, f.session
}

// progressed acts on a provisional response.
func (l *outgoing) progressed(res *wire.Message, m interwork.Message) {
	tag := res.To.Tag
	if tag == "" {
		tag = l.dialog.remoteTag
	}
	f := l.findFork(tag)
	if f == nil {
		if len(l.forks) == maxEarlyDialogs {
			return
		}
		l.forks = append(l.forks, l.newFork(res))
		f = &l.forks[len(l.forks)-1]
	}
	rseq := rseqOf(res)
	if rseq != 0 {
		if f.rseq != 0 && rseq != f.rseq+1 { // a repeat, or ahead of one that will be repeated
			return
		}
		f.rseq = rseq
	}
	late := l.offer == nil
	if late && rseq == 0 || res.Status == 199 {
		m.Body.SDP = nil // an offer must come reliably (RFC 3261 13.2.1)
	}
	if m.Body.SDP != nil || l.session.remote == nil {
		l.turnTo(f)
	}
	if l.inFront(f) {
		l.dialog.refresh(res)
		l.describe(f, m.Body.SDP)
	}
	l.acknowledge(f, rseq, m.Body.SDP != nil)
	if res.Status != 199 { // it ends one fork (RFC 6228), but would end the caller's only dialog
		l.port.Emit(l.progressOf(f, res, m))
	}
	l.resume()
}

// rseqOf returns 0 for a response that is not reliable.
func rseqOf(res *wire.Message) uint32 {
	if res.To.Tag == "" || !res.Has("Require", tag100rel) {
		return 0
	}
	n, _ := strconv.ParseUint(strings.TrimSpace(res.Get("RSeq")), 10, 32)
	return uint32(n)
}

// describe takes the SDP of a response of the fork in front. A repeat of what
// it stated before does not undo an UPDATE.
func (l *outgoing) describe(f *fork, description []byte) {
	if description != nil && (!l.session.agreed || !sdp.Same(description, f.stated)) {
		f.stated, l.session.remote = description, description
	}
}

func (l *outgoing) progressOf(f *fork, res *wire.Message, m interwork.Message) call.Progress {
	described := m.Body.SDP != nil
	if direction, stated := authorised(res); stated && l.trunk.Profile.Trusted {
		f.media, described = direction, true
	} else if (!described || !f.media.Sends()) && l.trunk.Profile.InBand(m) {
		described = true
		if !f.media.Sends() {
			f.media = sdp.SendOnly
		}
	}
	var description []byte
	if described && l.inFront(f) && (l.offer != nil || l.earlyConfirm) {
		description = l.session.remote
	}
	m.Body.SDP = description
	if !f.media.Sends() {
		m.Body.SDP = nil // so that ISUP announces no in-band information
	}
	e := call.Progress{Signal: l.responses.Read(l.trunk.Profile, m), Fork: f.remoteTag, Media: f.media}
	if front := l.findFork(l.dialog.remoteTag); front != nil {
		e.Media = front.media
	}
	e.SDP = description
	return e
}

// authorised returns the direction that P-Early-Media gives the first stream.
func authorised(res *wire.Message) (sdp.Direction, bool) {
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
	case !l.inFront(f):
		aside := l.dialog
		aside.party = f.party
		req := l.newPRACK(&aside, rseq)
		l.dialog.localSeq = req.CSeq
		l.ours.tx.LastCSeq.Store(req.CSeq)
		l.transmit(req, interwork.Message{}, l.flowOf(&aside), nil)
	case described && l.offer == nil && !l.session.agreed && l.offerIn == 0:
		l.offerIn = rseq
		if !l.earlyConfirm {
			l.prackOffer(nil) // the peer may not answer the call before it has this
		}
	default:
		l.session.agreed = l.session.agreed || described && l.offer != nil
		l.ask(l.newPRACK(&l.dialog, rseq), interwork.Message{}, nil)
	}
}

// prackOffer answers the offer of a reliable response: with the caller's
// answer, or else with one that lets no media flow until a later offer.
func (l *outgoing) prackOffer(answer []byte) {
	if answer == nil {
		answer = sdp.InactiveAnswer(l.session.remote)
	}
	l.session.local, l.session.agreed = answer, true
	l.session.pin()
	l.ask(l.newPRACK(&l.dialog, l.offerIn), l.write(interwork.Signal{SDP: answer}), nil)
	l.offerIn = 0
}

func (l *outgoing) newPRACK(d *dialog, rseq uint32) *wire.Request {
	req := d.next(sipgo.PRACK)
	d.prackSeq = req.CSeq
	req.Headers = []wire.Header{{Name: "RAck", Value: fmt.Sprint(rseq, " ", l.inviteSeq, " ", sipgo.INVITE)}}
	return req
}

// unacknowledged implements side.
func (l *outgoing) unacknowledged() bool { return l.offerIn != 0 }

// deliver implements side. An INFO waits for the first early dialog.
func (l *outgoing) deliver(e call.Event) bool {
	info, ok := e.(call.Info)
	if ok && l.dialog.remoteTag != "" {
		l.sendInfo(info)
		return true
	}
	return false
}

// intercept implements side. It acts for the forks that are not in front.
func (l *outgoing) intercept(r *received, m interwork.Message) bool {
	f := l.findFork(r.From.Tag)
	switch {
	case f == nil || l.state != inviting:
		return false
	case r.Method == sipgo.BYE && len(l.forks) > 1: // another fork may yet answer
		l.respond(r, interwork.Message{Status: 200})
	case l.inFront(f):
		return false
	case r.Method == sipgo.INFO && m.BodyError == nil:
		l.informed(r, m)
	case r.Method == sipgo.UPDATE && m.Body.SDP == nil:
		l.respond(r, interwork.Message{Status: 200})
	default: // the caller's media are another fork's
		l.refuse(r, 491)
	}
	return true
}
