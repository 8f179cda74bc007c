package simulator

import (
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// ExchangeConfig describes an Exchange.
type ExchangeConfig struct {
	// Plan, unless nil, reads the called numbers in place of the link's.
	Plan numberfmt.Plan
	// Busy lists the numbers that are engaged, as "+46846500417".
	Busy []string
	// Absent lists those that ring, and are never answered.
	Absent []string
	// Ring is how long a call rings before it is answered.
	Ring time.Duration
	// Hold, unless 0, is how long after the answer the called party hangs up.
	Hold time.Duration
	// Cause, unless 0, releases every call at once.
	Cause isup.Cause
	// Silent leaves every call without a response.
	Silent bool
	// Greet sends silence until the caller is heard, for a static bearer or a NAT
	// that must learn from RTP where we are.
	Greet bool
	// Observers follow every call.
	Observers []call.Observer
	// Arrived, unless nil, is told of each call before anything is sent back.
	// It must not block.
	Arrived func(Arrival)
}

// Arrival is what an exchange read in an IAM.
type Arrival struct {
	// Called and Calling are as they were signalled.
	Called  isup.CalledPartyNumber
	Calling isup.CallingPartyNumber
	// Category is the caller's, in the link's variant.
	Category isup.CallingPartyCategory
	// Number is what the plan makes of Called.
	Number numberfmt.Number
}

// Origin returns the code that says where an emergency call comes from, or "".
func (a Arrival) Origin() string { return a.Number.Settings.Get("origin") }

// Exchange is a terminating exchange. It answers every number that is not
// busy, and echoes the caller's audio and DTMF until the caller hangs up.
type Exchange struct {
	party
	config ExchangeConfig
}

// StartExchange takes the calls that come over a link.
func StartExchange(link Link, c ExchangeConfig) (*Exchange, error) {
	x := &Exchange{config: c}
	if err := x.start(link, lines{x}, c.Observers...); err != nil {
		return nil, err
	}
	return x, nil
}

// Phone returns one whose calls share the exchange's link. The exchange's
// observers follow them, in place of their own.
func (x *Exchange) Phone() *Phone { return &Phone{party: x.party} }

// lines makes a subscriber for each call.
type lines struct{ *Exchange }

func (l lines) Dial(interwork.Setup) ([]call.Leg, error) {
	return []call.Leg{&subscriber{config: &l.config, rtp: l.rtp}}, nil
}
