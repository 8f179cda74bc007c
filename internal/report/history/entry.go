package history

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/lib/varint"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/isup"
)

// Live is the outcome of a call that has not been released.
const Live ledger.Outcome = "live"

// Entry is the summary of a call, as a list of calls shows it. Restricted numbers in it are masked.
type Entry struct {
	ID                    string
	Trace                 ledger.Trace
	Called, Calling       string
	Restricted, Emergency bool
	In, Out               Leg

	Phase   call.Phase
	Outcome ledger.Outcome
	Release call.Released

	Started time.Time
	// These times count from Started, and are zero until the event has happened.
	Alerted, Answered, Released time.Duration

	last  position // the position of the call's last record
	moved bool     // whether the records are in the store of failed calls
}

// Leg identifies one side of a call.
type Leg struct {
	Trunk, CallID string
	Peer          netip.AddrPort
	OnCircuit     bool
	CIC           isup.CIC
}

func entryOf(s *ledger.Summary) Entry {
	since := func(t time.Time) time.Duration {
		if t.IsZero() {
			return 0
		}
		return max(t.Sub(s.Started), 1)
	}
	e := Entry{
		ID: s.ID, Trace: s.Trace, Called: s.Called, Calling: s.Calling, Restricted: s.Identified.Restricted, Emergency: s.Identified.Emergency,
		In: legOf(&s.In), Out: legOf(&s.Out), Phase: s.Phase, Outcome: Live, Release: s.Release,
		Started: s.Started, Alerted: since(s.Alerted), Answered: since(s.Answered), Released: since(s.Released),
	}
	if e.Released != 0 {
		e.Outcome = s.Outcome()
	}
	return e
}

// liveEntry returns the entry of a call in progress. Until the call's parties have been read
// it omits the Call-ID, which may hold a restricted number.
func liveEntry(s *ledger.Summary) Entry {
	e := entryOf(s)
	if s.Identified.Called == "" {
		e.In.CallID = ""
	}
	return e
}

func legOf(l *ledger.Leg) Leg {
	leg := Leg{Trunk: l.Trunk, CallID: l.CallID, Peer: l.Peer}
	if l.Circuit != nil {
		leg.OnCircuit, leg.CIC = true, l.Circuit.CIC
	}
	return leg
}

func appendEntry(b varint.Writer, e *Entry) []byte {
	b = appendTexts(append(b, e.Trace.ID[:]...), e.ID, e.Called, e.Calling, string(e.Outcome), e.Release.Why)
	b = b.Bool(e.Restricted, e.Emergency, e.Trace.Exported, e.moved)
	b = b.Uint(uint64(e.Phase), uint64(e.Release.By), uint64(e.Release.Cause), uint64(e.last),
		uint64(e.Started.UnixNano()), uint64(e.Alerted), uint64(e.Answered), uint64(e.Released))
	return appendLeg(appendLeg(b, &e.In), &e.Out)
}

func appendLeg(b varint.Writer, l *Leg) varint.Writer {
	return appendAddress(appendTexts(b, l.Trunk, l.CallID), l.Peer).Bool(l.OnCircuit).Uint(uint64(l.CIC))
}

func (r *reader) entry() (e Entry) {
	r.Rest = r.Rest[copy(e.Trace.ID[:], r.Rest):]
	e.ID, e.Called, e.Calling, e.Outcome, e.Release.Why = r.Text(), r.Text(), r.Text(), ledger.Outcome(r.Text()), r.Text()
	e.Restricted, e.Emergency, e.Trace.Exported, e.moved = r.Bool(), r.Bool(), r.Bool(), r.Bool()
	e.Phase, e.Release.By, e.Release.Cause, e.last = call.Phase(r.Uint()), call.Party(r.Uint()), isup.Cause(r.Uint()), position(r.Uint())
	e.Started = time.Unix(0, int64(r.Uint()))
	e.Alerted, e.Answered, e.Released = time.Duration(r.Uint()), time.Duration(r.Uint()), time.Duration(r.Uint())
	e.In, e.Out = r.leg(), r.leg()
	return e
}

func (r *reader) leg() Leg {
	return Leg{Trunk: r.Text(), CallID: r.Text(), Peer: r.address(), OnCircuit: r.Bool(), CIC: isup.CIC(r.Uint())}
}
