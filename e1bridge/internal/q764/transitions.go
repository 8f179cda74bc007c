package q764

import (
	"maps"

	"github.com/isthmus/isthmus/isup"
)

// action is what a circuit does with a message, or with nil at the expiry of its state's timer.
type action func(*Relation, *Circuit, *isup.Message)

type actions map[isup.MessageType]action

type transition struct {
	on        actions
	otherwise action // the action for a message that the state does not expect
	expired   action
}

// transitions says what each state does with each message. It is filled in by
// init, because its actions lead back to it.
var transitions [stateCount]transition

func init() {
	type R = Relation

	// Every state takes these actions, unless it has its own.
	always := actions{
		isup.REL: (*R).onREL, isup.RLC: ignore, isup.RSC: (*R).onRSC,
		isup.BLO: (*R).onBLOOrUBL, isup.UBL: (*R).onBLOOrUBL, isup.BLA: (*R).onBLAOrUBA, isup.UBA: (*R).onBLAOrUBA,
		isup.UCIC: (*R).onUCIC, isup.CFN: (*R).onCFN, isup.SGM: ignore, isup.LPA: ignore,
	}
	free := actions{isup.IAM: (*R).onIAM, isup.CCR: (*R).onCCR}
	// The far end may have seized the circuit too, and sends what follows its IAM until it sees ours.
	crossing := actions{isup.IAM: (*R).dualSeizure, isup.SAM: (*R).forgetLosingIAM, isup.COT: (*R).forgetLosingIAM, isup.SGM: (*R).forgetLosingIAM, isup.CCR: ignore}
	established := actions{isup.RLC: (*R).unexpectedRLC, isup.IAM: (*R).unexpectedIAM}
	for _, t := range passedOn {
		established[t] = (*R).passOn
	}
	seizing := join(established, crossing, actions{
		isup.ACM: (*R).onACM, isup.CPG: (*R).onCPG, isup.ANM: (*R).onANMOrCON, isup.CON: (*R).onANMOrCON,
		isup.INR: (*R).onINR, isup.OLM: (*R).onOLM,
	})
	talking := join(established, actions{isup.CPG: (*R).passOn, isup.INR: (*R).onINR})

	transitions = [stateCount]transition{
		Starting: {join(free, actions{isup.REL: (*R).sendRLC, isup.RLC: (*R).onRLC}), ignore, (*R).onStartUpTimeout},
		Idle:     {free, (*R).unreasonable, (*R).auditOverdue},

		Reserved:    {join(crossing, actions{isup.REL: (*R).onRELBeforeIAM}), (*R).unreasonable, fail(isup.CauseTemporaryFailure, "the bearer did not respond", Reroute)},
		Checking:    {seizing, (*R).unreasonable, (*R).checkFailed},
		AwaitingACM: {seizing, (*R).unreasonable, fail(isup.CauseRecoveryOnTimerExpiry, "T7 expired: no ACM came", Reroute)},
		AwaitingANM: {
			join(talking, actions{isup.CPG: (*R).onCPG, isup.ANM: (*R).onANMOrCON, isup.CON: (*R).onANMOrCON}),
			(*R).discard, fail(isup.CauseNoAnswer, "T9 expired: no ANM came", GiveUp),
		},

		Collecting: {
			actions{isup.SAM: (*R).onSAM, isup.COT: (*R).onCOT, isup.INF: (*R).onINF, isup.RLC: (*R).unexpectedRLC,
				isup.APM: ignore, isup.PRI: ignore},
			(*R).unreasonable, (*R).digitsEnded,
		},
		Routing:    {join(talking, actions{isup.IAM: (*R).unreasonable, isup.SAM: (*R).onLateSAM, isup.COT: ignore}), (*R).unreasonable, (*R).onT11},
		Proceeding: {join(talking, actions{isup.SAM: ignore}), (*R).discard, nil},

		Answered:  {join(talking, actions{isup.SUS: (*R).onSUS}), (*R).discard, nil},
		Suspended: {join(talking, actions{isup.RES: (*R).onRES}), (*R).discard, fail(isup.CauseRecoveryOnTimerExpiry, "T2 or T6 expired: the call was not resumed", GiveUp)},

		Releasing: {actions{isup.REL: (*R).sendRLC, isup.RLC: (*R).onRLC}, ignore, nil},
		Resetting: {actions{isup.REL: (*R).sendRLC, isup.RLC: (*R).onRLC}, ignore, nil},

		AwaitingCCR:     {join(free, actions{isup.COT: ignore}), (*R).unreasonable, (*R).recheckOverdue},
		Looped:          {actions{isup.COT: (*R).onRecheckCOT, isup.CCR: (*R).onCCR}, (*R).unreasonable, (*R).recheckOverdue},
		AwaitingRecheck: {free, (*R).unreasonable, (*R).recheck},
		Rechecking:      {actions{isup.IAM: (*R).onIAM, isup.CCR: ignore}, (*R).unreasonable, (*R).checkFailed},

		Unequipped: {join(free, actions{isup.UCIC: ignore}), (*R).unreasonable, (*R).probe},
	}
	for s := range transitions {
		transitions[s].on = join(always, transitions[s].on)
	}
}

// passedOn are the messages of a call that are only of concern to its ends.
var passedOn = []isup.MessageType{
	isup.APM, isup.CRG, isup.FAA, isup.FAC, isup.FAR, isup.FOT, isup.FRJ, isup.IDR, isup.INF,
	isup.IRS, isup.LOP, isup.NRM, isup.PAM, isup.PRI, isup.USR,
}

// join merges lists of actions. A later list overrides an earlier one.
func join(lists ...actions) actions {
	all := actions{}
	for _, list := range lists {
		maps.Copy(all, list)
	}
	return all
}

func ignore(*Relation, *Circuit, *isup.Message) {}

func fail(cause isup.Cause, why string, recourse Recourse) action {
	return func(r *Relation, c *Circuit, _ *isup.Message) { r.abort(c, cause, why, recourse) }
}

func (r *Relation) dispatch(c *Circuit, m *isup.Message) {
	t := &transitions[c.State]
	if act := t.on[m.Type]; act != nil {
		act(r, c, m)
	} else {
		t.otherwise(r, c, m)
	}
}
