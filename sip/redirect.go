package sip

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxContacts limits the Contacts of one 3xx that are looked at.
const maxContacts = 8

// redirect returns where a failure sends the call, or nil (RFC 3261 8.1.3.4). A
// Contact's host counts only if it is a peer of the trunk.
func (l *outgoing) redirect(res *wire.Message) *call.Redirect {
	t := l.trunk
	if t.Redirects == RedirectsOff || res.Status > 302 { // A 305 names a proxy, and a 380 names a service.
		return nil
	}
	contacts := res.Addresses("Contact")
	contacts = contacts[:min(len(contacts), maxContacts)]
	slices.SortStableFunc(contacts, func(a, b wire.Address) int { return cmp.Compare(preference(b), preference(a)) })

	var r *call.Redirect
	for _, contact := range contacts {
		uri := contact.URI
		if user := wire.User(uri); user == "" || user == wire.User(l.uri) {
			uri = "" // The called party stays the same.
		}
		to, isPeer := t.peers.Find(contact.URI)
		switch {
		case isPeer && !l.user && (uri != "" || to.Flow.Remote != l.dialog.Flow.Remote):
			if r == nil {
				r = l.newRedirect(uri)
			}
			if wire.User(uri) == wire.User(r.URI) {
				r.Legs = append(r.Legs, t.newOutgoing(to, nil, ""))
			}
		case r == nil && uri != "" && t.Redirects == RedirectsRouted:
			return l.newRedirect(uri)
		}
	}
	return r
}

func preference(contact wire.Address) float64 {
	text, _ := contact.Params.Lookup("q")
	if q, err := strconv.ParseFloat(text, 64); err == nil {
		return q
	}
	return 1
}

func (l *outgoing) newRedirect(uri string) *call.Redirect {
	r := new(call.Redirect)
	r.URI, r.Reason = uri, isup.RedirectionUnconditional
	if len(l.forks) > 0 {
		r.Reason = isup.RedirectionDeflectionAlerting
	}
	return r
}
