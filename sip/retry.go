package sip

import (
	"math/rand/v2"
	"slices"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// maxRetries bounds how often one request is sent anew after a refusal that
// invites it. All the waits fit into the 32 s that the other party's UPDATE lives.
const maxRetries = 2

// forUsAlone are the failures that mean nothing without their own headers, or
// would end the other party's dialog.
var forUsAlone = []int{401, 405, 407, 408, 415, 420, 421, 422, 423, 481, 501}

// changeFailed acts on a change that was refused, or had no response.
func (l *leg) changeFailed(c *change, res *wire.Message, m interwork.Message, err error) {
	cs, refusal := &l.changes, interwork.Signal{Status: 488}
	switch {
	case err != nil:
		l.fail(errChangeTimeout)
	case res.Status == 408 || res.Status == 481: // RFC 3261 12.2.1.2
		l.fail(errDialogGone)
	case l.retry(c, res):
		return
	case res.Status >= 400 && !slices.Contains(forUsAlone, res.Status):
		refusal = l.trunk.Profile.Read(m)
	}
	switch {
	case l.state > confirmed:
	case c == cs.relayed:
		cs.relayed = nil
		l.port.Emit(call.Modified{Signal: refusal})
	case c.refresh: // the peer lives, at least
		l.expiry.due = false
		l.refreshIn(max(l.expiry.interval, MinSession) / 4)
	case c != cs.own: // a later one has replaced it
	case res != nil && res.Method == sipgo.UPDATE: // a re-INVITE may fare better
		l.dialog.updates = false
	default:
		cs.own = nil
		if !l.urgent {
			l.fail(errMediaRefused)
		}
	}
}

// retry reports whether a refused change stays, to be sent again.
func (l *leg) retry(c *change, res *wire.Message) bool {
	if res.Method == sipgo.UPDATE && (res.Status == 405 || res.Status == 501) {
		l.dialog.updates = false
		return true
	}
	c.retries++
	if c.retries > maxRetries {
		return false
	}
	wait, _ := seconds(res, "Retry-After")
	switch {
	case res.Status == 491: // RFC 3261 14.1: the side that chose the Call-ID waits longer
		wait = rand.N(2 * time.Second)
		if l.dialog.owner {
			wait = 2100*time.Millisecond + rand.N(1900*time.Millisecond)
		}
	case res.Status != 500 || res.Get("Retry-After") == "" || wait > 10*time.Second: // RFC 3261 14.2
		return l.raiseInterval(res)
	}
	l.changes.backoff = l.port.After(wait, func() {
		l.changes.backoff = nil
		l.resume()
	})
	return true
}
