package q764

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/isup"
)

// maxGroup is the most circuits that one message may affect.
const maxGroup = 32

// Each circuit keeps its own requests and timers. Those that fall due together
// are gathered into group messages only as they leave, so that a repeat covers
// just the circuits that still need it.
type groupKind struct {
	track   track
	message isup.MessageType
}

const (
	queries    = 5 // the index of CQM, which is no request
	groupKinds = queries + 1
)

// Resets leave first, since they undo blocking.
var groups = [groupKinds]groupKind{
	{clearTrack, isup.GRS},
	{hardwareTrack, isup.CGB}, {hardwareTrack, isup.CGU},
	{maintenanceTrack, isup.CGB}, {maintenanceTrack, isup.CGU},
	queries: {message: isup.CQM},
}

func groupKindOf(t track, m isup.MessageType) int { return slices.Index(groups[:], groupKind{t, m}) }

func (r *Relation) queueGroup(c *Circuit, kind int) {
	r.groupQueues[kind] = append(r.groupQueues[kind], c)
}

// sendGroups sends the queued group messages, one for each run of adjacent circuits.
func (r *Relation) sendGroups() {
	for i, kind := range &groups {
		queued := r.groupQueues[i]
		if len(queued) == 0 {
			continue
		}
		r.groupQueues[i] = queued[:0]
		slices.SortFunc(queued, func(a, b *Circuit) int { return cmp.Compare(a.CIC, b.CIC) })
		queued = slices.DeleteFunc(slices.Compact(queued), func(c *Circuit) bool {
			return i != queries && c.Requests[kind.track].Message != kind.message // Another request has replaced this one.
		})
		for len(queued) > 0 {
			n := 1
			for n < min(len(queued), maxGroup) && queued[n].CIC == queued[n-1].CIC+1 {
				n++
			}
			r.sendRun(kind, queued[:n])
			queued = queued[n:]
		}
	}
}

func (r *Relation) sendRun(kind groupKind, run []*Circuit) {
	first, selection := run[0].CIC, isup.RangeAndStatus{Range: uint8(len(run) - 1)}
	switch {
	case kind.message == isup.CQM:
		r.sendOn(Call{CIC: first}, isup.New(isup.CQM, selection))
		return
	case len(run) == 1 && kind.track != hardwareTrack:
		run[0].Requests[kind.track].Message = procedures[kind.message].single
		r.transmit(run[0], kind.track)
		return
	case len(run) == 1:
		// Only a group message can tell of hardware, and its range holds at least
		// two circuits. Some exchanges want both to exist.
		selection.Range = 1
		if first == isup.MaxCIC || r.byCIC[first+1] == nil && r.byCIC[first-1] != nil {
			first--
		}
	}
	m := isup.New(kind.message)
	if kind.message != isup.GRS {
		m.Add(isup.CircuitGroupSupervisionMessageType{Type: isup.SupervisionType(kind.track)})
		selection.Status = status(first, selection.Range, func(cic isup.CIC) bool { return run[0].CIC <= cic && cic <= run[len(run)-1].CIC })
	}
	m.Add(selection)
	r.sendOn(Call{CIC: first}, m)
	for _, c := range run {
		r.await(c, kind.track)
	}
	if run[0].Requests[kind.track].Alerted {
		r.report(Alert, first, m, unacknowledged)
	}
}

// status returns a status bit for each circuit of a range.
func status(first isup.CIC, span uint8, set func(isup.CIC) bool) isup.Octets {
	bits := make([]byte, span/8+1)
	for n := range int(span) + 1 {
		if set(first + isup.CIC(n)) {
			bits[n/8] |= 1 << (n % 8)
		}
	}
	return isup.Octets(bits)
}

// group is a received message about a range of circuits.
type group struct {
	*isup.Message
	isup.RangeAndStatus
	first isup.CIC
	// circuits holds nil for each CIC in the range that we do not have.
	circuits []*Circuit
}

// groupActions return why the message is discarded, if it is.
var groupActions = map[isup.MessageType]func(*Relation, group) string{
	isup.GRS: (*Relation).onGRS, isup.GRA: (*Relation).onGRA,
	isup.CGB: (*Relation).onCGBOrCGU, isup.CGBA: (*Relation).onCGBAOrCGUA,
	isup.CGU: (*Relation).onCGBOrCGU, isup.CGUA: (*Relation).onCGBAOrCGUA,
	isup.CQM: (*Relation).onCQM, isup.CQR: (*Relation).onCQR,
}

const tooWide = "it affects more than 32 circuits"

// receiveGroup acts on the circuits that we have, even if the first is not
// among them: a range often starts at a timeslot that carries no voice.
func (r *Relation) receiveGroup(first isup.CIC, m *isup.Message) {
	g := group{Message: m, first: first}
	g.RangeAndStatus, _ = isup.Get[isup.RangeAndStatus](m)
	g.circuits = make([]*Circuit, int(g.Range)+1)
	for n := range g.circuits {
		g.circuits[n] = r.byCIC[first+isup.CIC(n)]
	}
	if m.Type != isup.CQM && !slices.ContainsFunc(g.circuits, func(c *Circuit) bool { return c != nil }) {
		r.notEquipped(first, m)
		return
	}
	r.outputs = append(r.outputs, Output{Kind: Received, Call: Call{CIC: first}, Message: m})
	if why := groupActions[m.Type](r, g); why != "" {
		r.report(Notice, first, m, m.Type.String()+" is discarded: "+why)
	}
}
