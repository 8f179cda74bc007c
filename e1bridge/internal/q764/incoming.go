package q764

import (
	"strings"

	"github.com/isthmus/isthmus/isup"
)

// Completeness is how far a called number has come.
type Completeness uint8

// The degrees of completeness.
const (
	TooShort Completeness = iota
	Possible              // The number may be complete, or go on.
	Complete
	Ambiguous // It is an emergency number, or else the start of an ordinary one.
)

const (
	endOfPulsing = "F" // the address signal ST
	maxDigits    = 32
)

// onIAM takes an IAM on a circuit that has no call.
func (r *Relation) onIAM(c *Circuit, iam *isup.Message) {
	category, _ := isup.Get[isup.CallingPartyCategory](iam)
	test := category == isup.CategoryTest
	switch {
	case c.Local&Hardware != 0, c.Local != 0 && !test:
		r.report(Notice, c.CIC, iam, "an IAM came on a circuit that we have blocked, and the blocking is repeated")
		r.announce(c, c.Local)
		return
	case c.Remote&Hardware != 0: // The reset makes the far end say whether its blocking still holds.
		r.unreasonable(c, iam)
		return
	case !test:
		c.Remote &^= Maintenance
	}
	r.own(c, Collecting, Seized)
	r.emit(c, Received, iam)
	c.IAM = iam
	timer := c.pool.digitTimer(iam, c.Overlap)
	if timer == noTimer && !r.acceptIAM(c) {
		return
	}
	connection, _ := isup.Get[isup.NatureOfConnectionIndicators](c.IAM)
	if check := connection.ContinuityCheck; check == isup.ContinuityRequired || check == isup.ContinuityOnPreviousCircuit {
		r.start(c, continuitySlot, T8)
		if check == isup.ContinuityRequired {
			r.loop(c)
		}
	}
	if announcesSegment(c.IAM) {
		r.start(c, segmentSlot, T34)
	}
	if caller, _ := isup.Get[isup.CallingPartyNumber](c.IAM); c.pool.RequestCaller && caller.Digits == "" {
		r.send(c, isup.New(isup.INR, isup.InformationRequestIndicators{CallingPartyAddress: true}))
		r.start(c, informationSlot, T33)
	}
	r.awaitDigits(c, timer)
}

func (p *pool) completeness(iam *isup.Message) Completeness {
	if called, _ := isup.Get[isup.CalledPartyNumber](iam); strings.HasSuffix(string(called.Digits), endOfPulsing) {
		return Complete
	}
	return p.Completeness(iam)
}

// digitTimer returns the timer that waits for an IAM's next digit, if any does. An
// ambiguous number waits on every trunk, or an ordinary call would ring the emergency service.
func (p *pool) digitTimer(iam *isup.Message, overlap bool) Timer {
	switch has := p.completeness(iam); {
	case has == TooShort:
		return T35
	case has == Possible && overlap, has == Ambiguous:
		return T10
	default:
		return noTimer
	}
}

// awaitDigits runs the digit timer, or with none passes the call on.
func (r *Relation) awaitDigits(c *Circuit, timer Timer) {
	r.start(c, stateSlot, timer)
	r.proceed(c)
}

func (r *Relation) onSAM(c *Circuit, sam *isup.Message) {
	if !c.running(stateSlot) && c.pool.completeness(c.IAM) == Complete {
		return
	}
	called, _ := isup.Get[isup.CalledPartyNumber](c.IAM)
	more, _ := isup.Get[isup.SubsequentNumber](sam)
	called.Digits, called.Residue = called.Digits+more.Digits, isup.Residue{}
	if len(called.Digits) > maxDigits+len(endOfPulsing) {
		r.abort(c, isup.CauseInvalidNumberFormat, "the called number is too long", GiveUp)
		return
	}
	c.IAM, c.Overlap = with(c.IAM, called), true
	r.awaitDigits(c, c.pool.digitTimer(c.IAM, c.Overlap))
}

func (r *Relation) digitsEnded(c *Circuit, _ *isup.Message) {
	if c.pool.completeness(c.IAM) == TooShort {
		r.abort(c, isup.CauseInvalidNumberFormat, "T35 expired: the called number is incomplete", GiveUp)
	} else {
		r.proceed(c)
	}
}

// onLateSAM takes back a call that was passed on with a part of its number, and starts it anew. The far end, which has had
// no ACM, notices nothing. An emergency call is not taken back.
func (r *Relation) onLateSAM(c *Circuit, sam *isup.Message) {
	iam := c.IAM
	more, _ := isup.Get[isup.SubsequentNumber](sam)
	if strings.Trim(string(more.Digits), endOfPulsing) == "" || c.pool.completeness(c.IAM) == Complete || c.isEmergency() {
		return
	}
	const why = "digits came after the call had been passed on, and it starts anew: the trunk needs the setting for overlap"
	r.report(Alert, c.CIC, sam, why)
	r.notifyCleared(c, newREL(isup.CauseInvalidNumberFormat, ""), why, GiveUp)
	r.enter(c, Idle)
	r.own(c, Collecting, Seized)
	r.emit(c, Received, iam)
	r.emit(c, Received, sam)
	c.IAM = iam
	r.onSAM(c, sam)
}

func (r *Relation) onINF(c *Circuit, inf *isup.Message) {
	if !c.running(informationSlot) {
		return
	}
	if caller, ok := isup.Get[isup.CallingPartyNumber](inf); ok {
		c.IAM = with(c.IAM, caller)
	}
	if indicators, _ := isup.Get[isup.InformationIndicators](inf); !indicators.Unsolicited {
		r.stop(c, informationSlot)
		r.proceed(c)
	}
}

// proceed passes the call on, unless it still waits for something.
func (r *Relation) proceed(c *Circuit) {
	if !c.running(stateSlot) && !r.acceptIAM(c) {
		return
	}
	if c.running(stateSlot) || c.running(continuitySlot) || c.running(segmentSlot) || c.running(informationSlot) {
		r.noteWait(c)
		return
	}
	r.enter(c, Routing)
	r.emit(c, Setup, withContinuity(c.IAM, isup.ContinuityNotRequired))
}

// with returns a copy of m that has the parameter.
func with(m *isup.Message, p isup.Parameter) *isup.Message {
	m = m.Clone()
	m.Set(p)
	return m
}
