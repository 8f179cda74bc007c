// Package sessiontimer negotiates and runs the session timer of a dialog (RFC 4028). It decides when a refresh
// is due and when the session has expired. The leg sends the requests.
package sessiontimer

import (
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// OptionTag is the extension's name in Supported and Require.
const OptionTag = "timer"

// MinInterval is the shortest session interval that RFC 4028 4 allows.
const MinInterval = 90 * time.Second

// RecheckInterval is how often an action that waits for the call's ownership to become certain tries again.
const RecheckInterval = time.Second

var errExpired = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "the session was not refreshed in time"}

// Policy holds a trunk's settings.
type Policy struct {
	// Interval is the session interval to ask for. With zero, a session expires only if the peer asks.
	Interval time.Duration
	// Min is the shortest interval that a peer may ask for, and is at least MinInterval.
	Min time.Duration
}

// TooShort reports whether a request asks for too short an interval and can be told so with a 422 (RFC 4028 9).
// If so, it also returns the Min-SE header for that response.
func (p Policy) TooShort(req *wire.Message) (minSE wire.Header, short bool) {
	asked, _ := req.Seconds("Session-Expires")
	if asked == 0 || asked >= p.Min || !req.Supports(OptionTag) {
		return wire.Header{}, false
	}
	return inSeconds("Min-SE", p.Min, ""), true
}

// Leg is what a timer needs of the call leg that it belongs to. A Timer is given it with each call, and does
// not store it, which keeps answered calls small.
type Leg interface {
	Port() *call.Port
	Policy() Policy
	Emergency() bool
	// SendRefresh tells the leg that [Timer.Due] has become true.
	SendRefresh()
	// Fail ends the call.
	Fail(why error)
}

// State is the part of a timer that is stored with its call.
type State struct {
	Interval  time.Duration // the session interval, or 0 while the session does not expire
	MinSE     time.Duration // the highest Min-SE that the peer has sent
	Refresher bool          // whether we send the refreshes
}

// Timer is the session timer of one dialog. Its zero value is a session that does not expire. Only the call's
// queue may use it.
type Timer struct {
	State
	// Due says that a refresh should be sent as soon as the dialog allows it.
	Due   bool
	timer *call.Timer
}

// Enabled reports whether the session expires.
func (t *Timer) Enabled() bool { return t.Interval > 0 }

// Stop cancels whatever is scheduled.
func (t *Timer) Stop() { t.timer.Stop() }

// Schedule runs f after d, in place of whatever was scheduled. The next successful refresh cancels it.
func (t *Timer) Schedule(port *call.Port, d time.Duration, f func()) {
	t.timer.Stop()
	t.timer = port.After(d, f)
}

// Grant restarts the timer as we send a 2xx to an INVITE or UPDATE, and appends the headers for that
// response (RFC 4028 9).
func (t *Timer) Grant(l Leg, req *wire.Message, headers []wire.Header) []wire.Header {
	policy := l.Policy()
	interval, params := req.Seconds("Session-Expires")
	if policy.Interval > 0 && (interval == 0 || policy.Interval < interval) {
		interval = policy.Interval
	}
	if interval == 0 {
		t.restart(l, 0, false)
		return headers
	}
	minSE, _ := req.Seconds("Min-SE")
	t.MinSE = max(t.MinSE, minSE)
	capable := req.Supports(OptionTag)
	peerRefreshes := capable && !refresherIs(params, "uas") &&
		(refresherIs(params, "uac") || !t.Refresher && req.Get("Session-Expires") != "")
	t.restart(l, max(interval, t.MinSE, policy.Min), !peerRefreshes)
	if capable {
		headers = append(headers, wire.Header{Name: "Require", Value: OptionTag})
	}
	return append(headers, inSeconds("Session-Expires", t.Interval, refresherParam(peerRefreshes)))
}

// Request appends the timer's headers for an INVITE or UPDATE that we send (RFC 4028 7.1, 7.4).
func (t *Timer) Request(policy Policy, headers []wire.Header) []wire.Header {
	interval, params := t.wanted(policy), ""
	if interval == 0 {
		return headers
	}
	if t.Enabled() {
		params = refresherParam(t.Refresher)
	}
	return append(headers, inSeconds("Session-Expires", interval, params), inSeconds("Min-SE", max(t.MinSE, policy.Min), ""))
}

// wanted returns the interval that our next request asks for, or 0.
func (t *Timer) wanted(policy Policy) time.Duration {
	switch {
	case t.Interval > 0:
		return max(t.Interval, t.MinSE)
	case policy.Interval > 0 || t.MinSE > 0:
		return max(policy.Interval, policy.Min, t.MinSE)
	default:
		return 0
	}
}

// Raise takes the Min-SE of a 422 (RFC 4028 7.3), and reports whether sending the request again can help.
func (t *Timer) Raise(policy Policy, res *wire.Message) bool {
	minSE, _ := res.Seconds("Min-SE")
	if res.Status != 422 || minSE <= t.wanted(policy) {
		return false
	}
	t.MinSE = minSE
	return true
}

// Accepted restarts the timer for the peer's 2xx (RFC 4028 7.2). If the peer has no session timer, we refresh
// at the trunk's own interval, which still finds out when the peer is gone.
func (t *Timer) Accepted(l Leg, res *wire.Message) {
	switch interval, params := res.Seconds("Session-Expires"); {
	case interval > 0:
		t.restart(l, max(interval, MinInterval), !refresherIs(params, "uas"))
	case l.Policy().Interval > 0:
		t.restart(l, t.wanted(l.Policy()), true)
	default:
		t.restart(l, 0, false)
	}
}

// Refused schedules another refresh after the peer has refused one. The refusal shows that the peer is alive.
func (t *Timer) Refused(l Leg) {
	t.Due = false
	t.refreshIn(l, max(t.Interval, MinInterval)/4)
}

// Resume starts a timer whose State was stored. How much of the interval has passed is unknown, so the peer gets all of it,
// and our own refresh comes soon. It does not come at once, since a floating address may have to move first.
func (t *Timer) Resume(l Leg) {
	t.restart(l, t.Interval, t.Refresher)
	if t.Refresher {
		t.refreshIn(l, t.Interval/20+rand.N(t.Interval/20+1))
	}
}

func (t *Timer) restart(l Leg, interval time.Duration, refresher bool) {
	t.timer.Stop()
	t.Interval, t.Refresher, t.Due, t.timer = interval, refresher, false, nil
	switch {
	case interval == 0:
	case refresher:
		t.refreshIn(l, interval/2)
	case l.Emergency(): // An emergency call must not end because the peer has missed a refresh, so we send one.
		t.refreshIn(l, deadline(interval))
	default:
		t.Schedule(l.Port(), deadline(interval), func() { l.Fail(errExpired) })
	}
}

// deadline returns when a session that has not been refreshed ends. It leaves time for a BYE to pass the
// proxies before they forget the call (RFC 4028 10).
func deadline(interval time.Duration) time.Duration {
	return interval - min(transaction.Timeout, interval/3)
}

// refreshIn makes a refresh due after d. While another node may have resumed the call, the refresh is held
// back until the deadline. If the call has a new node, that node has refreshed by then, and the peer refuses
// our CSeq. If it has none, the call goes on.
func (t *Timer) refreshIn(l Leg, d time.Duration) {
	t.Schedule(l.Port(), d, func() {
		refresh := func() {
			t.Due = true
			l.SendRefresh()
		}
		switch {
		case !l.Port().InDoubt():
			refresh()
		case t.Refresher:
			t.Schedule(l.Port(), deadline(t.Interval)-t.Interval/2, refresh)
		default: // This is an emergency call in which the peer should have refreshed.
			t.refreshIn(l, RecheckInterval)
		}
	})
}

func inSeconds(name string, d time.Duration, params string) wire.Header {
	return wire.Header{Name: name, Value: strconv.Itoa(int(d/time.Second)) + params}
}

func refresherIs(params wire.Params, role string) bool {
	refresher, _ := params.Lookup("refresher")
	return strings.EqualFold(refresher, role)
}

func refresherParam(uac bool) string {
	if uac {
		return ";refresher=uac"
	}
	return ";refresher=uas"
}
