package e1bridge

import (
	"slices"

	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Refusal is an IAM that was refused or discarded without starting a call. It never names the caller, whose number
// may be restricted. An IAM that loses a dual seizure is no refusal, because the far exchange tries another circuit.
type Refusal struct {
	Reason RefusalReason
	// OPC and DPC are those of the IAM, so OPC is the sender's.
	OPC, DPC mtp.PointCode
	CIC      isup.CIC
	// Called has up to 32 digits of the called number, if that can be read.
	Called string
	// Emergency is set if the plan of any trunk of the exchange reads the IAM as an emergency call.
	Emergency bool
	// Detail says what was wrong, or what was done about it. It may be empty.
	Detail string
}

// RefusalReason is one of [RefusalReasons].
type RefusalReason string

const (
	reasonPointCode  RefusalReason = "unknown_point_code"
	reasonUnequipped RefusalReason = "unequipped_circuit"
	reasonFlooded    RefusalReason = "flooded_circuit"
	reasonMalformed  RefusalReason = "malformed_iam"
	reasonBlocked    RefusalReason = "blocked_circuit"
	reasonState      RefusalReason = "wrong_state"
)

// RefusalReasons returns every reason that a [Refusal] can have. None is also a reason for refusing a SIP request.
func RefusalReasons() []RefusalReason {
	return []RefusalReason{reasonPointCode, reasonUnequipped, reasonFlooded, reasonMalformed, reasonBlocked, reasonState}
}

// reportsRefusal reports whether a message is an IAM, and the program wants to hear of refused ones.
func (x *Exchange) reportsRefusal(message []byte) bool {
	return x.refused != nil && isup.MessageType(message[0]) == isup.IAM
}

// refusalReason returns why the machine has started no call for an IAM, or "" if it has or the IAM lost a dual seizure.
func (r *relation) refusalReason(cic isup.CIC, iam []byte, outputs []q764.Output) RefusalReason {
	if slices.ContainsFunc(outputs, func(o q764.Output) bool { return o.Kind == q764.Seized }) {
		return ""
	}
	_, err := isup.Decode(iam)
	switch c := r.machine.Circuit(cic); {
	case c == nil:
		return reasonUnequipped
	case err != nil:
		return reasonMalformed
	case c.State == q764.Reserved || c.State == q764.Checking || c.State == q764.AwaitingACM:
		return ""
	case c.Local != 0 || c.Remote&q764.Hardware != 0:
		return reasonBlocked
	default:
		return reasonState
	}
}

// cutNotice removes the machine's last notice, which is about the refused IAM, so that a flood is logged only as refusals.
func cutNotice(outputs []q764.Output, reason RefusalReason) (rest []q764.Output, why string) {
	for i, o := range slices.Backward(outputs) {
		if o.Kind == q764.Notice && (o.Message != nil || reason == reasonMalformed || reason == reasonUnequipped) {
			return slices.Delete(outputs, i, i+1), o.Why
		}
	}
	return outputs, ""
}

// discard reports a message that has had no effect on a call: as a refusal if it is an IAM, and otherwise in the log.
func (x *Exchange) discard(m mtp.Message, reason RefusalReason, detail string) {
	cic, message, ok := q764.Split(m.Data)
	if !ok || !x.reportsRefusal(message) {
		x.logStray(m, detail)
		return
	}
	refusal := Refusal{Reason: reason, OPC: m.OPC, DPC: m.DPC, CIC: cic, Detail: detail}
	defer func() {
		_ = recover() // A program's own number plan may panic, and a peer's message must not end the process.
		x.refused(refusal)
	}()
	iam, err := isup.Decode(message)
	if err != nil {
		iam = interwork.SalvageIAM(message)
	}
	if called, ok := isup.Get[isup.CalledPartyNumber](iam); ok {
		const maxDigits = 32
		refusal.Called = string(called.Digits[:min(len(called.Digits), maxDigits)])
		for _, t := range x.trunks {
			refusal.Emergency = refusal.Emergency || t.emergency(iam)
		}
	}
}
