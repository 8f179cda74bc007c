package transaction

import (
	"net/netip"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/sip/internal/wire"
)

// This file holds what a cluster asks about messages that cross another node.

// Knows reports whether a request has a transaction here, or is the ACK or CANCEL of one.
func (l *Layer) Knows(req *wire.Message, source netip.Addr) bool {
	method := req.Method
	if method == sipgo.ACK || method == sipgo.CANCEL {
		method = sipgo.INVITE
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	_, found := l.find(l.serverKey(req, method, source))
	return found
}

// Fail reports a request of ours that could not be sent. Unless it has had a
// response, it goes by another flow or is given up.
func (l *Layer) Fail(branch string, method wire.Method, why error) {
	l.mu.Lock()
	c := l.clients[l.clientKey(branch, method)]
	l.mu.Unlock()
	if c != nil {
		c.fail(why)
	}
}
