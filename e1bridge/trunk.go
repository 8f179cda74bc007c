package e1bridge

import (
	"cmp"
	"errors"
	"slices"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

type trunk struct {
	Trunk
	relation *relation
	pool     int
	durable  bearer.Shared // the Bearer, if another exchange can resume the trunk's calls
}

// profiled is a trunk with the profile of one revision, which shadows the profile in its Trunk.
type profiled struct {
	*trunk
	Profile interwork.Profile
}

func (t *trunk) current() *profiled { return t.relation.exchange.current.Load().trunks[t.Name] }

// Dial implements call.Dialer. It fails at once if the trunk can take no call.
func (t *profiled) Dial(setup interwork.Setup) ([]call.Leg, error) {
	category, _ := isup.Get[isup.CallingPartyCategory](setup.ISUP)
	emergency := setup.Emergency()
	urgent := emergency || category == isup.CategoryPriority || category == isup.CategoryIEPS
	err := q764.ErrUnreachable // The error stays if the exchange is closed.
	t.relation.do(func(q764.Instant) []q764.Output {
		err = t.relation.machine.Admit(t.pool, urgent)
		return nil
	})
	switch {
	case err == nil:
		return []call.Leg{t.legOf(&leg{trunk: t})}, nil
	case emergency && (errors.Is(err, q764.ErrStarting) || errors.Is(err, q764.ErrUnavailable)):
		// The first reset soon ends, and a report that ISUP is unavailable may be minutes old.
		return []call.Leg{call.LastResort{Leg: t.legOf(&leg{trunk: t})}}, nil
	default:
		return nil, refusalOf(err)
	}
}

// refusalOf gives a cause to the reason why a pool takes no call.
func refusalOf(err error) error {
	cause := isup.CauseNoCircuitAvailable
	if errors.Is(err, q764.ErrUnreachable) || errors.Is(err, q764.ErrUnavailable) {
		cause = isup.CauseNetworkOutOfOrder
	}
	return &interwork.Refusal{Cause: cause, Why: err.Error()}
}

func (t *trunk) completeness(iam *isup.Message) q764.Completeness {
	profile := &t.current().Profile
	switch has := profile.Completeness(iam); {
	case has == numberfmt.TooShort:
		return q764.TooShort
	case has == numberfmt.Complete:
		return q764.Complete
	case profile.Ambiguous(iam):
		return q764.Ambiguous
	default:
		return q764.Possible
	}
}

func (t *trunk) emergency(iam *isup.Message) bool {
	setup, _, err := t.current().Profile.ReadIAM(iam)
	return err == nil && setup.Emergency()
}

func (t *trunk) fit(m *isup.Message) *isup.Message {
	own := interwork.Release(0)
	own.ISUP = m
	return cmp.Or(t.current().Profile.Fit(own).ISUP, m)
}

func (t *trunk) has(cic isup.CIC) bool {
	_, found := slices.BinarySearch(t.Circuits, cic)
	return found
}

// voiceChanged blocks the circuits that have lost their voice path, or unblocks them.
func (t *trunk) voiceChanged(cics []isup.CIC, working bool) {
	t.block(slices.DeleteFunc(slices.Clone(cics), func(cic isup.CIC) bool { return !t.has(cic) }), q764.Hardware, !working)
}

func (t *trunk) block(cics []isup.CIC, reason q764.Blocking, on bool) {
	t.relation.do(func(now q764.Instant) []q764.Output { return t.relation.machine.Block(now, cics, reason, on) })
}
