package sip_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// erratic is one side of a call that acts at random, within the letter of SIP
// or just outside it.
type erratic struct {
	*rand.Rand
	peer   *siptest.Peer
	dialog *siptest.Dialog

	sent, received []*siptest.Message
	open           []*siptest.Message // the gateway's requests without a final response
	answered       []*siptest.Message // its INVITEs that got a 2xx
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (e *erratic) listen() {
	synctest.Wait()
	for m := e.peer.Next(0); m != nil; m = e.peer.Next(0) {
		if m.Status() == 0 && !m.Is("ACK") && !has(e.received, m.Method(), m.CSeq()) {
			e.open = append(e.open, m)
		}
		e.received = append(e.received, m)
	}
}

func (e *erratic) act() {
	content := pick(e.Rand, offer, offer, moved, siptest.ISUP(sus), siptest.Without("Content-Type"))
	extension := pick(e.Rand, takesUpdate, takesUpdate, expires("90"), siptest.Reliable(1+e.IntN(3)), e.rack())
	body := func(m *siptest.Message) { content(m); extension(m) }
	switch n := e.IntN(20); {
	case n < 8 && len(e.open) > 0:
		e.respond(e.IntN(len(e.open)), pick(e.Rand, 100, 180, 183, 200, 200, 200, 200, 200, 488, 491, 481), body)
	case n < 16:
		method := pick(e.Rand, "INVITE", "INVITE", "INVITE", "INFO", "UPDATE", "UPDATE", "PRACK", "PRACK", "ACK", "ACK", "ACK", "ACK", "CANCEL", pick(e.Rand, "BYE", "OPTIONS"))
		invited := has(e.sent, "INVITE", 0)
		if method == "CANCEL" && invited {
			e.sent = append(e.sent, e.dialog.Cancel())
		} else if method != "CANCEL" && (method != "ACK" || invited) {
			e.sent = append(e.sent, e.dialog.Request(method, body, e.rack()))
		}
	case n < 18 && len(e.sent) > 1:
		e.peer.Send(pick(e.Rand, e.sent[1:]...)) // not the first INVITE, which could start a second call
	default:
		time.Sleep(pick(e.Rand, 100*time.Millisecond, time.Second))
	}
}

// rack names the last reliable response that has come.
func (e *erratic) rack() siptest.Option {
	for _, m := range slices.Backward(e.received) {
		if m.Status() > 0 && m.Get("RSeq") != "" {
			return siptest.Header("RAck", m.Get("RSeq")+" "+m.Get("CSeq"))
		}
	}
	return siptest.Without("RAck")
}

func (e *erratic) respond(i, status int, body siptest.Option) {
	req := e.open[i]
	e.sent = append(e.sent, e.peer.Respond(req, status, body))
	if status >= 200 {
		e.open = slices.Delete(e.open, i, i+1)
	}
	if status == 200 && req.Is("INVITE") {
		e.answered = append(e.answered, req)
	}
}

// has looks for a message with that CSeq number, or with 0 for any.
func has(messages []*siptest.Message, what string, cseq int) bool {
	return slices.ContainsFunc(messages, func(m *siptest.Message) bool { return m.Is(what) && (cseq == 0 || m.CSeq() == cseq) })
}

func (e *erratic) check(t *testing.T) {
	for _, req := range e.sent {
		if req.Status() == 0 && !req.Is("ACK") && !slices.ContainsFunc(e.received, func(m *siptest.Message) bool {
			return m.Status() >= 200 && m.Get("CSeq") == req.Get("CSeq")
		}) {
			t.Errorf("no final response to:\n%s", req)
		}
	}
	for _, invite := range e.answered {
		if !has(e.received, "ACK", invite.CSeq()) {
			t.Errorf("no ACK for the 2xx to:\n%s", invite)
		}
	}
	// Only the caller hears a 200 to CSeq 1 that answers the call; only the called party sends one.
	up := has(e.answered, "INVITE", 1) && e.received[0].Is("INVITE") || has(e.received, "200 INVITE", 1) && !e.received[0].Is("INVITE")
	if up && !has(e.received, "BYE", 0) && !has(e.received, "200 BYE", 0) {
		t.Error("the peer is left in the call")
	}
}

// Whatever the peers do, each request gets its final response, each 2xx its
// ACK, and when one side hangs up, the other is not left in the call.
func TestErraticPeers(t *testing.T) {
	for seed := range uint64(200) {
		inMemory(t, fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 0))
			_, caller, called := started(t, memory, sipI, sipI)
			a := caller.Invite(number, pick(r, offer, offer, siptest.ISUP(iam)), pick(r, has100rel, takesUpdate), pick(r, siptest.Line("k: timer"), takesUpdate))
			b := called.Accept()
			b.Respond(180)
			sides := []*erratic{
				{Rand: r, peer: caller, dialog: a, sent: []*siptest.Message{a.Invite}, received: []*siptest.Message{a.Expect("180")}},
				{Rand: r, peer: called, dialog: b, received: []*siptest.Message{b.Invite}, open: []*siptest.Message{b.Invite}},
			}
			if r.IntN(2) > 0 {
				sides[1].respond(0, 200, answer)
			}
			for range r.IntN(60) {
				side := pick(r, sides...)
				side.listen()
				side.act()
			}
			last := pick(r, sides...)
			last.sent = append(last.sent, last.dialog.Request("BYE"))
			time.Sleep(2 * time.Minute)
			for _, side := range sides {
				side.listen()
				side.check(t)
			}
		})
	}
}
