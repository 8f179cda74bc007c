// Package dialog holds the state of a SIP dialog (RFC 3261 12), and builds and routes the requests within it.
// The state is plain values, so that it can be stored and resumed by another node. The package sends nothing and
// has no timers.
package dialog

import (
	"crypto/rand"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Dialog is the state of one dialog (RFC 3261 12).
type Dialog struct {
	// CallID and LocalTag are set before other goroutines can find the dialog, and then never change.
	CallID, LocalTag string
	Local            string // the From of our requests
	Party
	LocalSeq   uint32
	PRACKSeq   uint32 // the CSeq of our last PRACK
	Forks      uint32 // the number of early dialogs that the caller has had before this one
	OwnsCallID bool   // We chose the Call-ID.
	Confirmed  bool   // A 2xx has confirmed the dialog.
	Secure     bool   // The dialog began with a sips URI, over TLS.

	*Path
	reconnected *transport.Flow // the peer's new connection, after the first has gone
}

// Party is the peer's side of a dialog. Each fork of an INVITE has its own.
type Party struct {
	RemoteTag    string
	Remote       string // the To of our requests
	Target       string
	Routes       []string
	RemoteSeq    uint32
	AllowsUpdate bool // The peer accepts UPDATE (RFC 3311).
}

// NewUAS returns the dialog that an INVITE starts at its recipient (RFC 3261 12.1.1).
func NewUAS(invite transport.Request, localTag string, path *Path) Dialog {
	d := Dialog{
		CallID: invite.CallID, Local: invite.Get("To") + ";tag=" + localTag, Path: path,
		Party: Party{
			RemoteTag: invite.From.Tag, Remote: invite.Get("From"),
			Target: invite.From.URI, Routes: invite.List("Record-Route"), RemoteSeq: invite.CSeq,
		},
		Secure: invite.Flow.Network == transport.TLS && wire.IsSecure(invite.RequestURI),
	}
	d.Refresh(invite.Message)
	d.Pack(&d.CallID, &d.Local, &d.Remote, &d.Target)
	d.LocalTag = d.Local[len(d.Local)-len(localTag):]
	return d
}

// NewStandalone returns the state for a series of requests to uri outside any call, such as OPTIONS or REGISTER.
func NewStandalone(flow transport.Flow, uri string) *Dialog {
	self := flow.Advertised()
	return &Dialog{
		CallID: rand.Text(), Local: "<sip:" + self.String() + ">;tag=" + rand.Text()[:16],
		Party: Party{Remote: "<" + uri + ">", Target: uri}, Path: newPath(flow, self),
	}
}

// IsTargetRefresh reports whether a request may change the remote target (RFC 3261 12.2, RFC 3311 5.1).
// The same requests refresh the session (RFC 4028 2).
func IsTargetRefresh(method wire.Method) bool {
	return method == sipgo.INVITE || method == sipgo.UPDATE
}

// Establish sets the party from a response to our INVITE (RFC 3261 12.1.2).
func (p *Party) Establish(res *wire.Message) {
	p.RemoteTag, p.Remote = res.To.Tag, res.Get("To")
	p.Routes = res.List("Record-Route")
	slices.Reverse(p.Routes)
	p.Refresh(res)
}

// Refresh takes a new remote target from a message's Contact, if it has one (RFC 3261 12.2), and notes whether the sender
// accepts UPDATE.
func (p *Party) Refresh(m *wire.Message) {
	if contacts := m.Addresses("Contact"); len(contacts) > 0 {
		p.Target = contacts[0].URI
	}
	p.AllowsUpdate = p.AllowsUpdate || m.Method == sipgo.UPDATE || m.Has("Allow", string(sipgo.UPDATE))
}

// Pack moves some of the dialog's strings into one allocation, because the garbage collector's work for a held call grows
// with the number of its objects.
func (d *Dialog) Pack(texts ...*string) {
	var all strings.Builder
	size := 0
	for _, text := range texts {
		size += len(*text)
	}
	all.Grow(size)
	for _, text := range texts {
		all.WriteString(*text)
		*text = all.String()[all.Len()-len(*text):]
	}
	if i := strings.LastIndex(d.Remote, d.RemoteTag); i >= 0 {
		d.RemoteTag = d.Remote[i : i+len(d.RemoteTag)]
	}
}

// Tag returns our tag in the current dialog. The tags of all of a leg's early dialogs begin with its LocalTag.
func (d *Dialog) Tag() string {
	if d.Forks == 0 {
		return d.LocalTag
	}
	return d.LocalTag + "." + strconv.Itoa(int(d.Forks))
}

// LegTag returns the LocalTag of the leg that one of our tags belongs to.
func LegTag(tag string) string {
	tag, _, _ = strings.Cut(tag, ".")
	return tag
}

// Fork leaves the caller's early dialog for a new one of the same INVITE.
func (d *Dialog) Fork(inviteSeq uint32) {
	untagged := strings.TrimSuffix(d.Local, d.Tag())
	d.Forks++
	d.Local, d.RemoteSeq = untagged+d.Tag(), inviteSeq
}

// Contact returns our Contact header for the dialog.
func (d *Dialog) Contact() wire.Header {
	scheme, params := "sip:", ""
	if d.Secure { // RFC 3261 12.1.1
		scheme = "sips:"
	} else if d.Flow.Network != transport.UDP {
		params = ";transport=" + strings.ToLower(string(d.Flow.Network))
	}
	return wire.Header{Name: "Contact", Value: "<" + scheme + d.selfText + params + ">"}
}

// Request returns a request within the dialog (RFC 3261 12.2.1.1).
func (d *Dialog) Request(method wire.Method, cseq uint32) *wire.Request {
	req := &wire.Request{
		Method: method, URI: d.Target, Routes: d.Routes,
		SentBy: d.sentBy, Branch: wire.NewBranch(),
		From: d.Local, To: d.Remote, CallID: d.CallID, CSeq: cseq, MaxForwards: wire.DefaultMaxForwards,
	}
	if len(d.Routes) > 0 {
		first := d.nextHop()
		if _, loose := sipuri.HostParam(first, "lr"); !loose {
			req.URI, req.Routes = first, append(slices.Clone(d.Routes[1:]), "<"+d.Target+">")
		}
	}
	return req
}

// Next returns a request within the dialog that has the next CSeq.
func (d *Dialog) Next(method wire.Method) *wire.Request {
	d.LocalSeq++
	return d.Request(method, d.LocalSeq)
}

// NextPRACK returns the PRACK for a reliable response to the INVITE with inviteSeq (RFC 3262 7.2).
func (d *Dialog) NextPRACK(rseq, inviteSeq uint32) *wire.Request {
	req := d.Next(sipgo.PRACK)
	d.PRACKSeq = req.CSeq
	req.Headers = []wire.Header{{Name: "RAck", Value: fmt.Sprint(rseq, " ", inviteSeq, " ", sipgo.INVITE)}}
	return req
}

func (d *Dialog) nextHop() string {
	if len(d.Routes) > 0 {
		if route, err := wire.ParseAddress(d.Routes[0]); err == nil {
			return route.URI
		}
	}
	return d.Target
}

// FlowVia returns the flow for the dialog's requests. That leads to the next hop if trusted accepts the hop's host and the
// hop is on the dialog's transport. Otherwise it leads to where the dialog began, so neither Contact nor Record-Route can
// aim the gateway at a third party. A connection to the hop's host is used for as long as it lasts, and after that the
// flow's fallback finds the hop.
func (d *Dialog) FlowVia(trusted func(netip.Addr) bool) transport.Flow {
	flow, uri := d.CurrentFlow(), d.nextHop()
	hop, ok := wire.HostPort(uri)
	network, named := sipuri.HostParam(uri, "transport")
	switch {
	case named && !d.Secure && !strings.EqualFold(network, string(flow.Network)):
	case !ok || !trusted(hop.Addr()) || hop.Addr().Is4() != flow.Local.Addr().Is4():
	case flow.Network == transport.UDP || hop.Addr() != flow.Remote.Addr():
		flow.Remote = hop
	}
	return flow
}

// Follow moves a dialog whose connection has gone to the new connection on which its peer has sent a request. Behind NAT,
// that may be the only way to the peer.
func (d *Dialog) Follow(from transport.Flow) {
	old := d.CurrentFlow()
	if from.Network == transport.UDP || from.Network != old.Network || from.Edge != nil || from.Remote.Addr() != old.Remote.Addr() {
		return
	}
	if (from.Remote != old.Remote || from.Session != old.Session) && !old.Fallback.Connected(old) {
		d.reconnected = new(from)
	}
}

// CurrentFlow returns the flow that the dialog began on, or the one that has replaced it.
func (d *Dialog) CurrentFlow() transport.Flow {
	if d.reconnected != nil {
		return *d.reconnected
	}
	return d.Flow
}
