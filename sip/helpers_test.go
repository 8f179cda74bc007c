package sip_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/numberfmt"
)

const number = "+46846500412"

// ISUP messages, and the number parameters of the IAM.
const (
	calledParty  = "07 83 10 48 56 00 14 02"    // 846500412, national
	callingParty = "0a 07 83 13 07 71 04 06 05" // 701740605, national
	iam          = "01 00 60 01 0a 00 02 09 " + calledParty + " " + callingParty + " 00"
	acm          = "06 16 14 00" // subscriber free
	anm          = "09 00"
	sus          = "0d 01 00"
	rlc          = "10 00"
)

// rel returns a REL from the user.
func rel(cause int) string { return fmt.Sprintf("0c 02 00 02 80 %02x", 0x80|cause) }

var (
	swedish = must(numberfmt.Lookup("se"))
	plain   = interwork.Profile{Plan: swedish, Trusted: true}
	sipI    = interwork.Profile{Plan: swedish, Trusted: true, ISUP: true}

	offerSDP, answerSDP = siptest.Audio(4000), siptest.Audio(5000)
	offer, answer       = siptest.SDP(offerSDP), siptest.SDP(answerSDP)
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ring sets a call up as far as the 180.
func ring(caller, called *siptest.Peer, options ...siptest.Option) (a, b *siptest.Dialog) {
	a = caller.Invite(number, append(options, offer)...)
	b = called.Accept()
	b.Respond(180)
	a.Expect("180")
	return a, b
}

// pickUp answers a call whose INVITE had an offer.
func pickUp(a, b *siptest.Dialog) {
	b.Respond(200, answer)
	a.Expect("200 INVITE")
	a.Ack()
	b.Expect("ACK")
}

func connect(caller, called *siptest.Peer) (a, b *siptest.Dialog) {
	a, b = ring(caller, called)
	pickUp(a, b)
	return a, b
}

// hangUp ends a call from one side, and returns the BYE that the other gets.
func hangUp(from, to *siptest.Dialog, options ...siptest.Option) *siptest.Message {
	from.Request("BYE", options...)
	from.Expect("200 BYE")
	return to.Confirm("BYE")
}

// cancelled plays the called side of a CANCEL, and returns it.
func cancelled(b *siptest.Dialog) *siptest.Message {
	cancel := b.Confirm("CANCEL")
	b.Respond(487)
	b.Expect("ACK")
	return cancel
}

// busy refuses a call.
func busy(a, b *siptest.Dialog) {
	b.Respond(486)
	b.Expect("ACK")
	a.ExpectFailure(486)
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func contains(t *testing.T, what, got, want string) {
	t.Helper()
	if !strings.Contains(got, want) {
		t.Errorf("%s: %q is not in %q", what, want, got)
	}
}

// released checks the cause of a BYE or a failure on a trunk: in Reason, and
// on SIP-I in a REL too.
func released(t *testing.T, m *siptest.Message, trunk interwork.Profile, cause int) {
	t.Helper()
	equal(t, "the cause in Reason", m.Param("Reason", "cause"), fmt.Sprint(cause))
	if !trunk.ISUP {
		equal(t, "the body on plain SIP", m.Body, "")
	} else if got := m.ISUP(); !strings.HasPrefix(got, "0c 02 00 02") || !strings.HasSuffix(got, fmt.Sprintf("%02x", 0x80|cause)) {
		t.Errorf("got ISUP %q, want a REL with cause %d", got, cause)
	}
}
