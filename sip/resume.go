package sip

import (
	"math/rand/v2"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

const (
	// leap takes a CSeq or an SDP version past any that stale state has missed.
	// A peer must accept the gap (RFC 3261 12.2.2).
	leap = 1000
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
// has that too, as with a floating address.
func (s *Server) Restore(name string, c *stored.Coder, stale bool) call.Durable {
	var saved legState
	saved.walk(c)
	network := transport.Network(saved.network)
	if network != transport.UDP && network != transport.TCP && network != transport.TLS || !saved.peer.IsValid() {
		c.Fail(stored.ErrDamaged)
	}
	if c.Err() != nil {
		return nil
	}
	t := s.trunkOrStandIn(name, saved.isup)
	flow := transport.Flow{Network: network, Local: saved.listener, Remote: saved.peer, Redial: saved.redial, Link: t.link}
	if saved.user {
		flow.Fallback = &fallback{trunk: t, isUser: true, user: saved.account}
	} else {
		flow.Link, flow.Fallback = t.linkTo(saved.peer.Addr(), nil), &t.fallback
	}
	ends, err := s.resumedEnds(flow, saved.way)
	l := &resumed{stale: stale, reachable: err == nil}
	l.leg = leg{
		trunk: t, user: saved.user, urgent: saved.urgent, state: confirmed,
		dialog: dialog{
			callID: saved.callID, localTag: saved.localTag, local: saved.local, localSeq: saved.localSeq, branches: saved.branches,
			party: party{
				remoteTag: saved.remoteTag, remote: saved.remote, target: saved.target,
				routes: saved.routes, remoteSeq: saved.remoteSeq, updates: saved.updates,
			},
			owner: saved.owner, confirmed: true, secure: saved.secure, ends: ends,
		},
	}
	l.wake()
	l.session.local, l.session.remote, l.session.origin = saved.localSDP, saved.remoteSDP, saved.origin
	l.expiry = expiry{interval: time.Duration(saved.interval) * time.Second, floor: time.Duration(saved.floor) * time.Second, ours: saved.refreshes}
	return l
}

// trunkOrStandIn gives a trunk that has gone enough to send a BYE with.
func (s *Server) trunkOrStandIn(name string, isup bool) *trunk {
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
	// Nobody knows how much of the interval has passed, so the peer gets all of it
	// and our own refresh comes soon: not at once, since an address has to move.
	e, spent := &l.expiry, l.dialog.localSeq
	l.runExpiry(e.interval, e.ours)
	if e.ours {
		l.refreshIn(e.interval/20 + rand.N(e.interval/20+1))
	}
	if l.stale {
		l.dialog.localSeq += leap
		l.session.pin()
		if l.session.origin != "" {
			l.session.origin = sdp.SkipVersions(l.session.origin, leap)
		}
		if e.interval == 0 {
			l.checkIn(checkSpread/2+rand.N(checkSpread/2), spent)
		}
	}
	l.trunk.server.addDialog(&l.leg)
}

// checkIn finds out whether the dialog has ended at its former server, where no
// session timer would. The OPTIONS has a CSeq that is spent already: a peer that
// knows the dialog may answer 500, and still takes the former server's requests.
func (l *resumed) checkIn(d time.Duration, cseq uint32) {
	l.expiry.timer = l.port.After(d, func() {
		l.checkIn(checkInterval, cseq)
		l.send(l.dialog.request(sipgo.OPTIONS, cseq), interwork.Message{}, func(res *wire.Message, _ interwork.Message, err error) {
			if err == nil && res.Status == 481 {
				l.fail(errDialogGone)
			}
		})
	})
}

// Description implements call.Movable.
func (l *resumed) Description() []byte { return l.session.remote }

// Offer implements call.Movable.
func (l *resumed) Offer(description []byte) {
	l.reoffer(description)
	l.resume()
}
