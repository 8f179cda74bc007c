package sip

import (
	"slices"
	"sync"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transaction"
)

const (
	// maxUnclaimed bounds the requests that wait. Others are ignored, and over UDP come again.
	maxUnclaimed = 20_000
	// maxUnclaimedEach bounds those for one dialog.
	maxUnclaimedEach = 4
	reviewInterval   = 100 * time.Millisecond
)

// unclaimed holds the requests for dialogs that this server may yet resume. A
// 481 would end their calls (RFC 3261 12.2.1.2).
type unclaimed struct {
	server   *Server
	complete func() time.Time // Config.Resumed; without it nothing is held

	mu      sync.Mutex
	waiting map[string][]heldRequest // by our tag
	count   int
	timer   *time.Timer
	closed  bool
}

type heldRequest struct {
	request
	since time.Time
}

// hold reports whether a request for an unknown dialog must go without its 481 for now.
func (u *unclaimed) hold(req request) bool {
	if u.complete == nil {
		return false
	}
	tag := legTag(req.To.Tag)
	u.mu.Lock()
	defer u.mu.Unlock()
	held, room := u.waiting[tag], maxUnclaimed
	if u.server.current.Load().trunkAt(req.from) == nil { // it may be a phone's, and must not crowd out the peers'
		room /= 2
	}
	repeat := slices.ContainsFunc(held, func(h heldRequest) bool { return h.Via.Branch == req.Via.Branch })
	if repeat || u.closed || u.count >= room || len(held) == maxUnclaimedEach {
		return true
	}
	if u.waiting == nil {
		u.waiting, u.timer = map[string][]heldRequest{}, time.AfterFunc(reviewInterval, u.review)
	}
	u.waiting[tag] = append(held, heldRequest{req, time.Now()})
	u.count++
	return true
}

// review passes on the requests whose dialogs have come, refuses those whose
// dialogs will not, and forgets those that their senders have given up.
func (u *unclaimed) review() {
	s, complete, now := u.server, u.complete(), time.Now()
	var claimed, refused []heldRequest
	u.mu.Lock()
	for tag, held := range u.waiting {
		switch first := held[0].since; {
		case s.findDialog(tag) != nil:
			claimed = append(claimed, held...)
		case first.Before(complete):
			refused = append(refused, held...)
		case now.Sub(first) < transaction.Timeout:
			continue
		}
		delete(u.waiting, tag)
		u.count -= len(held)
	}
	if u.count == 0 {
		u.waiting = nil
	} else {
		u.timer.Reset(reviewInterval)
	}
	u.mu.Unlock()
	for _, h := range claimed {
		s.dispatch(h.request)
	}
	for _, h := range refused {
		s.reply(h.request, 481)
	}
}

func (u *unclaimed) close() {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.closed, u.waiting, u.count = true, nil, 0; u.timer != nil {
		u.timer.Stop()
	}
}
