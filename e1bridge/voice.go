package e1bridge

import (
	"errors"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

func (l *leg) connect(iam *isup.Message) {
	medium, _ := isup.Get[isup.TransmissionMediumRequirement](iam)
	l.digital = medium == isup.Medium64kUnrestricted
	l.voice = l.trunk.Bearer.Connect(l.call.CIC, medium, l.onDone(func() {}, l.voiceFailed))
}

func (l *leg) disconnect() {
	if voice := l.voice; voice != nil {
		l.voice = nil
		voice.Close()
	}
}

// onDescription returns a callback for the bearer. It brings the result onto the call's queue, unless the connection has
// been closed by then.
func (l *leg) onDescription(then func(description []byte), failed func(error)) func([]byte, error) {
	attempt := l.call
	return func(description []byte, err error) {
		l.port.Force(func() {
			switch {
			case l.call != attempt || l.voice == nil:
			case err != nil:
				failed(err)
			default:
				if description != nil {
					_, l.version, _ = sdp.CutVersion(description)
					if l.saved != nil && l.port.KeepsMedia() {
						l.saved.description = description
					}
				}
				then(description)
			}
		})
	}
}

// onDone is like onDescription, for a result that has no SDP.
func (l *leg) onDone(then func(), failed func(error)) func(error) {
	done := l.onDescription(func([]byte) { then() }, failed)
	return func(err error) { done(nil, err) }
}

func (l *leg) voiceFailed(err error) {
	if _, hasCause := errors.AsType[*interwork.Refusal](err); !hasCause {
		err = &interwork.Refusal{Cause: isup.CauseResourceUnavailable, Why: "the bearer failed: " + err.Error()}
	}
	l.fail(err)
}

func (l *leg) ring(on bool) {
	if on != l.ringing && !l.digital {
		l.ringing = on
		l.voice.Ring(on)
	}
}

// modify answers a new offer, such as for hold, or makes one if asked without.
// The circuit is sent the notice, if any. A refusal leaves the call as it was.
func (l *leg) modify(offer []byte, notice *isup.Message) {
	done := l.onDescription(func(sdp []byte) {
		l.send(notice)
		l.offering = len(offer) == 0
		switch { // Before the call is answered, the new SDP replaces the one that the answer will use.
		case l.sdp != nil:
			l.sdp = sdp
		case l.answer != nil:
			l.answer, l.accepted = offer, true
		}
		l.port.Emit(call.Modified{Signal: interwork.Signal{SDP: l.hold.direct(sdp)}})
	}, func(error) {
		l.port.Emit(call.Modified{Signal: interwork.Signal{Status: 488}})
	})
	if len(offer) == 0 {
		l.voice.Offer(done)
	} else {
		l.voice.Answer(offer, done)
	}
}

// confirm takes the answer to our offer. The only way to refuse it is to release the call.
func (l *leg) confirm(answer []byte) {
	if !l.offering {
		return
	}
	l.offering = false
	if len(answer) == 0 {
		l.fail(errNoAnswer)
	} else {
		l.voice.Accept(answer, l.onDone(func() {}, l.voiceFailed))
	}
}
