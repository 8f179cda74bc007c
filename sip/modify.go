package sip

import (
	"bytes"
	"math/rand/v2"
	"strconv"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds the changes that the peer asks for, and change.go ours.

// modifying acts on a re-INVITE or an UPDATE (RFC 3261 14.2, RFC 3311).
func (l *leg) modifying(r *received, m interwork.Message) {
	invite := r.Method == sipgo.INVITE
	if open := l.theirs; invite && open != nil && open.status >= 200 && !open.late {
		l.settle() // it shows that our 2xx arrived, though the ACK has not (RFC 5407 3.1.4)
	}
	r.sdp = m.Body.SDP
	switch {
	case !invite && r.sdp == nil:
		l.respond(r, interwork.Message{Status: 200})
		l.inform(m)
		l.resume()
	case l.owesAnswer(invite):
		l.refuse(r, 500, wire.Header{Name: "Retry-After", Value: strconv.Itoa(rand.IntN(11))})
	case l.awaitsAnswer(invite):
		l.refuse(r, 491)
	default:
		if invite {
			l.theirs, r.late = r, r.sdp == nil
		}
		l.relayOffer(r, m)
	}
}

// owesAnswer reports whether an earlier request of the peer's must finish first.
func (l *leg) owesAnswer(invite bool) bool {
	open := l.theirs
	return l.asked != nil || open != nil && open.status < 200 && (invite || !open.late && l.session.local == nil)
}

// awaitsAnswer reports whether a request crosses an offer of ours (RFC 5407 3.1.5, 3.3.1, 3.3.2).
func (l *leg) awaitsAnswer(invite bool) bool {
	switch c := l.changes.sent; {
	case c != nil && c.SDP != nil, l.changes.told:
		return true
	case l.theirs != nil:
		return invite || l.theirs.late
	default:
		return l.ours != nil && (invite || l.state == confirmed || l.session.local == nil || l.session.remote == nil)
	}
}

// relayOffer passes on a request for other media. One that only refreshes the
// session concerns this leg alone.
func (l *leg) relayOffer(r *received, m interwork.Message) {
	s := l.trunk.Profile.Read(m)
	if l.expiry.interval > 0 && l.session.local != nil && r.sdp != nil && bytes.Equal(r.sdp, l.session.remote) {
		l.respond(r, l.write(interwork.Signal{Status: 200, SDP: l.session.local}))
		l.inform(m)
		return
	}
	if r.Method == sipgo.INVITE {
		l.respond(r, interwork.Message{Status: 100})
	}
	l.withdraw() // the other party's change has not left yet, and can be tried again
	l.asked = r
	l.port.Emit(call.Modify{Signal: s, Update: r.Method != sipgo.INVITE})
}

// modified answers the request that a Modify came from.
func (l *leg) modified(e call.Modified) {
	r := l.asked
	l.asked, l.changes.told = nil, false
	switch {
	case r == nil || r.status >= 200:
	case e.Status < 300:
		e.Status, e.SDP = 200, l.session.stamp(e.SDP)
		l.respond(r, l.write(e.Signal))
		l.session.agree(e.SDP, r.sdp)
		l.changes.own = nil // the peer now has what it would have said
	case r.Method == sipgo.PRACK: // it must be accepted, so the media stay as they are
		l.respond(r, l.write(interwork.Signal{Status: 200, SDP: l.session.local}))
	default:
		l.respond(r, l.write(e.Signal))
		if l.theirs == r {
			l.theirs = nil
		}
	}
	l.resume()
}

// acknowledged acts on the ACK of a 2xx.
func (l *leg) acknowledged(ack request) {
	defer l.wake().rest()
	r := l.theirs
	if r == nil || r.status/100 != 2 || ack.CSeq != r.CSeq || ack.From.Tag != l.dialog.remoteTag {
		return
	}
	m := l.read(ack.Message)
	if r.late {
		l.session.agree(nil, m.Body.SDP)
		l.port.Emit(call.Confirm{Signal: l.trunk.Profile.Read(m)})
	}
	l.settle()
}

// settle closes the peer's INVITE, whose 2xx has arrived.
func (l *leg) settle() {
	l.theirs.tx.Acknowledged()
	l.theirs = nil
	l.resume()
}

// confirmed takes the answer to an offer that came in a response. If the peer
// has had another already, this one becomes an offer.
func (l *leg) confirmed(answer interwork.Signal) {
	if l.ours != nil && l.ours.answered {
		l.confirm(answer)
	} else if l.session.origin != "" {
		l.reoffer(answer.SDP)
	}
	l.resume()
}

// confirm sends the ACK that a 2xx waits for. An offer is answered even if the
// call ends before the other party has (RFC 3261 13.2.2.4).
func (l *leg) confirm(answer interwork.Signal) {
	invite := l.ours
	if invite == nil || !invite.answered {
		return
	}
	l.ours = nil
	if invite.late && answer.SDP == nil && l.state != confirmed && l.session.remote != nil {
		answer.SDP = sdp.InactiveAnswer(l.session.remote)
	}
	answer.SDP = l.session.stamp(answer.SDP)
	l.session.agree(answer.SDP, nil)
	m := l.write(answer)
	ack := l.dialog.request(sipgo.ACK, invite.cseq)
	ack.Headers, ack.Body = encode(m, nil)
	data := ack.Bytes()
	invite.tx.Acknowledge(l.dialog.remoteTag, data, l.flow())
	l.record(true, string(sipgo.ACK), &m, data)
}
