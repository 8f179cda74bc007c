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
	// Plan, unless nil, reads the called numbers in place of the link's plan.
	Plan numberfmt.Plan
	// Busy lists the numbers that are engaged, as "+46846500417".
	Busy []string
	// Absent lists the numbers that ring but are never answered.
	Absent []string
	// Ring is how long a call rings before it is answered.
	Ring time.Duration
	// Hold, unless 0, is how long after the answer the called party hangs up.
	Hold time.Duration
	// Cause, unless 0, releases every call at once.
	Cause isup.Cause
	// Silent leaves every call without a response.
	Silent bool
	// SendSilence sends silence until the caller's RTP arrives, for a static bearer or a NAT that learns our address from RTP.
	SendSilence bool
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
	// Category is the calling party's category, in the link's ISUP variant.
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
	if err := x.start(link, subscriberDialer{x}, c.Observers...); err != nil {
		return nil, err
	}
	return x, nil
}

// Phone returns a phone whose calls share the exchange's link. The exchange's observers
// follow those calls, and Call.Observer is ignored.
func (x *Exchange) Phone() *Phone { return &Phone{party: x.party} }

// subscriberDialer makes a subscriber for each incoming call.
type subscriberDialer struct{ *Exchange }

func (l subscriberDialer) Dial(interwork.Setup) ([]call.Leg, error) {
	return []call.Leg{&subscriber{config: &l.config, rtp: l.rtp}}, nil
}
