package wire

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// A message keeps its own headers, whether or not they outgrow the usual number.
func TestMessagesShareNothing(t *testing.T) {
	var read []*Message
	var want [][]string
	for _, n := range []int{1, usualLines - 7, usualLines - 6, 3 * usualLines, 2} {
		r := Request{Method: "BYE", URI: "sip:h", SentBy: "SIP/2.0/UDP h", From: "<sip:a@h>", To: "<sip:b@h>", CallID: "id"}
		for i := range n {
			r.Routes = append(r.Routes, "<sip:"+strconv.Itoa(1000*n+i)+">")
		}
		m, err := Parse(r.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		read, want = append(read, m), append(want, r.Routes)
	}
	for i, m := range read {
		if got := m.Lines("Route"); !slices.Equal(got, want[i]) {
			t.Errorf("got %q, want %q", got, want[i])
		}
	}
}

func TestContentLength(t *testing.T) {
	const refused = "refused"
	for line, want := range map[string]string{
		"X: 1": "\x09\r\x00", "L:1": "\x09", "CONTENT-length \t: 002 ": "\x09\r", "l:\r\n 1": "\x09", "l: 9\r\nContent-Length: 0": "",
		"l: 4": refused, "l:": refused, "l: +1": refused, "l: -1": refused, "l: 1, 1": refused, "l: 4294967297": refused, "l: x\r\nl: 1": refused,
	} {
		m, err := Parse([]byte(strings.Replace(invite, "l: 3", line, 1)))
		if (err != nil) != (want == refused) || err == nil && string(m.Body) != want {
			t.Errorf("%q: got body %q, %v; want %q", line, m.Body, err, want)
		}
	}
}

// A stream's reader hands over what is too large, to be refused, and all of it may have come.
func TestWholeMessageThatIsTooLarge(t *testing.T) {
	for size, want := range map[int]error{MaxSize: nil, MaxSize + 1: ErrTooLarge, 2 * MaxSize: ErrTooLarge} {
		data := strings.Replace(invite, "reason: X", "reason: X"+strings.Repeat("x", size-len(invite)), 1)
		if m, err := Parse([]byte(data)); m == nil || !errors.Is(err, want) {
			t.Errorf("%d octets: got %v, want %v", size, err, want)
		}
	}
}

func TestRequestURIIsWrittenAsGiven(t *testing.T) {
	for _, uri := range []string{"sip:h", "SIPS:a:b@[::1]:5061;x?y=z", "sip:2001:db8::1", "tel:+4686;npdi", "urn:service:sos", "sip://h:"} {
		if got := string((&Request{Method: "BYE", URI: uri}).Bytes()); !strings.HasPrefix(got, "BYE "+uri+" SIP/2.0\r\n") {
			t.Errorf("%s: got %q", uri, got)
		}
	}
}
