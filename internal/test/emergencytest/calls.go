package emergencytest

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
)

// Damage is what is wrong with a call's IAM, or with the INVITE around it.
type Damage string

// The kinds of damage.
const (
	Sound            Damage = "sound"
	ReleaseCall      Damage = "an unknown parameter that releases the call"
	DiscardMessage   Damage = "an unknown parameter that discards the message"
	Truncated        Damage = "a truncated optional part"
	UnknownExtension Damage = "an unknown extension" // SIP requires one, and an IAM is sound.
)

// An Obstacle is a state of the gateway in which it refuses ordinary calls.
type Obstacle string

// The obstacles.
const (
	Clear      Obstacle = "clear"
	Full       Obstacle = "at the limit of calls"
	TrunkDrain Obstacle = "the trunk drains"
	Stopping   Obstacle = "the gateway stops"
)

var (
	damages = []Damage{Sound, ReleaseCall, DiscardMessage, Truncated, UnknownExtension}
	// Obstacles are all of them. For Full, the test sets a limit of one call and makes that call.
	Obstacles = []Obstacle{Clear, Full, TrunkDrain, Stopping}
)

// Raise puts a switch in the obstacle's state, for the calls of a trunk.
func (o Obstacle) Raise(t testing.TB, calls *call.Switch, trunk string) {
	if o == Stopping {
		ended, end := context.WithCancel(context.Background())
		end()
		_ = calls.Drain(ended) // It is not to wait.
	}
	if err := calls.DrainTrunk(trunk, o == TrunkDrain); err != nil {
		t.Fatal(err)
	}
}

// A Call is a form as one caller sends it.
type Call struct {
	Form
	Caller isup.Digits
	// Parts are the digits of the IAM and of each SAM, or what each INVITE adds.
	Parts    []isup.Digits
	ST       bool // The last part is followed by the end of pulsing.
	Damage   Damage
	Obstacle Obstacle
}

// Pause is the time between two parts, which is less than any T10.
const Pause = time.Second

// Calls yields each form in each split: whole, in two parts at each digit, and digit
// by digit. On a clear gateway each has every damage, and elsewhere one in turn.
func (n Network) Calls(o Obstacle) iter.Seq[Call] {
	return func(yield func(Call) bool) {
		turn := slices.Index(Obstacles, o)
		for _, form := range n.Forms {
			for _, parts := range splits(form.Digits) {
				for i, damage := range damages {
					if o != Clear && i != turn%len(damages) {
						continue
					}
					if !yield(Call{form, n.Caller, parts, (turn+i)%3 == 0, damage, o}) {
						return
					}
				}
				turn++
			}
		}
	}
}

func splits(digits isup.Digits) [][]isup.Digits {
	var singly []isup.Digits
	all := [][]isup.Digits{{digits}}
	for i := range digits {
		singly = append(singly, digits[i:i+1])
		if i > 0 {
			all = append(all, []isup.Digits{digits[:i], digits[i:]})
		}
	}
	return append(all, singly)
}

// IAM returns the octets of the call's IAM with the given digits, damaged as the call is.
func (c Call) IAM(digits isup.Digits) []byte {
	const unknownCode = 0xfe
	iam := isup.New(isup.IAM, isup.NatureOfConnectionIndicators{}, isup.ForwardCallIndicators{}, isup.CategoryOrdinary, isup.Medium3k1Audio,
		isup.CalledPartyNumber{Nature: c.Nature, Plan: isup.PlanISDN, Digits: digits},
		isup.CallingPartyNumber{Nature: isup.InternationalNumber, Plan: isup.PlanISDN, Screening: isup.NetworkProvided, Digits: c.Caller})
	if c.TNS != "" {
		iam.Add(isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: c.TNS})
	}
	iam.Parameters = append(iam.Parameters, isup.RawParameter{Code: unknownCode, Value: []byte{1, 2, 3}})
	if c.Damage == ReleaseCall || c.Damage == DiscardMessage {
		iam.Add(isup.ParameterCompatibilityInformation{Instructions: []isup.ParameterInstruction{
			{Parameter: unknownCode, ReleaseCall: c.Damage == ReleaseCall, DiscardMessage: c.Damage == DiscardMessage},
		}})
	}
	octets, err := iam.MarshalBinary()
	if err != nil {
		panic(err)
	}
	if c.Damage == Truncated {
		return octets[:len(octets)-2]
	}
	return octets
}

// An Arrival is a call as it has reached the called side.
type Arrival struct {
	Called, Caller string
	Emergency      bool
	// Waited is the time since the caller's last part.
	Waited time.Duration
}

// Judge fails the test unless an emergency call has arrived once, with its caller's
// number and in time. An ordinary call must arrive as itself or not at all, and
// must arrive if nothing is in its way.
func (c Call) Judge(t testing.TB, arrivals []Arrival) {
	t.Helper()
	want := Arrival{Called: c.Called, Caller: "+" + string(c.Caller), Emergency: c.Kind != Ordinary}
	if len(arrivals) == 1 && c.Kind != Certain && (!c.ST || c.Kind == Ordinary) {
		want.Waited = arrivals[0].Waited
	}
	mayFail := c.Kind == Ordinary && (c.Damage != Sound || c.Obstacle != Clear)
	if !slices.Equal(arrivals, []Arrival{want}) && (len(arrivals) > 0 || !mayFail) {
		t.Errorf("%s arrived as %+v, want %+v", c, arrivals, want)
	}
}

func (c Call) String() string {
	return fmt.Sprintf("%s (NoA %d, TNS %q, ST %t, %s)", c.Parts, c.Nature, c.TNS, c.ST, c.Damage)
}
