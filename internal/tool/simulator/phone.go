package simulator

import (
	"context"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
)

// Phone places calls. It is safe for concurrent use.
type Phone struct {
	party

	dialling sync.Mutex
	observer call.Observer // the observer of the call that is being dialled
}

// StartPhone returns a phone whose calls go over a link.
func StartPhone(link Link) (*Phone, error) {
	p := new(Phone)
	if err := p.start(link, nil, p.observe); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Phone) observe(id string) func(call.Record) {
	if p.observer == nil {
		return nil
	}
	return p.observer(id)
}

// Call describes a call to place.
type Call struct {
	From, To string // the calling number, and the called number as dialled
	Withheld bool
	// IAM, unless nil, is sent as it is, as an exchange would send it over a link
	// that carries ISUP. To must be its called number's digits.
	IAM *isup.Message
	// Hold, unless 0, is how long the call stays up after the answer.
	Hold time.Duration
	// Reoffer offers the media again after the answer, which in SIP is a re-INVITE.
	Reoffer bool
	// Observer, unless nil, follows the call, whose end may come after its Result.
	Observer call.Observer
}

// Result describes how a call went.
type Result struct {
	Rang, Answered bool
	// Echoed says that the phone heard its own tone come back, and Heard that it
	// got only some other sound.
	Echoed, Heard bool
	// Reoffered says that the second offer was accepted.
	Reoffered bool
	// Cause is the cause of the far side's release, or 0 if the phone hung up first.
	Cause isup.Cause
}

// Call places a call. If it is answered, the phone plays a tone and then hangs up. The tone
// lasts for c.Hold or, if that is 0, until it has been echoed or three seconds have passed. A
// refused call is a Result. The error is for a call that could not be placed, or that ctx ended.
func (p *Phone) Call(ctx context.Context, c Call) (Result, error) {
	m, err := p.rtp.open()
	if err != nil {
		return Result{}, err
	}
	defer m.close()
	leg := &caller{script: script{media: m}, reoffer: c.Reoffer, answered: make(chan struct{}), stopped: make(chan struct{})}
	if leg.setup, err = c.setup(m, p.profile); err != nil {
		return Result{}, fmt.Errorf("cannot dial %q: %w", c.To, err)
	}
	p.dialling.Lock()
	p.observer = c.Observer
	err = p.calls.Accept(scripted, leg)
	p.dialling.Unlock()
	if err != nil {
		return Result{}, err
	}

	echoed := false
	select {
	case <-leg.answered:
		echoed = playTone(ctx, m, c.Hold, leg.stopped)
	case <-leg.stopped:
	case <-ctx.Done():
	}
	leg.port.Force(func() { leg.hangUp(isup.CauseNormalClearing) })
	<-leg.stopped
	leg.result.Echoed, leg.result.Heard = echoed, !echoed && m.heard.Load()
	return leg.result, ctx.Err()
}

// setup has interwork read the INVITE that a softphone would send, which gives
// a setup that any type of link can carry.
func (c Call) setup(m *media, p interwork.Profile) (interwork.Setup, error) {
	offer, err := m.offer(isup.New(isup.IAM, isup.Medium3k1Audio))
	if err != nil {
		return interwork.Setup{}, err
	}
	uri := func(user string) string { return "sip:" + url.PathEscape(user) + "@" + loopback.String() }
	invite := interwork.Invite{RequestURI: uri(c.To), From: interwork.Address{URI: uri(c.From)}, MaxForwards: 70, Body: mime.Body{SDP: offer}}
	if c.From != "" {
		invite.Asserted = []interwork.Address{invite.From}
	}
	if c.Withheld {
		invite.Privacy = "id"
	}
	if c.IAM != nil {
		invite.Body.ISUP = new(mime.ISUP)
		if invite.Body.ISUP.Message, err = c.IAM.MarshalBinary(); err != nil {
			return interwork.Setup{}, err
		}
	}
	p.ISUP = c.IAM != nil
	setup, _, err := p.ReadInvite(invite)
	return setup, err
}

// caller is the leg of a calling party.
type caller struct {
	script
	setup             interwork.Setup
	reoffer           bool
	result            Result // owned by the call's queue until stopped is closed
	answered, stopped chan struct{}
}

func (c *caller) Start(port *call.Port) {
	c.port = port
	port.Emit(call.Setup{Setup: c.setup})
}

func (c *caller) Handle(e call.Event) {
	switch e := e.(type) {
	case call.Progress:
		c.result.Rang = c.result.Rang || e.Alerting()
		_ = c.media.accept(e.SDP) // A provisional response may or may not carry the SDP answer.
	case call.Answer:
		c.result.Answered = true
		_ = c.media.accept(e.SDP) // Without an SDP answer, no tone comes back.
		close(c.answered)
		if c.reoffer {
			c.port.Emit(call.Modify{Signal: interwork.Signal{SDP: c.media.offerAgain()}})
		}
	case call.Modified:
		c.result.Reoffered = e.Status < 300 && c.media.accept(e.SDP) == nil
	case call.Release:
		c.result.Cause = e.Cause()
	}
	c.handle(e)
}

func (c *caller) Stop() { close(c.stopped) }
