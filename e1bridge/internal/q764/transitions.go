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
	otherwise action // for a message that the state does not expect
	expired   action
}

// transitions says what each state does with each message. It is filled in by
// init, because its actions lead back to it.
var transitions [stateCount]transition

func init() {
	type R = Relation

	// What every state does, unless it says otherwise.
	always := actions{
		isup.REL: (*R).released, isup.RLC: ignore, isup.RSC: (*R).wasReset,
		isup.BLO: (*R).wasBlocked, isup.UBL: (*R).wasBlocked, isup.BLA: (*R).blockingAcknowledged, isup.UBA: (*R).blockingAcknowledged,
		isup.UCIC: (*R).unequipped, isup.CFN: (*R).confused, isup.SGM: ignore, isup.LPA: ignore,
	}
	free := actions{isup.IAM: (*R).seized, isup.CCR: (*R).loopForRecheck}
	// The far end may have seized the circuit too, and sends what follows its IAM until it sees ours.
	crossing := actions{isup.IAM: (*R).dualSeizure, isup.SAM: (*R).crossed, isup.COT: (*R).crossed, isup.SGM: (*R).crossed, isup.CCR: ignore}
	established := actions{isup.RLC: (*R).strayRLC, isup.IAM: (*R).strayIAM}
	for _, t := range passedOn {
		established[t] = (*R).passOn
	}
	seizing := join(established, crossing, actions{
		isup.ACM: (*R).addressComplete, isup.CPG: (*R).progressed, isup.ANM: (*R).wasAnswered, isup.CON: (*R).wasAnswered,
		isup.INR: (*R).inform, isup.OLM: (*R).overloaded,
	})
	talking := join(established, actions{isup.CPG: (*R).passOn, isup.INR: (*R).inform})

	transitions = [stateCount]transition{
		Starting: {join(free, actions{isup.REL: (*R).acknowledge, isup.RLC: (*R).cleared}), ignore, (*R).giveUpWaiting},
		Idle:     {free, (*R).unreasonable, (*R).auditOverdue},

		Reserved:    {join(crossing, actions{isup.REL: (*R).withdrawn}), (*R).unreasonable, fail(isup.CauseTemporaryFailure, "the bearer did not respond", Reroute)},
		Checking:    {seizing, (*R).unreasonable, (*R).checkFailed},
		AwaitingACM: {seizing, (*R).unreasonable, fail(isup.CauseRecoveryOnTimerExpiry, "T7 expired: no ACM came", Reroute)},
		AwaitingANM: {
			join(talking, actions{isup.CPG: (*R).progressed, isup.ANM: (*R).wasAnswered, isup.CON: (*R).wasAnswered}),
			(*R).discard, fail(isup.CauseNoAnswer, "T9 expired: no ANM came", GiveUp),
		},

		Collecting: {
			actions{isup.SAM: (*R).moreDigits, isup.COT: (*R).continuityReported, isup.INF: (*R).informed, isup.RLC: (*R).strayRLC,
				isup.APM: ignore, isup.PRI: ignore},
			(*R).unreasonable, (*R).digitsEnded,
		},
		Routing:    {join(talking, actions{isup.IAM: (*R).unreasonable, isup.SAM: (*R).lateDigits, isup.COT: ignore}), (*R).unreasonable, (*R).forestallT7},
		Proceeding: {join(talking, actions{isup.SAM: ignore}), (*R).discard, nil},

		Answered:  {join(talking, actions{isup.SUS: (*R).suspended}), (*R).discard, nil},
		Suspended: {join(talking, actions{isup.RES: (*R).resumed}), (*R).discard, fail(isup.CauseRecoveryOnTimerExpiry, "T2 or T6 expired: the call was not resumed", GiveUp)},

		Releasing: {actions{isup.REL: (*R).acknowledge, isup.RLC: (*R).cleared}, ignore, nil},
		Resetting: {actions{isup.REL: (*R).acknowledge, isup.RLC: (*R).cleared}, ignore, nil},

		AwaitingCCR:     {join(free, actions{isup.COT: ignore}), (*R).unreasonable, (*R).recheckOverdue},
		Looped:          {actions{isup.COT: (*R).recheckReported, isup.CCR: (*R).loopForRecheck}, (*R).unreasonable, (*R).recheckOverdue},
		AwaitingRecheck: {free, (*R).unreasonable, (*R).recheck},
		Rechecking:      {actions{isup.IAM: (*R).seized, isup.CCR: ignore}, (*R).unreasonable, (*R).checkFailed},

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

// join returns all the actions. The later beat the earlier.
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
