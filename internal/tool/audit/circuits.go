package audit

import (
	"hash/maphash"
	"strings"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp3"
	"github.com/isthmus/isthmus/internal/tool/capture"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

const (
	// crossingTime is how close in time two IAMs on a circuit must be to count as a dual
	// seizure, or as one IAM seen on its way into and out of an STP.
	crossingTime = 2 * time.Second
	// maxHeldParameters bounds, together with MTP3's size limit, an IAM that is kept while it waits for further digits.
	maxHeldParameters = 32
)

var seed = maphash.MakeSeed()

// circuit identifies a circuit, and is the same from either end. It is packed into one word
// for fast look-up: two point codes of up to 24 bits, the network indicator, and the CIC in
// the lowest 13 bits, which leaves room for a range that runs past the last CIC.
type circuit uint64

func circuitOf(m *mtp.Message, cic isup.CIC) circuit {
	const code, network = 1<<24 - 1, 1<<3 - 1
	return circuit(min(m.OPC, m.DPC)&code)<<40 | circuit(max(m.OPC, m.DPC)&code)<<16 | circuit(m.Network&network)<<13 | circuit(cic)
}

func (a *auditor) onCircuit(in *capture.Message, cic isup.CIC, octets []byte) {
	id := circuitOf(&in.MTP, cic)
	c, t := a.circuits.Get(id), isup.MessageType(octets[0])
	if t == isup.IAM {
		a.seize(in, cic, c, octets)
		return
	}
	m := a.count(in, c, octets)
	if t == isup.RSC || t == isup.GRS || t == isup.CGB {
		a.reset(id, t, m)
	}
	if c == nil { // The call began before the capture, or the message is for circuit supervision.
		return
	}
	byCaller := in.MTP.OPC == c.from.code
	switch t {
	case isup.SAM:
		if in.Path == c.path || !c.relayed {
			a.addDigits(c, m)
		}
	case isup.ANM, isup.CON:
		c.Outcome = Answered
		fallthrough
	case isup.ACM, isup.CPG:
		c.backward = true
		a.numberComplete(c)
	case isup.REL:
		c.release(a.causeOf(m), byCaller)
		a.finish(a.circuits.Take(id))
		if !c.listed {
			a.spare = append(a.spare, c)
		}
	default:
	}
}

// seize starts a call on a circuit. before is the call that still holds the circuit, or nil.
func (a *auditor) seize(in *capture.Message, cic isup.CIC, before *callState, octets []byte) {
	seizure, early := maphash.Bytes(seed, octets), before != nil && !before.backward && in.Time.Sub(before.Time).Abs() < crossingTime
	if early && before.seizure == seizure && before.from.code == in.MTP.OPC && before.path != in.Path {
		before.relayed = true
		a.count(in, before, octets)
		return
	}
	c := a.begin(in, relation{node{code: in.MTP.OPC}, node{code: in.MTP.DPC}})
	c.cic, c.CIC, c.seizure = cic, &c.cic, seizure
	c.iam = a.count(in, c, octets)
	if c.iam == nil {
		a.called.Add(classMalformed, c.Frame)
	} else if len(octets) > mtp3.MaxData || len(c.iam.Parameters) > maxHeldParameters {
		a.numberComplete(c)
	}
	if early && before.from != c.from {
		// Q.764: the exchange with the higher point code controls the even circuits.
		if controls := (in.MTP.OPC >= in.MTP.DPC) == (cic%2 == 0); !controls {
			c, before = before, c
		}
		before.Outcome = DualSeizure
	}
	if before != nil {
		a.finish(before)
	}
	a.circuits.Put(circuitOf(&in.MTP, cic), c)
}

// addDigits appends the digits of a SAM to the called number.
func (a *auditor) addDigits(c *callState, sam *isup.Message) {
	called, ok := isup.Get[isup.CalledPartyNumber](c.iam)
	if !ok || strings.HasSuffix(string(called.Digits), endOfPulsing) {
		return
	}
	more, _ := isup.Get[isup.SubsequentNumber](sam)
	called.Digits += more.Digits
	c.iam.Set(called)
	c.overlap = true
	if len(called.Digits) > numberfmt.MaxDigits {
		a.numberComplete(c)
	}
}

// numberComplete examines a call on a circuit once no more digits can arrive.
func (a *auditor) numberComplete(c *callState) {
	if iam := c.iam; iam != nil {
		a.examine(c, setup{iam: iam})
		a.spareIAMs = append(a.spareIAMs, iam)
	}
}

// reset ends the calls that a reset or a hardware blocking clears.
func (a *auditor) reset(first circuit, t isup.MessageType, m *isup.Message) {
	if kind, _ := isup.Get[isup.CircuitGroupSupervisionMessageType](m); t == isup.CGB && kind.Type != isup.HardwareFailureOriented {
		return
	}
	group, _ := isup.Get[isup.RangeAndStatus](m)
	for i := range int(group.Range) + 1 {
		if t == isup.CGB && (i/8 >= len(group.Status) || group.Status[i/8]>>(i%8)&1 == 0) {
			continue
		}
		if c := a.circuits.Take(first + circuit(i)); c != nil {
			if c.Outcome == Unfinished {
				c.Outcome = Reset
			}
			a.finish(c)
		}
	}
}
