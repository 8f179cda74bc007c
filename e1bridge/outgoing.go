package e1bridge

import (
	"errors"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

const (
	// maxAttempts is how many circuits a call tries before it is left to the next trunk.
	maxAttempts = 3
	// startPause is the time between a call's tries for a circuit during the first reset.
	startPause = 50 * time.Millisecond
)

// IAM returns a forwarded setup's IAM as the trunk hands it to a circuit.
func (t *Trunk) IAM(iam *isup.Message) *isup.Message {
	const st = "F"
	if called, _ := isup.Get[isup.CalledPartyNumber](iam); t.SendST && !strings.HasSuffix(string(called.Digits), st) {
		called.Digits, called.Residue = called.Digits+st, isup.Residue{}
		iam = iam.Clone()
		iam.Set(called)
	}
	return iam
}

func (l *leg) dial(setup interwork.Signal) {
	setup.ISUP = l.trunk.IAM(setup.ISUP)
	l.setup, l.offering = setup, len(setup.SDP) == 0
	l.reserve()
}

// reserve picks a circuit for the first or a repeat attempt.
func (l *leg) reserve() {
	r, failed, err := l.trunk.relation, l.call, q764.ErrUnreachable // The error stays if the exchange is closed.
	l.call = q764.Call{}
	r.do(func(now q764.Instant) (outputs []q764.Output) {
		if l.call, outputs, err = r.machine.Reserve(now, l.trunk.pool, failed); err == nil {
			c := r.circuits[l.call.CIC]
			c.leg, c.serial = l, l.call.Serial
		}
		return outputs
	})
	switch {
	case err == nil:
		l.attempts++
	case errors.Is(err, q764.ErrStarting):
		l.timer = l.port.After(startPause, l.reserve)
	default:
		l.fail(refusalOf(err))
	}
}

// mayRepeat reports whether the call may still try another circuit.
func (l *leg) mayRepeat() bool { return !l.incoming && !l.gotBackward && l.attempts < maxAttempts }

// onPicked sends the IAM once the bearer has agreed, so that media which it
// cannot carry never make a telephone ring.
func (l *leg) onPicked() {
	l.markEmergency()
	l.connect(l.setup.ISUP)
	seize := l.onDescription(func(sdp []byte) {
		l.sdp = sdp
		r := l.trunk.relation
		r.do(func(now q764.Instant) []q764.Output { return r.machine.Seize(now, l.call, l.setup.ISUP) })
	}, l.voiceFailed)
	if l.offering {
		l.voice.Offer(seize)
	} else {
		l.voice.Answer(l.setup.SDP, seize)
	}
}

// onProgress passes on an ACM or a CPG. On a circuit every tone comes from the far end, so each such event carries our SDP
// answer. An SDP offer must wait for the call's answer.
func (l *leg) onProgress(m *isup.Message) {
	s := l.trunk.Profile.ReadISUP(m)
	l.gotBackward = true
	if !l.offering {
		s.SDP = l.sdp
	}
	l.port.Emit(call.Progress{Signal: s})
}

func (l *leg) onAnswer(m *isup.Message) {
	s := l.trunk.Profile.ReadISUP(m)
	s.SDP = l.sdp
	l.gotBackward, l.answered, l.setup, l.sdp = true, true, interwork.Signal{}, nil
	l.port.Emit(call.Answer{Signal: s})
}
