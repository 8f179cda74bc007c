package e1bridge

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/internal/q764"
	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Config describes an Exchange.
type Config struct {
	// Provider carries the messages of all the trunks.
	Provider mtp.Provider
	Trunks   []Trunk
	// Logger gets supervision messages, protocol faults and maintenance alerts. It may be nil.
	Logger *slog.Logger
	// Refused is told of each IAM that starts no call, in place of Logger. It must not block, and may be nil.
	Refused func(Refusal)
}

// Trunk is a set of circuits to one far exchange. Trunks may have the same
// point codes and network if they have no circuit in common.
type Trunk struct {
	Name string
	// Profile is the profile that the switch has for the trunk. Its field ISUP must be set.
	Profile interwork.Profile
	// OPC is our point code, and DPC the far exchange's.
	OPC, DPC mtp.PointCode
	Network  mtp.Network
	Circuits []isup.CIC
	Bearer   bearer.Bearer
	Hunt     Hunt
	Timers   Timers
	// CheckEvery asks for a continuity check on every so many outgoing calls, or with 0 on none.
	CheckEvery int
	// Overlap says that the far exchange may send a number in parts. An IAM
	// whose number could go on then waits for ST or T10.
	Overlap bool
	// SendST ends each outgoing called number with the signal ST.
	SendST bool
	// RequestCaller asks by INR for the calling number that an IAM lacks.
	RequestCaller bool
}

func (t *Trunk) check() error {
	switch {
	case !t.Profile.ISUP:
		return errors.New("its profile is not for ISUP")
	case max(t.OPC, t.DPC) > mtp.MaxPointCode:
		return fmt.Errorf("point code %s is above %s", max(t.OPC, t.DPC), mtp.MaxPointCode)
	case t.OPC == t.DPC:
		return fmt.Errorf("both ends have point code %s", t.OPC)
	case len(t.Circuits) == 0:
		return errors.New("it has no circuits")
	case slices.Max(t.Circuits) > isup.MaxCIC:
		return fmt.Errorf("circuit %d is above %d", slices.Max(t.Circuits), isup.MaxCIC)
	case t.Bearer == nil:
		return errors.New("it has no bearer")
	case int(t.Hunt) >= len(hunts):
		return fmt.Errorf("%s is unknown", t.Hunt)
	case t.CheckEvery < 0:
		return errors.New("the interval of continuity checks is negative")
	case t.CheckEvery > 0 && t.Profile.Variant == interwork.G500v2000: // G549 table 13-1 forbids the check.
		return errors.New("G500:2000 has no continuity check")
	default:
		return nil
	}
}

// Hunt is the order in which a trunk's circuits are picked.
type Hunt uint8

// The orders. Two exchanges seldom seize the same circuit if both use
// Controlled, or if they use opposite ones.
const (
	// Controlled picks the longest idle of the circuits that we would keep in a
	// dual seizure, and failing that the last freed of the others.
	Controlled = Hunt(q764.Controlled)
	Ascending  = Hunt(q764.Ascending)
	Descending = Hunt(q764.Descending)
)

var hunts = []string{Controlled: "controlled", Ascending: "ascending", Descending: "descending"}

// ParseHunt reads what [Hunt.String] writes.
func ParseHunt(s string) (Hunt, error) {
	i := slices.Index(hunts, s)
	if i < 0 {
		return 0, fmt.Errorf("%q is no hunting order: want one of %s", s, strings.Join(hunts, ", "))
	}
	return Hunt(i), nil
}

// String returns "controlled", "ascending" or "descending".
func (h Hunt) String() string {
	if int(h) < len(hunts) {
		return hunts[h]
	}
	return "hunting order " + strconv.Itoa(int(h))
}

// Timers holds a duration for each timer. Its zero value holds the defaults.
type Timers struct{ timers q764.Timers }

// Set changes a timer, such as "T7", "t7" or "outage". Its error names the
// timer's range, or the timers that there are.
func (t *Timers) Set(name string, d time.Duration) error { return t.timers.Set(name, d) }

// TimerNames returns the names that [Timers.Set] takes.
func TimerNames() []string { return q764.TimerNames() }

// ParseCircuits reads a list such as "1-15,17-31", and returns it in rising order.
func ParseCircuits(list string) ([]isup.CIC, error) {
	var cics []isup.CIC
	var seen [isup.MaxCIC + 1]bool
	for item := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		low, errLow := strconv.ParseUint(strings.TrimSpace(from), 10, 12)
		high, errHigh := strconv.ParseUint(strings.TrimSpace(to), 10, 12)
		if errLow != nil || errHigh != nil || low > high {
			return nil, fmt.Errorf("%q is no circuit or rising range of circuits: want codes from 0 to %d, as in 1-15,17-31", strings.TrimSpace(item), isup.MaxCIC)
		}
		for cic := low; cic <= high; cic++ {
			if seen[cic] {
				return nil, fmt.Errorf("circuit %d is given twice", cic)
			}
			seen[cic], cics = true, append(cics, isup.CIC(cic))
		}
	}
	slices.Sort(cics)
	return cics, nil
}
