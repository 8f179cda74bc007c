package sip

import (
	"math/rand/v2"
	"net/netip"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/forward"
	"github.com/isthmus/isthmus/sip/internal/sessiontimer"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const kind = "sip"

// legState is an answered leg as it is stored.
type legState struct {
	user, emergency, isup bool

	dialog dialog.Dialog // the dialog, whose path is stored in the fields below

	network                string
	listener, peer, redial netip.AddrPort
	edge                   *forward.StoredEdge
	account                string // the user's name, if a fallback may need it

	localSDP, remoteSDP []byte
	origin              string

	interval, minSE uint32 // the session timer's values, in seconds
	refreshes       bool
}

func (s *legState) walk(c *stored.Coder) {
	// Version 2 adds the account. A leg without one is written as version 1, which
	// nodes that have yet to be upgraded can resume.
	latest := 2
	if !c.Reading() && s.account == "" {
		latest = 1
	}
	version := c.Version(latest)
	d := &s.dialog
	c.Flags(&s.user, &s.emergency, &s.isup, &d.OwnsCallID, &d.Secure, &d.AllowsUpdate, &s.refreshes)
	c.String(&d.CallID, &d.LocalTag, &d.RemoteTag, &d.Local, &d.Remote, &d.Target)
	c.Strings(&d.Routes)
	stored.Int(c, &d.LocalSeq)
	stored.Int(c, &d.RemoteSeq)
	stored.Int(c, &d.Forks)
	c.String(&s.network)
	c.AddrPort(&s.listener, &s.peer, &s.redial)
	c.Bytes(&s.localSDP)
	c.Bytes(&s.remoteSDP)
	c.String(&s.origin)
	stored.Int(c, &s.interval)
	stored.Int(c, &s.minSE)
	if stored.Optional(c, &s.edge) != nil {
		s.edge.Walk(c)
	}
	if version >= 2 {
		c.String(&s.account)
	}
}

// Kind implements call.Durable.
func (*leg) Kind() string { return kind }

// Save implements call.Durable.
func (l *leg) Save(c *stored.Coder) bool {
	d := &l.dialog
	s := legState{
		user: l.user, emergency: l.emergency, isup: l.trunk.Profile.ISUP, dialog: *d,
		network: string(d.Flow.Network), listener: d.Flow.Local, peer: d.Flow.Remote, redial: d.Flow.Redial,
	}
	if l.user {
		s.edge = l.trunk.server.node.Store(d.Flow, d.Self)
	}
	if f, ok := d.Flow.Fallback.(*fallback); ok && d.Flow.Network != transport.UDP {
		s.account = f.user
	}
	if l.transient != nil {
		timer := l.sessionTimer.State
		s.interval, s.minSE, s.refreshes = uint32(timer.Interval/time.Second), uint32(timer.MinSE/time.Second), timer.Refresher
		s.origin = l.media.Origin
		if l.needsSession() {
			s.localSDP, s.remoteSDP = l.media.Local, l.media.Remote
		}
	}
	s.walk(c)
	return l.state == confirmed
}

// needsSession reports whether an answered leg must keep its SDP, because it may have to send an offer or an answer without
// asking the other party.
func (l *leg) needsSession() bool {
	return l.sessionTimer.Enabled() || l.media.Origin != "" || l.port.KeepsMedia()
}

// Busy implements call.Durable.
func (l *leg) Busy() bool {
	if l.transient == nil {
		return false
	}
	return l.uasInvite != nil || l.uacInvite != nil || l.pendingRequest != nil || l.media.Busy() || l.outbox.awaited != 0 || len(l.outbox.events) > 0
}

// Abandon implements call.Durable.
func (l *leg) Abandon() {
	l.activate()
	l.state, l.pendingRelease = stopped, nil
}

const (
	// staleGap is added to a CSeq or an SDP version to pass any value that stale state has missed. A peer must accept the
	// gap (RFC 3261 12.2.2).
	staleGap = 1000
	// A stale dialog is first checked after up to checkSpread, and then at each checkInterval.
	checkSpread, checkInterval = 10 * time.Second, 5 * time.Minute
)

// resumed is the leg of a call that was answered at another server.
type resumed struct {
	leg
	stale     bool
	reachable bool
}

// Kind implements [call.Resumer].
func (*Server) Kind() string { return kind }

// Restore implements [call.Resumer]. The leg keeps its listener if this server
// has the same one, as with a floating address.
func (s *Server) Restore(name string, c *stored.Coder, stale bool) call.Durable {
	var saved legState
	saved.walk(c)
	network := transport.Network(saved.network)
	if transports[network] == "" || !saved.peer.IsValid() {
		c.Fail(stored.ErrDamaged)
	}
	if c.Err() != nil {
		return nil
	}
	t := s.trunkOrPlaceholder(name, saved.isup)
	flow := transport.Flow{Network: network, Local: saved.listener, Remote: saved.peer, Redial: saved.redial, Link: t.link}
	if saved.user {
		flow.Fallback = &fallback{trunk: t, isUser: true, user: saved.account}
	} else {
		flow.Link, flow.Fallback = t.linkTo(saved.peer.Addr(), nil), &t.fallback
	}
	flow, self, err := s.node.Resume(flow, saved.edge)
	l := &resumed{stale: stale, reachable: err == nil}
	l.leg = leg{trunk: t, user: saved.user, emergency: saved.emergency, state: confirmed, dialog: saved.dialog}
	l.dialog.Confirmed, l.dialog.Path = true, s.paths.Get(flow, self)
	l.activate()
	l.media.Local, l.media.Remote, l.media.Origin = saved.localSDP, saved.remoteSDP, saved.origin
	l.sessionTimer.State = sessiontimer.State{
		Interval: time.Duration(saved.interval) * time.Second, MinSE: time.Duration(saved.minSE) * time.Second, Refresher: saved.refreshes,
	}
	return l
}

// trunkOrPlaceholder returns the named trunk. If that is no longer configured, it returns a placeholder that is enough to
// send a BYE with.
func (s *Server) trunkOrPlaceholder(name string, isup bool) *trunk {
	if t := s.trunk(name); t != nil {
		return t
	}
	t := &trunk{Trunk: Trunk{Name: name, Profile: interwork.Profile{ISUP: isup}}, server: s, link: new(transport.Link)}
	t.fallback.trunk = t
	return t
}

var errNoListener = &interwork.Refusal{Cause: isup.CauseTemporaryFailure, Why: "the call was resumed by a node that has no listener for its peer"}

// Start implements call.Leg.
func (l *resumed) Start(port *call.Port) {
	l.port = port
	if !l.reachable {
		l.Abandon()
		port.Emit(call.Refuse(errNoListener))
		port.Close()
		return
	}
	spent := l.dialog.LocalSeq
	l.sessionTimer.Resume(timerLeg{&l.leg})
	if l.stale {
		l.dialog.LocalSeq += staleGap
		l.media.SkipVersions(staleGap)
		if !l.sessionTimer.Enabled() {
			l.scheduleCheck(checkSpread/2+rand.N(checkSpread/2), spent)
		}
	}
	l.trunk.server.addDialog(&l.leg)
}

// scheduleCheck sends OPTIONS from time to time, to find out whether a dialog without a session timer has ended at its
// former server. The OPTIONS reuses an old CSeq. A peer that knows the dialog may answer 500, and still accepts the former
// server's requests.
func (l *resumed) scheduleCheck(d time.Duration, cseq uint32) {
	l.sessionTimer.Schedule(l.port, d, func() {
		l.scheduleCheck(checkInterval, cseq)
		l.send(l.dialog.Request(sipgo.OPTIONS, cseq), interwork.Message{}, func(res *wire.Message, _ interwork.Message, err error) {
			if err == nil && res.Status == 481 {
				l.fail(errDialogGone)
			}
		})
	})
}

// Description implements call.Movable.
func (l *resumed) Description() []byte { return l.media.Remote }

// Offer implements call.Movable.
func (l *resumed) Offer(description []byte) {
	l.media.Reoffer(description, l.state == inviting)
	l.flush()
}
