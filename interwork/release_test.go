package interwork_test

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork"
)

// Every status, against RFC 3398 8.2.6.1.
func TestStatusToCause(t *testing.T) {
	rfc := map[int]int{
		400: 41, 401: 21, 402: 21, 403: 21, 404: 1, 405: 63, 406: 79, 407: 21, 408: 102, 410: 22,
		413: 127, 414: 127, 415: 79, 416: 127, 420: 127, 421: 127, 423: 127,
		480: 18, 481: 41, 482: 25, 483: 25, 484: 28, 485: 1, 486: 17,
		500: 41, 501: 79, 502: 38, 503: 41, 504: 102, 505: 127, 513: 127,
		600: 17, 603: 21, 604: 1,
	}
	for status := 300; status < 700; status++ {
		location := "8a" // beyond the interworking point
		if status >= 600 {
			location = "80" // user
		}
		t.Run(fmt.Sprint(status), func(t *testing.T) {
			m := newCall(t, carrier, phone).respond(status, body("", ""))
			wantISUP(t, m.Body, fmt.Sprintf("0c 02 00 02 %s %02x", location, 0x80|cmp.Or(rfc[status], 31)))
		})
	}
}

// Every cause, against RFC 3398 7.2.4.1. That gives 16 no status.
func TestCauseToStatus(t *testing.T) {
	rfc := map[int]int{
		1: 404, 2: 404, 3: 404, 16: 480, 17: 486, 18: 408, 19: 480, 20: 480, 21: 403, 22: 410, 23: 410,
		26: 404, 27: 502, 28: 484, 29: 501, 31: 480, 34: 503, 38: 503, 41: 503, 42: 503, 47: 503,
		55: 403, 57: 403, 58: 503, 65: 488, 70: 488, 79: 501, 87: 403, 88: 503, 102: 504, 111: 500, 127: 500,
	}
	for cause := range 128 {
		m := newCall(t, phone, carrier).respond(599, body("", fmt.Sprintf("0c 02 00 02 84 %02x", 0x80|cause)))
		want(t, fmt.Sprint("the status of cause ", cause), m.Status, cmp.Or(rfc[cause], 500))
		if m.Phrase == "" || len(m.Reasons) != 1 || !strings.HasPrefix(m.Reasons[0], fmt.Sprintf(`Q.850;cause=%d;text="`, cause)) {
			t.Errorf("cause %d has the phrase %q and the Reason %q", cause, m.Phrase, m.Reasons)
		}
	}
}

func TestCauseOfARelease(t *testing.T) {
	type list = []string
	for _, tc := range []struct {
		name string
		m    interwork.Message
		rel  string
	}{
		{"BYE or CANCEL", interwork.Message{}, "8a 90"},
		{"Reason", interwork.Message{Reasons: list{"Q.850;cause=31"}}, "8a 9f"},
		{"Reason, spaced", interwork.Message{Reasons: list{"SIP;cause=200", `q.850 ; text="a;cause=1 \";cause=2" ; Cause = 017`}}, "8a 91"},
		{"Reason out of range", interwork.Message{Status: 486, Reasons: list{"Q.850;cause=128"}}, "8a 91"},
		{"Reason of SIP", interwork.Message{Status: 486, Reasons: list{"SIP;cause=1"}}, "8a 91"},
		{"Reason beats the table", interwork.Message{Status: 486, Reasons: list{"Q.850;cause=34"}}, "8a a2"},
		{"REL beats Reason", interwork.Message{Status: 486, Reasons: list{"Q.850;cause=34"}, Body: body("", "0c 02 00 02 84 81")}, "84 81"},
		{"REL beats Reason in a BYE", interwork.Message{Reasons: list{"Q.850;cause=34"}, Body: body("", "0c 02 00 02 80 90")}, "80 90"},
		{"a bad REL does not", interwork.Message{Reasons: list{"Q.850;cause=34"}, Body: body("", "0c 02 00 01 80")}, "8a a2"},
		{"488 about a format", interwork.Message{Status: 488, Warnings: list{`399 h "x"`, `305 h "no codec"`}}, "8a c1"},
		{"606 about a media type", interwork.Message{Status: 606, Warnings: list{`304 h "no audio"`}}, "80 c1"},
		{"488 about bandwidth", interwork.Message{Status: 488, Warnings: list{`370 h "narrow"`}}, "8a c1"},
		{"488 about something else", interwork.Message{Status: 488, Warnings: list{`399 h "x"`}}, "8a 9f"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			wantISUP(t, newCall(t, carrier, carrier).forward(interwork.Profile.ReadRelease, tc.m).Body, "0c 02 00 02"+tc.rel)
		})
	}
}

func TestStatusOfAFailure(t *testing.T) {
	const busy = `Q.850;cause=17;text="user busy"`
	for _, tc := range []struct {
		name     string
		from, to interwork.Profile
		m        interwork.Message
		want     string
	}{
		{"SIP to SIP keeps all", phone, pbx, interwork.Message{Status: 600, Phrase: "At Lunch", Reasons: []string{"SIP;cause=600"}}, "600 At Lunch [" + busy + " SIP;cause=600]"},
		{"SIP-I to SIP-I too", carrier, carrier, interwork.Message{Status: 500, Phrase: "No", Body: body("", "0c 02 00 02 84 91")}, "500 No [" + busy + "]"},
		{"the table's cause keeps its status", carrier, pbx, interwork.Message{Status: 600, Phrase: "No"}, "600 No [" + busy + "]"},
		{"a Reason's cause sets it", carrier, pbx, interwork.Message{Status: 500, Phrase: "No", Reasons: []string{"Q.850;cause=17"}}, "486 Busy Here [" + busy + "]"},
		{"a challenge stays on its hop", phone, pbx, interwork.Message{Status: 407, Phrase: "Who?"}, `403 Forbidden [Q.850;cause=21;text="call rejected"]`},
		{"a national cause has no Reason", phone, carrier, interwork.Message{Status: 486, Body: body("", "0c 02 00 02 c4 91")}, "486 Busy Here []"},
		{"text stays on its line", phone, pbx, interwork.Message{Status: 486, Phrase: "a\nVia: b", Reasons: []string{"SIP\rVia: b"}}, "486 Busy Here [" + busy + "]"},
	} {
		tc.m.Body.SDP = []byte(audio)
		m := newCall(t, tc.from, tc.to).backward(interwork.Profile.ReadRelease, tc.m)
		want(t, tc.name, fmt.Sprint(m.Status, " ", m.Phrase, " ", m.Reasons), tc.want)
		want(t, "the SDP", string(m.Body.SDP), "")
	}
}

func TestOwnReleases(t *testing.T) {
	for _, tc := range []struct {
		signal interwork.Signal
		status int
		isup   string
	}{
		{interwork.ReleaseComplete(), 200, "10 00"},
		{interwork.Release(19), 480, "0c 02 00 02 83 93"},
		{interwork.Refuse(errors.New("anything")), 500, "0c 02 00 02 83 ff"},
		{interwork.Refuse(fmt.Errorf("wrapped: %w", &interwork.Refusal{Cause: 21, Status: 603})), 603, "0c 02 00 02 83 95"},
	} {
		m := must(carrier.Write(tc.signal))
		want(t, "the status", m.Status, tc.status)
		wantISUP(t, m.Body, tc.isup)
		wantISUP(t, must(pbx.Write(tc.signal)).Body, "")
	}
}

func TestRejectionByTheUserIsADecline(t *testing.T) {
	for location, status := range map[string]int{"80": 603, "82": 403, "8a": 403} {
		m := newCall(t, phone, carrier).respond(403, body("", "0c 02 00 02"+location+"95"))
		want(t, "the status for location "+location, m.Status, status)
	}
}

func TestUnspecificCauseYieldsToTheStatus(t *testing.T) {
	for _, tc := range []struct {
		status, named int
		rel           string
		relayed       int
	}{
		{486, 16, "8a 91", 486}, {486, 31, "8a 91", 486}, {404, 127, "8a 81", 404}, {603, 16, "80 95", 603}, {503, 16, "8a a9", 503},
		// These statuses say no more than their causes.
		{480, 16, "8a 90", 480}, {480, 31, "8a 9f", 480}, {500, 127, "8a ff", 500}, {487, 16, "8a 90", 480},
		{486, 19, "8a 93", 480},
	} {
		for form, m := range map[string]interwork.Message{
			"Reason": {Status: tc.status, Reasons: []string{fmt.Sprint("Q.850;cause=", tc.named)}},
			"REL":    {Status: tc.status, Body: body("", fmt.Sprintf("0c 02 00 02 8a %02x", 0x80|tc.named))},
		} {
			t.Run(fmt.Sprint(tc.status, " with ", form, " ", tc.named), func(t *testing.T) {
				wantISUP(t, newCall(t, carrier, carrier).backward(interwork.Profile.ReadRelease, m).Body, "0c 02 00 02"+tc.rel)
				want(t, "the status toward plain SIP", newCall(t, phone, carrier).backward(interwork.Profile.ReadRelease, m).Status, tc.relayed)
			})
		}
	}
	busy := interwork.Message{Status: 486, Reasons: []string{"Q.850;cause=16"}}
	m := newCall(t, carrier, phone).backward(interwork.Profile.ReadRelease, busy)
	want(t, "the status from plain SIP", m.Status, 486)
	wantISUP(t, m.Body, "0c 02 00 02 8a 91")
}

func TestReasonInProgressIsAnAnnouncedCause(t *testing.T) {
	c := newCall(t, carrier, pbx)
	m := c.backward(c.responses.Read, interwork.ParseMessage(183, "", headersOf("Reason: Q.850;cause=1"), nil))
	wantISUP(t, m.Body, "06 02 01 01 12 02 8a 81 00")
}
