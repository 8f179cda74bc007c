package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/isup"
)

// callTime is far more than any of the demo's calls needs.
const callTime = 20 * time.Second

// scenario is one of the demo's calls, with its expected result.
type scenario struct {
	title    string
	dial     string
	withheld bool
	circuits string // the trunk that must be in service first, if any

	called isup.Digits // the national number expected in the IAM
	result simulator.Result

	// crossing marks the call between two editions of G500, which an exchange places and checkCrossing checks.
	crossing bool
}

// These are the simulated phone's number as the phone sends it, and as the IAM must carry it.
const (
	phoneNumber = "+46846500400"
	phoneDigits = "846500400"
)

var (
	talked    = simulator.Result{Rang: true, Answered: true, Echoed: true}
	scenarios = []scenario{
		{title: "A local call, answered", dial: "46500412", called: "846500412", result: talked},
		{title: "A busy number", dial: "0846500417", called: "846500417", result: simulator.Result{Cause: isup.CauseUserBusy}},
		{title: "An emergency call", dial: "112", called: "379112274", result: talked},
		{title: "A withheld number", dial: "0701740605", withheld: true, called: "701740605", result: talked},
		{title: "Australia, G500:2002 to G500:2000", dial: perthNumber, crossing: true},
		{title: "A call over SS7, by M3UA", dial: "0313900612", circuits: "ss7", called: "313900612", result: talked},
		{title: "A call on an emulated E1", dial: "0406280412", circuits: "e1", called: "406280412", result: talked},
	}
)

// play places every call, whether or not the one before went well.
func (n *network) play(ctx context.Context, out io.Writer) error {
	var failures []error
	for i, s := range scenarios {
		title := fmt.Sprintf("%d. %s: the phone dials %s", i+1, s.title, s.dial)
		err := n.place(ctx, out, title, s)
		if ctx.Err() != nil {
			return errors.New("interrupted before the demo's calls were done")
		}
		if err != nil {
			fmt.Fprintf(out, "  ✗ Failed: %v.\n", err)
			failures = append(failures, fmt.Errorf("call %d, to %s: %w", i+1, s.dial, err))
		}
	}
	if len(failures) > 0 {
		return fmt.Errorf("%d of %d calls failed:\n%w", len(failures), len(scenarios), errors.Join(failures...))
	}
	fmt.Fprintf(out, "\nAll %d calls went as they should.\n", len(scenarios))
	return nil
}

func (n *network) place(ctx context.Context, out io.Writer, title string, s scenario) error {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	if s.circuits != "" {
		if err := n.awaitCircuits(ctx, s.circuits); err != nil {
			return err
		}
	}
	phone, c := n.phone, simulator.Call{From: phoneNumber, To: s.dial, Withheld: s.withheld}
	caller, left, right := "The phone", "phone", "exchange"
	if s.crossing {
		phone, c = n.sydney, simulator.Call{To: s.dial, IAM: fromAbroad()}
		caller, left, right = "The caller, at a payphone in London,", "G500:2002", "G500:2000"
	}
	result, err := phone.Call(ctx, c)
	if err != nil {
		return err
	}
	select {
	case ladder := <-n.ladders:
		printTitle(out, title)
		fmt.Fprint(out, ladder.Text(left, right))
	case <-ctx.Done():
		return errors.New("the gateway did not finish the call")
	}

	fmt.Fprintf(out, "\n  %s got %s.\n", caller, describeResult(result))
	select {
	case arrival := <-n.arrivals:
		if s.crossing {
			return checkCrossing(out, result, arrival)
		}
		fmt.Fprintf(out, "  The exchange saw %s.\n", describeArrival(arrival))
		return s.check(result, arrival)
	default:
		return errors.New("the call did not reach the exchange")
	}
}

func (s scenario) check(result simulator.Result, a simulator.Arrival) error {
	switch restricted := a.Calling.Presentation == isup.PresentationRestricted; {
	case a.Called.Digits != s.called || a.Called.Nature != isup.NationalNumber:
		return fmt.Errorf("the IAM calls %s (%s), want %s (%s)", a.Called.Digits, a.Called.Nature, s.called, isup.NationalNumber)
	case a.Calling.Digits != phoneDigits:
		return errors.New("the IAM does not carry the phone's number")
	case restricted != s.withheld:
		return fmt.Errorf("the presentation of the caller's number is %s", a.Calling.Presentation)
	case result != s.result:
		return fmt.Errorf("the phone got %s; want %s", describeResult(result), describeResult(s.result))
	default:
		return nil
	}
}

func describeResult(r simulator.Result) string {
	var heard []string
	if r.Rang {
		heard = append(heard, "ringing")
	}
	switch {
	case r.Echoed:
		heard = append(heard, "an answer", "its own tone coming back")
	case r.Answered:
		heard = append(heard, "an answer", "no echo of its tone")
	}
	if r.Cause != 0 {
		heard = append(heard, fmt.Sprintf("a release with cause %d (%s)", uint8(r.Cause), r.Cause))
	}
	return strings.Join(heard, ", then ")
}

func describeArrival(a simulator.Arrival) string {
	called, caller := "a call to "+a.Number.String(), string(a.Calling.Digits)
	if a.Number.Emergency() {
		called = fmt.Sprintf("an emergency call with origin code %q", a.Origin())
	}
	if a.Calling.Presentation != isup.PresentationAllowed {
		caller = "a number whose presentation is " + a.Calling.Presentation.String()
	}
	return called + ", from " + caller
}

// awaitCircuits waits until a trunk's circuits have been reset at both ends.
func (n *network) awaitCircuits(ctx context.Context, trunk string) error {
	for n.gateway.SS7(trunk).Unavailable > 0 {
		select {
		case <-time.After(5 * time.Millisecond):
		case <-ctx.Done():
			return errors.New("the circuits of trunk " + trunk + " did not come into service")
		}
	}
	return nil
}
