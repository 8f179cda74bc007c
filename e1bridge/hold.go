package e1bridge

import (
	"bytes"
	"fmt"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
)

const (
	glareTime = time.Second // before an offer that crossed the other party's is made again
	maxGlares = 4
)

// hold is the far party's. ISUP tells of it in a CPG, and SIP in an offer.
type hold struct {
	held   bool             // as our descriptions say
	asked  interwork.Signal // the CPG whose offer awaits its Modified
	next   interwork.Signal // the latest that has come meanwhile
	glares int

	// From the first hold on, the bearer's versions no longer fit.
	version   uint64
	described []byte // what followed it in the last description
}

// OnCircuit tells the call that SDP says nothing to the far party.
func (*leg) OnCircuit() {}

// notified acts on a CPG that tells of a hold or a retrieval.
func (l *leg) notified(cpg interwork.Signal) {
	if l.hold == nil {
		l.hold = &hold{version: l.version}
	}
	l.hold.next = cpg
	l.offerHold()
}

func (l *leg) offerHold() {
	h := l.hold
	cpg := h.next
	if h.asked.ISUP != nil || cpg.ISUP == nil {
		return
	}
	h.next = interwork.Signal{}
	if held, _ := cpg.Holds(); held == h.held {
		l.port.Emit(call.Info{Signal: cpg})
		return
	}
	h.held, h.asked, h.glares = !h.held, cpg, 0
	l.askHold()
}

func (l *leg) askHold() {
	if l.voice == nil {
		return
	}
	l.voice.Offer(l.onDescription(func(offer []byte) {
		s := l.hold.asked
		s.SDP = l.hold.direct(offer)
		l.port.Emit(call.Modify{Signal: s})
	}, func(error) { l.modified(interwork.Signal{Status: 488}) }))
}

// modified acts on the outcome of our offer. A refusal leaves the media as they
// were, and the notification goes on by itself.
func (l *leg) modified(outcome interwork.Signal) {
	h := l.hold
	switch {
	case h == nil || h.asked.ISUP == nil || l.voice == nil:
		return
	case outcome.Status == 491 && h.glares < maxGlares:
		h.glares++
		l.port.After(glareTime, l.askHold)
		return
	case outcome.Status >= 300:
		h.held = !h.held
		l.port.Emit(call.Info{Signal: h.asked})
	case len(outcome.SDP) > 0:
		l.voice.Accept(outcome.SDP, l.onDone(func() {}, l.voiceFailed))
	}
	h.asked = interwork.Signal{}
	l.offerHold()
}

// direct returns a description of the bearer's with the direction and the version
// that the hold calls for. The hold may be nil.
func (h *hold) direct(description []byte) []byte {
	if h == nil {
		return description
	}
	if h.held {
		description = sdp.Held(description)
	}
	before, _, after := sdp.CutVersion(description)
	if !bytes.Equal(after, h.described) { // A version rises by one, and only for a change (RFC 3264 8).
		h.version, h.described = h.version+1, after
	}
	return fmt.Appendf(nil, "%s%d%s", before, h.version, after)
}
