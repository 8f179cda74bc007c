package q764

import (
	"encoding/binary"

	"github.com/isthmus/isthmus/isup"
)

const cicLength = 2

// Split returns the CIC of what follows a routing label, and the message after it.
func Split(data []byte) (cic isup.CIC, message []byte, ok bool) {
	if len(data) <= cicLength {
		return 0, nil, false
	}
	return isup.CIC(binary.LittleEndian.Uint16(data)) & isup.MaxCIC, data[cicLength:], true
}

// Receive acts on a message from the far end.
func (r *Relation) Receive(now Instant, cic isup.CIC, message []byte) []Output {
	r.begin(now)
	if r.Standby {
		return nil
	}
	r.markAvailable()
	c := r.byCIC[cic]
	m, err := isup.Decode(message)
	switch {
	case err != nil:
		r.report(Notice, cic, nil, "a malformed message came: "+err.Error())
		if c != nil && len(message) > 0 && !r.salvage(c, message) {
			r.malformed(c, isup.MessageType(message[0]))
		}
	case m.Has(isup.CodeRangeAndStatus) && groupActions[m.Type] != nil:
		r.receiveGroup(cic, m)
	case m.Type == isup.UPT:
		r.sendOn(Call{CIC: cic}, isup.New(isup.UPA))
	case m.Type == isup.UPA:
	case c == nil:
		r.notEquipped(cic, m)
	default:
		r.receive(c, m)
	}
	return r.end()
}

func (r *Relation) receive(c *Circuit, m *isup.Message) {
	// An IAM that starts a call is recorded with that call, once it exists.
	if m.Type != isup.IAM {
		r.emit(c, Received, m)
	}
	if c.running(segmentSlot) && endsSegmentation(m.Type) {
		r.reassemble(c, nil)
	}
	if !m.Type.Known() {
		r.unknownMessage(c, m)
		return
	}
	if m.Type != isup.IAM { // An IAM must have its circuit before its instructions can release it.
		if m = r.compatible(c, m); m == nil {
			return
		}
	}
	switch {
	case m.Type == isup.SGM && c.running(segmentSlot):
		r.reassemble(c, m)
	case m.Type != isup.IAM && c.State.in(inCall) && announcesSegment(m):
		c.Segment = m
		r.start(c, segmentSlot, T34)
	default:
		r.dispatch(c, m)
	}
}

// malformed spares the far end a long wait where the message type alone shows what it wants. Q.764 would only discard the
// message.
func (r *Relation) malformed(c *Circuit, t isup.MessageType) {
	switch {
	case t == isup.REL:
		r.dispatch(c, newREL(isup.CauseNormalUnspecified, ""))
	case t == isup.RLC:
		r.dispatch(c, isup.New(isup.RLC))
	case t == isup.IAM && c.State.in(setOf(Starting, Idle)):
		r.release(c, c.pool.Fit(newREL(isup.CauseInvalidMessage, "")))
	}
}

func (r *Relation) notEquipped(cic isup.CIC, m *isup.Message) {
	r.report(Notice, cic, m, "a message came for a circuit that is not configured")
	if m.Type != isup.UCIC && m.Type != isup.CFN {
		r.sendOn(Call{CIC: cic}, isup.New(isup.UCIC))
	}
}

// unreasonable acts on a message which shows that the two ends disagree about a circuit.
func (r *Relation) unreasonable(c *Circuit, m *isup.Message) {
	why := m.Type.String() + " came in the state " + c.State.String() + ", and the circuit is reset"
	r.report(Notice, c.CIC, m, why)
	r.interrupt(c, why)
	r.reset(c, isup.RSC)
}

// discard drops an unexpected message of a call that has had a backward message, and so is not reset for it.
func (r *Relation) discard(c *Circuit, m *isup.Message) {
	r.report(Notice, c.CIC, m, m.Type.String()+" came in the state "+c.State.String()+", and is discarded")
}

// unexpectedIAM acts on an IAM for a circuit whose call has had a backward message.
func (r *Relation) unexpectedIAM(c *Circuit, m *isup.Message) {
	if c.Queried || c.Unconfirmed { // The far end has indeed lost the call.
		r.unreasonable(c, m)
	} else {
		r.discard(c, m)
	}
}

func (r *Relation) unexpectedRLC(c *Circuit, _ *isup.Message) {
	r.abort(c, isup.CauseProtocolError, "an RLC came without a REL", c.recourse())
}

func (r *Relation) onCFN(c *Circuit, m *isup.Message) {
	cause, _ := isup.Get[isup.CauseIndicators](m)
	r.report(Notice, c.CIC, m, "the far end did not understand a message: "+cause.Value.String())
}

func (r *Relation) passOn(c *Circuit, m *isup.Message) { r.emit(c, Info, m) }
