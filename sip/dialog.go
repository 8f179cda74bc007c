package sip

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/internal/lib/sipuri"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// dialog is the state of RFC 3261 12, in plain values.
type dialog struct {
	callID, localTag string // fixed before the dialog can be found
	local            string // the From of our requests
	party
	localSeq  uint32
	prackSeq  uint32 // that of our last PRACK
	branches  uint32 // how many early dialogs the caller has had before this one
	owner     bool   // we chose the Call-ID
	confirmed bool   // by a 2xx
	secure    bool   // it began with a sips URI, over TLS

	*ends
	reconnected *transport.Flow // the peer's new connection, after the first has gone
}

// party is the peer's side of a dialog. Each fork of an INVITE has its own.
type party struct {
	remoteTag string
	remote    string // the To of our requests
	target    string
	routes    []string
	remoteSeq uint32
	updates   bool // it takes UPDATE
}

// establish takes a party from a response to our INVITE (RFC 3261 12.1.2).
func (p *party) establish(res *wire.Message) {
	p.remoteTag, p.remote = res.To.Tag, res.Get("To")
	p.routes = res.List("Record-Route")
	slices.Reverse(p.routes)
	p.refresh(res)
}

// refresh takes a new target from a message's Contact, if it has one, and
// notes what the message shows of its sender.
func (p *party) refresh(m *wire.Message) {
	if contacts := m.Addresses("Contact"); len(contacts) > 0 {
		p.target = contacts[0].URI
	}
	p.updates = p.updates || m.Method == sipgo.UPDATE || m.Has("Allow", string(sipgo.UPDATE))
}

// pack moves some of the dialog's texts into one allocation.
// The collector's work for a held call grows with its objects.
func (d *dialog) pack(texts ...*string) {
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
	if i := strings.LastIndex(d.remote, d.remoteTag); i >= 0 {
		d.remoteTag = d.remote[i : i+len(d.remoteTag)]
	}
}

// tag returns our tag in the current dialog. All of a leg's begin alike.
func (d *dialog) tag() string {
	if d.branches == 0 {
		return d.localTag
	}
	return d.localTag + "." + strconv.Itoa(int(d.branches))
}

// legTag returns the localTag of the leg that one of our tags belongs to.
func legTag(tag string) string {
	tag, _, _ = strings.Cut(tag, ".")
	return tag
}

// branchOff leaves the caller's early dialog for a new one of the same INVITE.
func (d *dialog) branchOff(inviteSeq uint32) {
	untagged := strings.TrimSuffix(d.local, d.tag())
	d.branches++
	d.local, d.remoteSeq = untagged+d.tag(), inviteSeq
}

func (d *dialog) contact() wire.Header {
	scheme, params := "sip:", ""
	if d.secure { // RFC 3261 12.1.1
		scheme = "sips:"
	} else if d.flow.Network != transport.UDP {
		params = ";transport=" + strings.ToLower(string(d.flow.Network))
	}
	return wire.Header{Name: "Contact", Value: "<" + scheme + d.selfText + params + ">"}
}

// request returns a request within the dialog (RFC 3261 12.2.1.1).
func (d *dialog) request(method wire.Method, cseq uint32) *wire.Request {
	req := &wire.Request{
		Method: method, URI: d.target, Routes: d.routes,
		SentBy: d.sentBy, Branch: wire.NewBranch(),
		From: d.local, To: d.remote, CallID: d.callID, CSeq: cseq, MaxForwards: wire.DefaultMaxForwards,
	}
	if len(d.routes) > 0 {
		first := d.nextHop()
		if _, loose := sipuri.HostParam(first, "lr"); !loose {
			req.URI, req.Routes = first, append(slices.Clone(d.routes[1:]), "<"+d.target+">")
		}
	}
	return req
}

func (d *dialog) next(method wire.Method) *wire.Request {
	d.localSeq++
	return d.request(method, d.localSeq)
}

func (d *dialog) nextHop() string {
	if len(d.routes) > 0 {
		if route, err := wire.ParseAddress(d.routes[0]); err == nil {
			return route.URI
		}
	}
	return d.target
}

// flowVia returns where the dialog's requests go: to the next hop if that is
// on a host that trusted accepts and on the dialog's transport, and else where
// the dialog began. Neither Contact nor Record-Route can therefore aim the
// gateway at a third party. A connection to the hop's host serves for as long as
// it lasts, and then the flow's fallback finds the hop.
func (d *dialog) flowVia(trusted func(netip.Addr) bool) transport.Flow {
	flow, uri := d.currentFlow(), d.nextHop()
	hop, ok := wire.HostPort(uri)
	network, named := sipuri.HostParam(uri, "transport")
	switch {
	case named && !d.secure && !strings.EqualFold(network, string(flow.Network)):
	case !ok || !trusted(hop.Addr()) || hop.Addr().Is4() != flow.Local.Addr().Is4():
	case flow.Network == transport.UDP || hop.Addr() != flow.Remote.Addr():
		flow.Remote = hop
	}
	return flow
}
