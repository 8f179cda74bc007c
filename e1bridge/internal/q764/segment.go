package q764

import (
	"encoding/binary"
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// maxData is the signalling information field's 272 octets less the routing label.
const maxData = 272 - 4

// segmentable are the parameters that an SGM may carry.
var segmentable = []isup.ParameterCode{
	isup.CodeUserToUserInformation, isup.CodeAccessTransport, isup.CodeGenericDigits,
	isup.CodeGenericNotificationIndicator, isup.CodeGenericNumber,
}

func maySegment(t isup.MessageType) bool {
	return t == isup.IAM || t == isup.ACM || t == isup.CPG || t == isup.ANM || t == isup.CON
}

func announcesSegment(m *isup.Message) bool {
	if m.Type == isup.IAM {
		forward, _ := isup.Get[isup.OptionalForwardCallIndicators](m)
		return forward.SimpleSegmentation
	}
	backward, _ := isup.Get[isup.OptionalBackwardCallIndicators](m)
	return backward.SimpleSegmentation && maySegment(m.Type)
}

// announcing returns a copy of m that says whether an SGM follows.
func announcing(m *isup.Message, follows bool) *isup.Message {
	if m.Type == isup.IAM {
		forward, _ := isup.Get[isup.OptionalForwardCallIndicators](m)
		forward.SimpleSegmentation = follows
		return with(m, forward)
	}
	backward, _ := isup.Get[isup.OptionalBackwardCallIndicators](m)
	backward.SimpleSegmentation = follows
	return with(m, backward)
}

// endsSegmentation reports whether a message shows that an awaited SGM is lost.
func endsSegmentation(t isup.MessageType) bool {
	return !slices.Contains([]isup.MessageType{isup.SGM, isup.COT, isup.BLO, isup.BLA, isup.UBL, isup.UBA}, t)
}

// reassemble goes on with the message that waited for an SGM, which is nil if it never came.
func (r *Relation) reassemble(c *Circuit, sgm *isup.Message) {
	r.stop(c, segmentSlot)
	first := &c.Segment
	if *first == nil {
		first = &c.IAM
	}
	whole := announcing(retyped(*first, (*first).Type), false)
	if sgm != nil {
		for _, p := range sgm.Parameters {
			if slices.Contains(segmentable, p.Code) {
				whole.Parameters = append(whole.Parameters, p)
			}
		}
	}
	if whole.Type == isup.IAM {
		c.IAM = whole
		r.proceed(c)
	} else {
		c.Segment = nil
		r.dispatch(c, whole)
	}
}

func (r *Relation) send(c *Circuit, m *isup.Message) bool { return r.sendOn(c.call(), m) }

// sendOn sends a message, in two segments if need be, and reports whether it could be encoded.
func (r *Relation) sendOn(call Call, m *isup.Message) bool {
	if announcesSegment(m) { // The indicator came from another circuit, where the message was segmented.
		m = announcing(m, false)
	}
	data, err := encode(call.CIC, m)
	var sgm *isup.Message
	if len(data) > maxData && m.Body() == nil {
		var lost bool
		if m, sgm, lost = divide(m); lost {
			r.report(Notice, call.CIC, m, "a message was too long, and has lost optional parameters")
		}
		data, err = encode(call.CIC, m)
	}
	if err != nil || len(data) > maxData {
		r.report(Notice, call.CIC, m, "a message cannot be encoded in 272 octets, and is not sent")
		return false
	}
	r.outputs = append(r.outputs, Output{Kind: Send, Call: call, Message: m, Data: data})
	return sgm == nil || r.sendOn(call, sgm)
}

func encode(cic isup.CIC, m *isup.Message) ([]byte, error) {
	size := cicLength + 4
	for _, p := range m.Parameters {
		size += 2 + len(p.Value)
	}
	return m.AppendBinary(binary.LittleEndian.AppendUint16(make([]byte, 0, size), uint16(cic)))
}

func fits(m *isup.Message) bool {
	data, err := encode(0, m)
	return err == nil && len(data) <= maxData
}

// divide makes a message fit. What an SGM may carry moves there, and if that
// is not enough the longest optional parameters are lost.
func divide(m *isup.Message) (first, sgm *isup.Message, lost bool) {
	first = retyped(m, m.Type)
	if maySegment(m.Type) && !fits(first) {
		sgm = isup.New(isup.SGM, isup.MessageCompatibilityInformation{DiscardMessage: true, DiscardIfPassOnNotPossible: true})
		first = announcing(first, true)
		for _, code := range segmentable {
			for i := 0; i < len(first.Parameters) && !fits(first); i++ {
				if first.Parameters[i].Code != code {
					continue
				}
				sgm.Parameters = append(sgm.Parameters, first.Parameters[i])
				if !fits(sgm) {
					sgm.Parameters = sgm.Parameters[:len(sgm.Parameters)-1]
					continue
				}
				first.Parameters = slices.Delete(first.Parameters, i, i+1)
				i--
			}
		}
		if len(sgm.Parameters) == 1 {
			first, sgm = retyped(m, m.Type), nil
		}
	}
	for !fits(first) && dropLongest(first) {
		lost = true
	}
	return first, sgm, lost
}

// dropLongest removes the longest parameter that m can do without.
func dropLongest(m *isup.Message) bool {
	longest := -1
	for i, p := range m.Parameters {
		if longest >= 0 && len(p.Value) < len(m.Parameters[longest].Value) {
			continue
		}
		without := isup.Message{Type: m.Type, Parameters: slices.Concat(m.Parameters[:i], m.Parameters[i+1:])}
		if _, err := without.MarshalBinary(); err == nil {
			longest = i
		}
	}
	if longest >= 0 {
		m.Parameters = slices.Delete(m.Parameters, longest, longest+1)
	}
	return longest >= 0
}
