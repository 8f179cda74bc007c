package q764

import "github.com/isthmus/isthmus/isup"

// dualSeizure acts on an IAM for a circuit that we have picked or seized. The
// exchange that does not control it backs off, and sends no REL.
func (r *Relation) dualSeizure(c *Circuit, iam *isup.Message) {
	if !r.controls(c) {
		r.drop(c, "dual seizure of a circuit that the far end controls")
		r.onIAM(c, iam)
	} else if c.State == Reserved {
		c.IAM = iam // The IAM is taken up if our own is never sent.
	}
}

// forgetLosingIAM acts on a message that follows an IAM which lost a dual seizure. That IAM is incomplete without the
// message, and can no longer be taken up.
func (r *Relation) forgetLosingIAM(c *Circuit, _ *isup.Message) {
	if c.State == Reserved {
		c.IAM = nil
	}
}

// onRELBeforeIAM acts on a REL that cannot be meant for our call, whose IAM has not left.
func (r *Relation) onRELBeforeIAM(c *Circuit, rel *isup.Message) {
	r.forgetLosingIAM(c, rel)
	r.sendRLC(c, rel)
}

func (r *Relation) onACM(c *Circuit, acm *isup.Message) {
	r.enter(c, AwaitingANM)
	r.emit(c, Progress, acm)
}

func (r *Relation) onCPG(c *Circuit, cpg *isup.Message) { r.emit(c, Progress, cpg) }

// onANMOrCON takes an ANM and a CON alike, whether or not an ACM came before.
func (r *Relation) onANMOrCON(c *Circuit, m *isup.Message) {
	r.enter(c, Answered)
	r.emit(c, Answer, m)
}

// The values of the calling party address response indicator (Q.763 3.28).
const (
	addressNotAvailable = 1
	addressIncluded     = 3
)

// onINR answers an INR from the IAM that we sent, so it tells no more than that did.
func (r *Relation) onINR(c *Circuit, inr *isup.Message) {
	if c.Incoming {
		r.discard(c, inr)
		return
	}
	asked, _ := isup.Get[isup.InformationRequestIndicators](inr)
	inf, given := isup.New(isup.INF), isup.InformationIndicators{CallingPartyCategory: asked.CallingPartyCategory}
	if asked.CallingPartyCategory {
		category, _ := isup.Get[isup.CallingPartyCategory](c.IAM)
		inf.Add(category)
	}
	if asked.CallingPartyAddress {
		given.CallingPartyAddress = addressNotAvailable
		if caller, _ := isup.Get[isup.CallingPartyNumber](c.IAM); caller.Digits != "" {
			given.CallingPartyAddress = addressIncluded
			inf.Add(caller)
		}
	}
	inf.Add(given)
	r.send(c, inf)
}

// onSUS runs T2 or T6, whichever exchange controls the call. If the call's other side is plain SIP, no other exchange will.
func (r *Relation) onSUS(c *Circuit, sus *isup.Message) {
	timer := T2
	if indicators, _ := isup.Get[isup.SuspendResumeIndicators](sus); indicators.NetworkInitiated {
		timer = T6
	}
	r.enter(c, Suspended)
	r.start(c, stateSlot, timer)
	r.emit(c, Info, sus)
}

func (r *Relation) onRES(c *Circuit, res *isup.Message) {
	r.enter(c, Answered)
	r.emit(c, Info, res)
}
