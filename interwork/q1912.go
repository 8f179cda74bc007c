package interwork

import (
	"cmp"

	"github.com/isthmus/isthmus/isup"
)

// CauseTable is a mapping between causes and the statuses of SIP.
type CauseTable uint8

// The tables.
const (
	RFC3398 CauseTable = iota
	Q1912              // ITU-T Q.1912.5
)

// q1912Causes maps statuses to causes. Every other status maps to cause 127.
var q1912Causes = map[int]isup.Cause{404: 1, 604: 1, 486: 17, 600: 17, 480: 20, 603: 21, 410: 22, 484: 28}

// q1912Statuses has the statuses of those causes that differ from the rest of their class.
var q1912Statuses = map[isup.Cause]int{
	1: 404, 5: 404, 91: 404,
	2: 500, 3: 500, 4: 500, 8: 500, 9: 500, 29: 500,
	17: 486,
	22: 410,
	27: 502,
	28: 484,
	34: 480, 102: 480,
}

func (t CauseTable) cause(status int, warnings []string) isup.Cause {
	if t == Q1912 {
		return cmp.Or(q1912Causes[status], isup.CauseInterworking)
	}
	return causeOfStatus(status, warnings)
}

func (t CauseTable) status(rel *isup.Message) int {
	const ccbsPossible = 1 // This is the diagnostic of a busy party (Q.850).
	c, _ := isup.Get[isup.CauseIndicators](rel)
	switch status, listed := q1912Statuses[c.Value]; {
	case t != Q1912 && c.Value == isup.CauseCallRejected && c.Location == isup.LocationUser:
		return 603 // A phone would take a 403 for a wrong password (RFC 3398 7.2.4.1).
	case t != Q1912:
		return statusOfCause(c.Value)
	case c.Value == isup.CauseNoCircuitAvailable && len(c.Diagnostics) == 1 && c.Diagnostics[0]&0x7f == ccbsPossible:
		return 486
	case listed:
		return status
	case c.Value <= isup.CauseNormalUnspecified || c.Value > 111: // These are the normal classes and the interworking class.
		return 480
	default:
		return 500
	}
}

// ReadCancel is [Profile.ReadRelease] for a CANCEL, which Q.1912.5 tells from a BYE.
func (p Profile) ReadCancel(m Message) Signal {
	s := p.ReadRelease(m)
	if p.Causes == Q1912 && s.derived {
		isup.Edit(s.ISUP, func(c *isup.CauseIndicators) { c.Value = isup.CauseNormalUnspecified })
	}
	return s
}
