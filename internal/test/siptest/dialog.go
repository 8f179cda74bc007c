package siptest

import (
	"fmt"
	"slices"
	"strings"
)

// Dialog is a peer's side of one call. It learns tags, target and route set
// from the messages that pass through it.
type Dialog struct {
	// Invite is the latest INVITE, sent or received.
	Invite *Message

	peer          *Peer
	way           way
	local, remote string // From and To of our requests
	target        string
	routes        []string
	cseq          int
	ours          *Message // the latest INVITE that we sent
}

// Invite sends an INVITE to a URI, or to a user or number at the Target.
func (p *Peer) Invite(to string, options ...Option) *Dialog {
	p.t.Helper()
	return p.Dialog(p.Request("INVITE", to, options...))
}

// Dialog returns the dialog of an INVITE that the peer has sent.
func (p *Peer) Dialog(invite *Message) *Dialog {
	return &Dialog{
		Invite: invite, peer: p, ours: invite, cseq: invite.CSeq(),
		local: invite.Get("From"), remote: invite.Get("To"), target: invite.URI(),
	}
}

// Accept expects an INVITE and returns its dialog, without responding.
func (p *Peer) Accept() *Dialog {
	p.t.Helper()
	invite := p.Expect("INVITE")
	return &Dialog{
		Invite: invite, peer: p, way: invite.way,
		local: p.NewResponse(invite, 200).Get("To"), remote: invite.Get("From"),
		target: uriIn(invite.Get("Contact")), routes: invite.All("Record-Route"),
	}
}

func uriIn(address string) string {
	_, bracketed, _ := strings.Cut(address, "<")
	uri, _, _ := strings.Cut(bracketed, ">")
	return uri
}

// Expect is [Peer.Expect] for this call alone. Other calls' messages wait.
func (d *Dialog) Expect(what string) *Message {
	d.peer.t.Helper()
	m := d.peer.expect(what, d.Invite.Get("Call-ID"))
	if m.Is("INVITE") {
		d.Invite = m
	}
	if m.Method() != "INVITE" || m.Status() <= 100 {
		return m
	}
	if d.ours.Param("To", "tag") == "" {
		d.remote, d.routes = m.Get("To"), m.All("Record-Route")
		slices.Reverse(d.routes)
	}
	if contact := uriIn(m.Get("Contact")); contact != "" && m.Status() < 300 {
		d.target = contact
	}
	return m
}

// Confirm expects a request, such as a BYE, responds with 200, and returns it.
func (d *Dialog) Confirm(method string, options ...Option) *Message {
	d.peer.t.Helper()
	req := d.Expect(method)
	d.peer.Respond(req, 200, options...)
	return req
}

// Respond responds to the latest INVITE.
func (d *Dialog) Respond(status int, options ...Option) *Message {
	d.peer.t.Helper()
	return d.peer.Respond(d.Invite, status, options...)
}

// NewRequest builds the dialog's next request, or the ACK of a 2xx.
func (d *Dialog) NewRequest(method string, options ...Option) *Message {
	cseq := d.cseq + 1
	if method == "ACK" {
		cseq = d.ours.CSeq()
	}
	d.cseq = max(d.cseq, cseq)
	m := d.peer.NewRequest(method, d.target,
		Header("From", d.local), Header("To", d.remote), Header("Call-ID", d.Invite.Get("Call-ID")),
		Header("CSeq", fmt.Sprint(cseq, " ", method)), Header("Route", d.routes...),
	).With(options...)
	m.way = d.way
	if method == "INVITE" {
		d.Invite, d.ours = m, m
	}
	return m
}

// Request sends the dialog's next request, such as a BYE or a re-INVITE.
func (d *Dialog) Request(method string, options ...Option) *Message {
	d.peer.t.Helper()
	return d.peer.Send(d.NewRequest(method, options...))
}

// Ack acknowledges the 2xx to the latest INVITE that the peer sent.
func (d *Dialog) Ack(options ...Option) *Message {
	d.peer.t.Helper()
	return d.Request("ACK", options...)
}

// NewCancel builds the CANCEL of the latest INVITE that the peer sent.
func (d *Dialog) NewCancel(options ...Option) *Message {
	return sibling(d.ours, "CANCEL").With(options...)
}

// Cancel cancels the latest INVITE that the peer sent.
func (d *Dialog) Cancel(options ...Option) *Message {
	d.peer.t.Helper()
	return d.peer.Send(d.NewCancel(options...))
}

// ExpectFailure expects that status, of 300 or more, for the latest INVITE
// that the peer sent, and acknowledges it.
func (d *Dialog) ExpectFailure(status int) *Message {
	d.peer.t.Helper()
	failure := d.Expect(fmt.Sprint(status, " INVITE"))
	d.peer.Send(sibling(d.ours, "ACK").With(Header("To", failure.Get("To"))))
	return failure
}

// sibling builds a request within an INVITE's own transaction.
func sibling(invite *Message, method string) *Message {
	m := &Message{StartLine: method + " " + invite.URI() + " SIP/2.0", way: invite.way}
	for _, name := range []string{"Via", "Route", "Max-Forwards", "From", "To", "Call-ID"} {
		Header(name, invite.All(name)...)(m)
	}
	return m.With(Header("CSeq", fmt.Sprint(invite.CSeq(), " ", method)))
}

// FollowTarget sends an accepted dialog's requests to the peer's Target, and no
// longer to where its INVITE came from.
func (d *Dialog) FollowTarget() { d.way = way{} }
