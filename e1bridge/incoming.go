package e1bridge

import (
	"bytes"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// onSetup starts the call of a complete IAM, with the bearer's offer.
func (l *leg) onSetup(iam *isup.Message) {
	setup, changes, err := l.trunk.Profile.ReadIAM(iam)
	if err != nil {
		l.fail(err)
		return
	}
	l.connect(iam)
	l.voice.Offer(l.onDescription(func(offer []byte) {
		setup.SDP = offer
		l.port.Emit(call.Setup{Setup: setup, Changes: changes})
	}, l.voiceFailed))
}

// progress sends an ACM or a CPG. The caller's exchange gives no ringing tone,
// so the bearer does while the called side alerts without media.
func (l *leg) progress(s interwork.Signal) {
	l.markEmergency()
	if l.takeAnswer(s.SDP) {
		answer := l.answer
		// Early media that cannot be used are no reason to give up: another fork may answer.
		l.voice.Accept(answer, l.onDone(func() { l.accepted = bytes.Equal(l.answer, answer) }, func(error) {}))
	}
	l.ring(l.answer == nil && (l.ringing || s.Alerting()))
	l.send(l.trunk.Profile.WriteProgress(s))
}

// takeAnswer keeps the called side's SDP, and reports whether it is new.
func (l *leg) takeAnswer(sdp []byte) bool {
	isNew := len(sdp) > 0 && !bytes.Equal(sdp, l.answer)
	if isNew {
		l.answer, l.accepted = sdp, false
	}
	return isNew
}

var errNoAnswer = &interwork.Refusal{Cause: isup.CauseInterworking, Why: "the other side did not answer the offer of media"}

// answerCall sends the ANM or CON, which starts charging, once there is a voice path.
func (l *leg) answerCall(s interwork.Signal) {
	l.markEmergency()
	l.answered = true
	l.ring(false)
	l.takeAnswer(s.SDP)
	answer, m := l.answer, l.trunk.Profile.WriteAnswer(s)
	l.answer = nil
	switch {
	case answer == nil:
		l.fail(errNoAnswer)
	case l.accepted:
		l.send(m)
	default:
		l.voice.Accept(answer, l.onDone(func() { l.send(m) }, l.voiceFailed))
	}
}
