package sip

import (
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// expiry is a dialog's session timer (RFC 4028).
type expiry struct {
	interval time.Duration // 0 while the session does not expire
	floor    time.Duration // the peer's highest Min-SE
	ours     bool          // we refresh
	due      bool          // a refresh waits for its turn
	timer    *call.Timer
}

// seconds reads Session-Expires or Min-SE. It returns 0 if there is no number.
func seconds(m *wire.Message, name string) (time.Duration, wire.Params) {
	text := m.Get(name)
	if text == "" {
		return 0, ""
	}
	number, params, _ := strings.Cut(text, ";")
	n, _ := strconv.ParseUint(strings.TrimSpace(number), 10, 31)
	return time.Duration(n) * time.Second, wire.Params(params)
}

func inSeconds(name string, d time.Duration, params string) wire.Header {
	return wire.Header{Name: name, Value: strconv.Itoa(int(d/time.Second)) + params}
}

func refresherIs(params wire.Params, role string) bool {
	refresher, _ := params.Lookup("refresher")
	return strings.EqualFold(refresher, role)
}

func refresher(uac bool) string {
	if uac {
		return ";refresher=uac"
	}
	return ";refresher=uas"
}

func (t *trunk) minSession() time.Duration { return max(t.MinSession, MinSession) }

// objectToInterval refuses too short an interval, if its sender can mend that.
func (t *trunk) objectToInterval(req *wire.Message) *objection {
	asked, _ := seconds(req, "Session-Expires")
	if asked == 0 || asked >= t.minSession() || !refreshes(req.Method) || !supports(req, tagTimer) {
		return nil
	}
	return object(422, isup.CauseInterworking, "the session interval is too short", inSeconds("Min-SE", t.minSession(), ""))
}

// refreshes reports whether a request refreshes the session and the target.
func refreshes(method wire.Method) bool { return method == sipgo.INVITE || method == sipgo.UPDATE }

// grantInterval restarts the timer for our 2xx to a request, and adds its headers.
func (l *leg) grantInterval(req *wire.Message, headers []wire.Header) []wire.Header {
	e := &l.expiry
	interval, params := seconds(req, "Session-Expires")
	if own := l.trunk.Session; own > 0 && (interval == 0 || own < interval) {
		interval = own
	}
	if interval == 0 {
		l.runExpiry(0, false)
		return headers
	}
	floor, _ := seconds(req, "Min-SE")
	e.floor = max(e.floor, floor)
	capable := supports(req, tagTimer)
	theirs := capable && !refresherIs(params, "uas") && (refresherIs(params, "uac") || !e.ours && req.Get("Session-Expires") != "")
	l.runExpiry(max(interval, e.floor, l.trunk.minSession()), !theirs)
	if capable {
		headers = append(headers, requireTimer)
	}
	return append(headers, inSeconds("Session-Expires", e.interval, refresher(theirs)))
}

// wantedInterval returns the interval that our next request asks for, or 0.
func (l *leg) wantedInterval() time.Duration {
	switch e := l.expiry; {
	case e.interval > 0:
		return max(e.interval, e.floor)
	case l.trunk.Session > 0 || e.floor > 0:
		return max(l.trunk.Session, l.trunk.minSession(), e.floor)
	default:
		return 0
	}
}

// askInterval adds the timer's headers to a request of ours.
func (l *leg) askInterval(headers []wire.Header) []wire.Header {
	interval, params := l.wantedInterval(), ""
	if interval == 0 {
		return headers
	}
	if l.expiry.interval > 0 {
		params = refresher(l.expiry.ours)
	}
	return append(headers, inSeconds("Session-Expires", interval, params), inSeconds("Min-SE", max(l.expiry.floor, l.trunk.minSession()), ""))
}

// raiseInterval acts on a 422, and reports whether asking again can help.
func (l *leg) raiseInterval(res *wire.Message) bool {
	floor, _ := seconds(res, "Min-SE")
	if res.Status != 422 || floor <= l.wantedInterval() {
		return false
	}
	l.expiry.floor = floor
	return true
}

// takeInterval restarts the timer for the peer's 2xx. With a peer that has no
// timer, the trunk's own interval still finds out when it is gone.
func (l *leg) takeInterval(res *wire.Message) {
	switch interval, params := seconds(res, "Session-Expires"); {
	case interval > 0:
		l.runExpiry(max(interval, MinSession), !refresherIs(params, "uas"))
	case l.trunk.Session > 0:
		l.runExpiry(l.wantedInterval(), true)
	default:
		l.runExpiry(0, false)
	}
}

var errExpired = &interwork.Refusal{Cause: isup.CauseRecoveryOnTimerExpiry, Why: "the session was not refreshed in time"}

func (l *leg) runExpiry(interval time.Duration, ours bool) {
	e := &l.expiry
	e.timer.Stop()
	e.interval, e.ours, e.due, e.timer = interval, ours, false, nil
	switch {
	case interval == 0:
	case ours:
		l.refreshIn(interval / 2)
	case l.urgent: // a live emergency call must not pay for a peer's missed refresh
		l.refreshIn(lastMoment(interval))
	default:
		e.timer = l.port.After(lastMoment(interval), func() { l.fail(errExpired) })
	}
}

// lastMoment leaves time for a BYE to pass the proxies before they forget the call.
func lastMoment(interval time.Duration) time.Duration {
	return interval - min(transaction.Timeout, interval/3)
}

func (l *leg) refreshIn(d time.Duration) {
	l.expiry.timer.Stop()
	l.expiry.timer = l.port.After(d, l.refreshDue)
}
