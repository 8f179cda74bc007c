package sip

import (
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/sip/internal/transport"
)

const kind = "sip"

// legState is an answered leg as it is stored.
type legState struct {
	user, urgent, isup bool

	callID, localTag, remoteTag string
	local, remote, target       string
	routes                      []string
	localSeq, remoteSeq         uint32
	branches                    uint32
	owner, secure, updates      bool

	network                string
	listener, peer, redial netip.AddrPort
	way                    *phoneWay
	account                string // the user's name, if a fallback may need it

	localSDP, remoteSDP []byte
	origin              string

	interval, floor uint32 // in seconds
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
	c.Flags(&s.user, &s.urgent, &s.isup, &s.owner, &s.secure, &s.updates, &s.refreshes)
	c.String(&s.callID, &s.localTag, &s.remoteTag, &s.local, &s.remote, &s.target)
	c.Strings(&s.routes)
	stored.Int(c, &s.localSeq)
	stored.Int(c, &s.remoteSeq)
	stored.Int(c, &s.branches)
	c.String(&s.network)
	c.AddrPort(&s.listener, &s.peer, &s.redial)
	c.Bytes(&s.localSDP)
	c.Bytes(&s.remoteSDP)
	c.String(&s.origin)
	stored.Int(c, &s.interval)
	stored.Int(c, &s.floor)
	if stored.Optional(c, &s.way) != nil {
		c.Flags(&s.way.borrowed)
		s.way.Walk(c)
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
		user: l.user, urgent: l.urgent, isup: l.trunk.Profile.ISUP,
		callID: d.callID, localTag: d.localTag, remoteTag: d.remoteTag, local: d.local, remote: d.remote, target: d.target,
		routes: d.routes, localSeq: d.localSeq, remoteSeq: d.remoteSeq, branches: d.branches,
		owner: d.owner, secure: d.secure, updates: d.updates,
		network: string(d.flow.Network), listener: d.flow.Local, peer: d.flow.Remote, redial: d.flow.Redial,
	}
	if l.user {
		s.way = l.trunk.server.member.wayOf(d.ends)
	}
	if f, ok := d.flow.Fallback.(*fallback); ok && d.flow.Network != transport.UDP {
		s.account = f.user
	}
	if l.activity != nil {
		e := &l.expiry
		s.origin, s.interval, s.floor, s.refreshes = l.session.origin, uint32(e.interval/time.Second), uint32(e.floor/time.Second), e.ours
		if l.needsSession() {
			s.localSDP, s.remoteSDP = l.session.local, l.session.remote
		}
	}
	s.walk(c)
	return l.state == confirmed
}

// needsSession reports whether an answered leg may have to speak for a party.
func (l *leg) needsSession() bool {
	return l.expiry.interval > 0 || l.session.origin != "" || l.port.KeepsMedia()
}

// Busy implements call.Durable.
func (l *leg) Busy() bool {
	if l.activity == nil {
		return false
	}
	return l.theirs != nil || l.ours != nil || l.asked != nil || l.changes != changes{} || l.outbox.awaited != 0 || len(l.outbox.events) > 0
}

// Abandon implements call.Durable.
func (l *leg) Abandon() {
	l.wake()
	l.state, l.owed = stopped, nil
}
