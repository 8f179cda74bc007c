// Package simulator plays the parties on either side of a gateway: a [Phone]
// that places calls, and an [Exchange] that answers them and echoes their audio.
//
// Each is a small switch that joins a scripted leg to the legs of a [Link], so
// it works over any type of trunk.
package simulator

import (
	"context"
	"errors"
	"fmt"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
)

// Link is a simulated party's end of a trunk. The Phone or Exchange that is started on it closes it, even if the start fails.
type Link interface {
	// String says where the link is.
	fmt.Stringer
	// Ready waits until the link of a started party can carry a call. If ctx ends first, the error says what is missing.
	Ready(ctx context.Context) error
	Close() error

	describe() (call.Trunk, RTP)
	// serve starts handing incoming calls to the switch.
	serve(*call.Switch) error
}

const (
	// scripted is the name of the scripted legs' trunk. No configuration can give a trunk this name.
	scripted  = "the simulator"
	peerTrunk = "peer"
	// MaxCalls bounds a party's calls, each of which holds two sockets.
	MaxCalls = 1000
)

// transparent is the profile of a trunk that leaves numbers unchanged.
var transparent = interwork.Profile{ISUP: true, Trusted: true}

func trunkOf(t config.Trunk, dialer call.Dialer) call.Trunk {
	return call.Trunk{Name: t.Name, Profile: t.Profile, Dialer: dialer, NoAnswer: t.NoAnswer}
}

// party is what a phone and an exchange share.
type party struct {
	link  Link
	calls *call.Switch
	// profile is the profile of the scripted legs, which see everything that the link carries.
	profile interwork.Profile
	rtp     RTP
}

// start routes calls from scripted legs to the link and, unless answer is nil, from the link to answer.
func (p *party) start(link Link, answer call.Dialer, observers ...call.Observer) (err error) {
	var trunk call.Trunk
	trunk, p.rtp = link.describe()
	if r := p.rtp.Ports; r.Last != 0 {
		p.rtp.pool = rtpport.New(r.First, r.Last)
	}
	own := trunk.Profile
	p.link, p.profile = link, interwork.Profile{
		ISUP: own.ISUP, Variant: own.Variant, Trusted: true, Plan: own.Plan, Numbers: own.Numbers, Lenient: answer != nil || own.Lenient,
	}
	routes := []call.Route{{From: scripted, To: []string{trunk.Name}}}
	if answer != nil {
		routes = append(routes, call.Route{From: trunk.Name, To: []string{scripted}})
	}
	p.calls, err = call.NewSwitch(call.Config{
		Trunks:    []call.Trunk{trunk, {Name: scripted, Profile: p.profile, Dialer: answer}},
		Routes:    routes,
		Observers: observers,
		MaxCalls:  MaxCalls,
	})
	if err == nil {
		err = link.serve(p.calls)
	}
	if err != nil {
		return errors.Join(err, link.Close())
	}
	return nil
}

// Shutdown releases the calls in progress, waits for that until ctx ends, and
// closes the link.
func (p party) Shutdown(ctx context.Context) error {
	err := p.calls.Shutdown(ctx)
	return errors.Join(err, p.link.Close())
}
