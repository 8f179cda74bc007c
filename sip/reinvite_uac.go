package sip

import (
	"slices"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/offeranswer"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file sends our re-INVITEs and UPDATEs. reinvite_uas.go answers the peer's.

// abandonChanges gives up the offers in both directions when the call leaves an early dialog.
func (l *leg) abandonChanges() {
	l.media.Abandon(l.port)
	l.outbox.release()
	if l.pendingRequest != nil {
		l.refuse(l.pendingRequest, 491)
	}
}

// offerNext sends the next change, if no offer is open in either direction.
func (l *leg) offerNext() {
	switch early := l.state == inviting; {
	case l.media.Blocked() || l.pendingRequest != nil:
	case early && l.role.awaitsPRACK(), !early && (l.uasInvite != nil || l.uacInvite != nil):
	case early && (!l.media.Agreed || !l.dialog.AllowsUpdate):
		l.media.AnswerForPeer(l.port)
	default:
		if c := l.media.Next(l.sessionTimer.Due, l.dialog.AllowsUpdate); c != nil {
			l.sendChange(c)
		}
	}
}

var (
	errChangeTimeout = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "a re-INVITE or UPDATE had no final response"}
	errDialogGone    = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the peer no longer knows the call"}
	errMediaRefused  = &interwork.Refusal{Cause: isup.CauseIncompatibleDestination, Why: "the peer refused the other party's media"}
)

func (l *leg) sendChange(c *offeranswer.Change) {
	method := sipgo.INVITE
	if l.dialog.AllowsUpdate && (c.Update || l.state == inviting) {
		method = sipgo.UPDATE
	}
	s := c.Signal
	s.SDP = l.media.Stamp(s.SDP)
	req := l.dialog.Next(method)
	req.Headers = []wire.Header{l.dialog.Contact(), allow, supportsTimer}
	timed := l.state == confirmed
	if timed {
		req.Headers = l.sessionTimer.Request(l.trunk.timerPolicy(), req.Headers)
	}
	tx := l.sendInOrder(req, l.write(s), func(res *wire.Message, m interwork.Message, err error) {
		if err == nil && res.Status < 200 || !l.media.Finish(c) {
			return
		}
		if method == sipgo.INVITE {
			l.reinviteEnded(res, err)
		}
		if err != nil || res.Status >= 300 {
			l.changeFailed(c, res, m, err)
			return
		}
		if timed && l.state == confirmed {
			l.sessionTimer.Accepted(timerLeg{l}, res)
		}
		l.dialog.Refresh(res)
		l.media.Accepted(l.port, c, s.SDP, l.trunk.Profile.Read(m))
		if l.uacInvite != nil && (!l.uacInvite.lateOffer || l.state != confirmed) {
			l.sendACK(interwork.Signal{})
		}
	})
	if method == sipgo.INVITE {
		l.uacInvite = &clientInvite{tx: tx, cseq: req.CSeq, lateOffer: s.SDP == nil}
		// Timer B stops at a 100, but a re-INVITE alerts nobody and must not stay open for ever.
		l.timer = l.port.After(transaction.Timeout, func() { l.fail(errChangeTimeout) })
	}
}

// reinviteEnded ends the wait for the final response to our re-INVITE.
func (l *leg) reinviteEnded(res *wire.Message, err error) {
	if l.state == confirmed {
		l.timer.Stop()
	}
	if err == nil && res.Status < 300 {
		l.uacInvite.answered = true
		return
	}
	if err == nil {
		l.recordFromTransaction(l.uacInvite, sipgo.ACK)
	}
	l.uacInvite = nil
}

// hopByHopFailures are not relayed to the other party. They mean nothing without their own headers, or would end the other
// party's dialog.
var hopByHopFailures = []int{401, 405, 407, 408, 415, 420, 421, 422, 423, 481, 501}

// changeFailed acts on a change that was refused, or had no response.
func (l *leg) changeFailed(c *offeranswer.Change, res *wire.Message, m interwork.Message, err error) {
	refusal := interwork.Signal{Status: 488}
	switch {
	case err != nil:
		l.fail(errChangeTimeout)
	case res.Status == 408 || res.Status == 481: // RFC 3261 12.2.1.2
		l.fail(errDialogGone)
	case l.retry(c, res):
		return
	case res.Status >= 400 && !slices.Contains(hopByHopFailures, res.Status):
		refusal = l.trunk.Profile.Read(m)
	}
	switch {
	case l.state > confirmed:
	case l.media.IsRelayed(c):
		l.media.Reply(l.port, refusal)
	case c.Refresh:
		l.sessionTimer.Refused(timerLeg{l})
	case !l.media.IsOwn(c): // The change has been replaced or withdrawn meanwhile.
	case res != nil && res.Method == sipgo.UPDATE: // The change stays queued, since a re-INVITE may fare better.
		l.dialog.AllowsUpdate = false
	default:
		l.media.DropOwn()
		if !l.emergency {
			l.fail(errMediaRefused)
		}
	}
}

// retry reports whether a refused change stays queued, to be sent again.
func (l *leg) retry(c *offeranswer.Change, res *wire.Message) bool {
	if res.Method == sipgo.UPDATE && (res.Status == 405 || res.Status == 501) {
		l.dialog.AllowsUpdate = false
		return true
	}
	return c.Retry() && (l.media.BackOff(l.port, res, l.dialog.OwnsCallID, l.flush) || l.sessionTimer.Raise(l.trunk.timerPolicy(), res))
}

// onConfirm takes the other party's answer to an offer that came in a response. If the peer has already been given another
// answer, this one goes to it as a new offer.
func (l *leg) onConfirm(answer interwork.Signal) {
	if l.uacInvite != nil && l.uacInvite.answered {
		l.sendACK(answer)
	} else if l.media.Origin != "" {
		l.media.Reoffer(answer.SDP, l.state == inviting)
	}
	l.flush()
}

// sendACK sends the ACK that a 2xx waits for, if there is one. An offer in the 2xx is answered even if the call ends before
// the other party has answered it (RFC 3261 13.2.2.4).
func (l *leg) sendACK(answer interwork.Signal) {
	invite := l.uacInvite
	if invite == nil || !invite.answered {
		return
	}
	l.uacInvite = nil
	if invite.lateOffer && answer.SDP == nil && l.state != confirmed && l.media.Remote != nil {
		answer.SDP = sdp.InactiveAnswer(l.media.Remote)
	}
	answer.SDP = l.media.Stamp(answer.SDP)
	l.media.Agree(answer.SDP, nil)
	m := l.write(answer)
	ack := l.dialog.Request(sipgo.ACK, invite.cseq)
	ack.Headers, ack.Body = encode(m, nil)
	data := ack.Bytes()
	invite.tx.Acknowledge(l.dialog.RemoteTag, data, l.flow())
	l.record(true, string(sipgo.ACK), &m, data)
}
