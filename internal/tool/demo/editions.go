package demo

import (
	"fmt"
	"io"

	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/isup"
)

const perthNumber = "0855501234"

// fromAbroad returns the IAM of a payphone's call from London, as a G500:2002 exchange
// passes it on. Most of it must be converted for G500:2000.
func fromAbroad() *isup.Message {
	return isup.New(isup.IAM,
		isup.NatureOfConnectionIndicators{ContinuityCheck: isup.ContinuityOnPreviousCircuit},
		isup.ForwardCallIndicators{International: true, ISUPAllTheWay: true},
		isup.CategoryPayphone,
		isup.Medium3k1Audio,
		isup.CalledPartyNumber{Nature: isup.UnknownNumber, Plan: isup.PlanISDN, Digits: perthNumber},
		isup.TransitNetworkSelection{Type: isup.NetworkIdentificationNational, Digits: "14563"},
		isup.CallingPartyNumber{Nature: isup.InternationalNumber, Plan: isup.PlanISDN, Screening: isup.NetworkProvided, Digits: "442079460123"},
		isup.HopCounter{Count: 20},
	)
}

// checkCrossing prints and checks what has arrived of the call from abroad, to which G549:2002 section 13 applies.
func checkCrossing(out io.Writer, result simulator.Result, a simulator.Arrival) error {
	fmt.Fprintf(out, "  The older exchange saw the digits %s, category %d and the special number %s.\n",
		a.Called.Digits, a.Category, a.Calling.Digits)
	const called, special, internationalPayphone = "14563" + perthNumber, "011222000", 10 // G549:2002 5.1.3, 6.1.4 and table 13-1
	switch {
	case a.Category != internationalPayphone:
		return fmt.Errorf("the IAM has category %d, want %d", a.Category, internationalPayphone)
	case a.Called.Digits != called:
		return fmt.Errorf("the IAM calls %s, want %s", a.Called.Digits, called)
	case a.Calling.Digits != special || a.Calling.Presentation != isup.PresentationRestricted:
		return fmt.Errorf("the IAM does not carry the special number %s, restricted", special)
	case result != talked:
		return fmt.Errorf("the caller got %s; want %s", describeResult(result), describeResult(talked))
	default:
		return nil
	}
}
