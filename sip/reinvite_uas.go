package sip

import (
	"bytes"
	"math/rand/v2"
	"strconv"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file answers the peer's re-INVITEs and UPDATEs. reinvite_uac.go sends ours.

// onReinvite acts on a re-INVITE or an UPDATE (RFC 3261 14.2, RFC 3311).
func (l *leg) onReinvite(r *serverRequest, m interwork.Message) {
	invite := r.Method == sipgo.INVITE
	if open := l.uasInvite; invite && open != nil && open.status >= 200 && !open.lateOffer {
		l.closeUASInvite() // The new INVITE shows that our 2xx arrived, although its ACK has not (RFC 5407 3.1.4).
	}
	r.sdp = m.Body.SDP
	switch {
	case !invite && r.sdp == nil:
		l.respond(r, interwork.Message{Status: 200})
		l.relayInfo(m)
		l.flush()
	case l.owesAnswer(invite):
		l.refuse(r, 500, wire.Header{Name: "Retry-After", Value: strconv.Itoa(rand.IntN(11))})
	case l.awaitsAnswer(invite):
		l.refuse(r, 491)
	default:
		if invite {
			l.uasInvite, r.lateOffer = r, r.sdp == nil
		}
		l.relayOffer(r, m)
	}
}

// owesAnswer reports whether an earlier request of the peer's must finish first.
func (l *leg) owesAnswer(invite bool) bool {
	open := l.uasInvite
	return l.pendingRequest != nil || open != nil && open.status < 200 && (invite || !open.lateOffer && l.media.Local == nil)
}

// awaitsAnswer reports whether a request crosses an offer of ours (RFC 5407 3.1.5, 3.3.1, 3.3.2).
func (l *leg) awaitsAnswer(invite bool) bool {
	switch {
	case l.media.OfferOutstanding():
		return true
	case l.uasInvite != nil:
		return invite || l.uasInvite.lateOffer
	default:
		return l.uacInvite != nil && (invite || l.state == confirmed || l.media.Local == nil || l.media.Remote == nil)
	}
}

// relayOffer passes a request for other media to the other leg. A request that only refreshes the session is answered here.
func (l *leg) relayOffer(r *serverRequest, m interwork.Message) {
	s := l.trunk.Profile.Read(m)
	if l.sessionTimer.Enabled() && l.media.Local != nil && r.sdp != nil && bytes.Equal(r.sdp, l.media.Remote) {
		l.respond(r, l.write(interwork.Signal{Status: 200, SDP: l.media.Local}))
		l.relayInfo(m)
		return
	}
	if r.Method == sipgo.INVITE {
		l.respond(r, interwork.Message{Status: 100})
	}
	l.media.Withdraw(l.port) // The other party's change has not been sent yet, and can be tried again.
	l.pendingRequest = r
	l.port.Emit(call.Modify{Signal: s, Update: r.Method != sipgo.INVITE})
}

// onModified gives the other leg's reply to the request that this leg has relayed as a call.Modify.
func (l *leg) onModified(e call.Modified) {
	r := l.pendingRequest
	l.pendingRequest = nil
	l.media.Replied()
	switch {
	case r == nil || r.status >= 200:
	case e.Status < 300:
		e.Status, e.SDP = 200, l.media.Stamp(e.SDP)
		l.respond(r, l.write(e.Signal))
		l.media.Agree(e.SDP, r.sdp)
		l.media.DropOwn() // The response has told the peer what our queued offer would have.
	case r.Method == sipgo.PRACK: // A PRACK must be accepted, so the media stay as they are.
		l.respond(r, l.write(interwork.Signal{Status: 200, SDP: l.media.Local}))
	default:
		l.respond(r, l.write(e.Signal))
		if l.uasInvite == r {
			l.uasInvite = nil
		}
	}
	l.flush()
}

// onACK acts on the ACK of a 2xx.
func (l *leg) onACK(ack transport.Request) {
	defer l.activate().compact()
	r := l.uasInvite
	if r == nil || r.status/100 != 2 || ack.CSeq != r.CSeq || ack.From.Tag != l.dialog.RemoteTag {
		return
	}
	m := l.read(ack.Message)
	if r.lateOffer {
		l.media.Agree(nil, m.Body.SDP)
		l.port.Emit(call.Confirm{Signal: l.trunk.Profile.Read(m)})
	}
	l.closeUASInvite()
}

// closeUASInvite closes the peer's INVITE, whose 2xx has arrived.
func (l *leg) closeUASInvite() {
	l.uasInvite.tx.Acknowledged()
	l.uasInvite = nil
	l.flush()
}
