// Package bearertest lets tests use a bearer as if its methods blocked.
package bearertest

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	pion "github.com/pion/sdp/v3"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Patience is how long a test waits for what must happen.
const Patience = time.Minute

// Await returns a channel's next value.
func Await[T any](t testing.TB, c <-chan T, what string) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(Patience):
		t.Fatalf("waited in vain for %s", what)
	}
	return v
}

// SDP returns a peer's description of audio in some formats, such as "8 101".
// Payload type 97 is CLEARMODE, and 101 is telephone-event.
func SDP(at netip.AddrPort, formats string, attributes ...string) string {
	family := "IP4"
	if at.Addr().Is6() {
		family = "IP6"
	}
	text := fmt.Appendf(nil, "v=0\r\no=- 1 1 IN %s %s\r\ns=-\r\nc=IN %[1]s %[2]s\r\nt=0 0\r\nm=audio %d RTP/AVP %s\r\n", family, at.Addr(), at.Port(), formats)
	for id := range strings.FieldsSeq(formats) {
		if name := map[string]string{"97": "CLEARMODE", "101": "telephone-event"}[id]; name != "" {
			text = fmt.Appendf(text, "a=rtpmap:%s %s/8000\r\n", id, name)
		}
	}
	for _, a := range attributes {
		text = fmt.Appendf(text, "a=%s\r\n", a)
	}
	return string(text)
}

// Address returns where a description's first stream is, as a strict parser reads it.
func Address(t testing.TB, description string) netip.AddrPort {
	t.Helper()
	var d pion.SessionDescription
	if err := d.UnmarshalString(description); err != nil || len(d.MediaDescriptions) == 0 {
		t.Fatalf("pion/sdp finds no stream in %q: %v", description, err)
	}
	return netip.AddrPortFrom(netip.MustParseAddr(d.ConnectionInformation.Address.Address), uint16(d.MediaDescriptions[0].MediaName.Port.Value))
}

// WantLines fails the test unless a text has each of the lines.
func WantLines(t testing.TB, text string, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !strings.Contains("\n"+text, "\n"+line+"\r\n") {
			t.Errorf("no line %q in\n%s", line, text)
		}
	}
}

// WantCause fails the test unless err is a refusal with the cause.
func WantCause(t testing.TB, err error, cause isup.Cause) {
	t.Helper()
	if r, ok := errors.AsType[*interwork.Refusal](err); !ok || r.Cause != cause {
		t.Errorf("got %#v, want cause %d", err, cause)
	}
}

// Call is a connection and its failure.
type Call struct {
	bearer.Connection
	Failed chan error

	t testing.TB
}

// Connect starts a call.
func Connect(t testing.TB, b bearer.Bearer, cic isup.CIC, medium isup.TransmissionMediumRequirement) *Call {
	c := &Call{t: t, Failed: make(chan error, 2)}
	c.Connection = b.Connect(cic, medium, func(err error) { c.Failed <- err })
	return c
}

func (c *Call) wait(start func(done func([]byte, error))) (description string, err error) {
	c.t.Helper()
	result := make(chan error, 1)
	start(func(d []byte, err error) {
		description = string(d)
		result <- err
	})
	err = Await(c.t, result, "the bearer")
	return description, err
}

func (c *Call) must(description string, err error) string {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
	return description
}

// TryOffer waits for an offer.
func (c *Call) TryOffer() (string, error) { return c.wait(c.Offer) }

// TryAnswer waits for the answer to an offer.
func (c *Call) TryAnswer(offer string) (string, error) {
	return c.wait(func(done func([]byte, error)) { c.Answer([]byte(offer), done) })
}

// TryAccept waits until an answer is taken.
func (c *Call) TryAccept(answer string) error {
	_, err := c.wait(func(done func([]byte, error)) { c.Accept([]byte(answer), func(err error) { done(nil, err) }) })
	return err
}

// MustOffer is TryOffer, but ends the test on an error.
func (c *Call) MustOffer() string { c.t.Helper(); return c.must(c.TryOffer()) }

// MustAnswer is TryAnswer, but ends the test on an error.
func (c *Call) MustAnswer(offer string) string { c.t.Helper(); return c.must(c.TryAnswer(offer)) }

// MustAccept is TryAccept, but ends the test on an error.
func (c *Call) MustAccept(answer string) { c.t.Helper(); c.must("", c.TryAccept(answer)) }

// Check waits for the result of a continuity check.
func Check(t testing.TB, b bearer.Bearer, cic isup.CIC) bool {
	t.Helper()
	result := make(chan bool, 1)
	b.Check(cic, func(passed bool) { result <- passed })
	return Await(t, result, "the continuity check")
}

// Watch returns a bearer's reports, such as "[1 2] false".
func Watch(b bearer.Bearer) <-chan string {
	reports := make(chan string, 100)
	b.Watch(func(circuits []isup.CIC, working bool) { reports <- fmt.Sprint(circuits, working) })
	return reports
}

// WantReport fails the test unless the next report is the given one.
func WantReport(t testing.TB, reports <-chan string, want string) {
	t.Helper()
	if got := Await(t, reports, "the report "+want); got != want {
		t.Fatalf("the bearer reports %s, want %s", got, want)
	}
}
