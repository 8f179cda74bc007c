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

	// own, unless nil, places and judges a call that is not the phone's.
	own func(*network, context.Context, io.Writer, string) error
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
		{title: "Australia, G500:2002 to G500:2000", dial: perthNumber, own: (*network).crossEditions},
		{title: "A call over SS7, by M3UA", dial: "0313900612", circuits: m3uaTrunk, called: "313900612", result: talked},
		{title: "A call on an emulated E1", dial: "0406280412", circuits: e1Trunk, called: "406280412", result: talked},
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
	if s.own != nil {
		return s.own(n, ctx, out, title)
	}
	if s.circuits != "" {
		if err := n.awaitCircuits(ctx, s.circuits); err != nil {
			return err
		}
	}
	result, err := n.phone.Call(ctx, simulator.Call{From: phoneNumber, To: s.dial, Withheld: s.withheld})
	if err != nil {
		return err
	}
	select {
	case c := <-n.ladders:
		printCall(out, title, c)
	case <-ctx.Done():
		return errors.New("the gateway did not finish the call")
	}

	fmt.Fprintf(out, "\n  The phone got %s.\n", describeResult(result))
	select {
	case arrival := <-n.arrivals:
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
