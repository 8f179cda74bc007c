package sdp_test

import (
	"strings"
	"testing"

	"github.com/isthmus/isthmus/interwork/sdp"
)

const audio = "v=0\r\no=a 7 3 IN IP4 192.0.2.1\r\nc=IN IP4 192.0.2.1\r\nm=audio 4000 RTP/AVP 8 101\r\na=rtpmap:101 telephone-event/8000\r\n"

func edited(from, to string) []byte { return []byte(strings.Replace(audio, from, to, 1)) }

func TestSucceeding(t *testing.T) {
	for last, want := range map[string]string{
		"o=a 7 2 IN IP4 192.0.2.1":     "o=a 7 3 IN IP4 192.0.2.1",
		"o=a 7 3 IN IP4 192.0.2.1":     "o=a 7 4 IN IP4 192.0.2.1",
		"o=b c 0xff 1 IN IP6 ::1":      "o=b c 0xff 2 IN IP6 ::1",
		"o=a 7 soon IN IP4 192.0.2.99": "o=a 7 1 IN IP4 192.0.2.99",
		"o=":                           "o=- 0 1 IN IP4 0.0.0.0",
	} {
		if got := sdp.Succeeding(last, []byte(audio)); string(got) != string(edited("o=a 7 3 IN IP4 192.0.2.1", want)) {
			t.Errorf("after %q: got %q, want it with %q", last, got, want)
		}
	}
}

func TestComparisons(t *testing.T) {
	for _, c := range []struct {
		from, to             string
		same, moved, answers bool
	}{
		{"7 3", "8 9", true, false, true},
		{"8000\r\n", "8000", true, false, true},
		{"AVP 8", "AVP 0 8", false, false, true},
		{"AVP 8", "AVP 0", false, false, false},
		{"4000", "4002", false, true, true},
		{"4000", "0", false, true, false},
		{"a=", "a=sendonly\r\na=", false, true, false},
		{"a=", "m=image 4002 udptl t38\r\na=", false, true, false},
	} {
		a, b := []byte(audio), edited(c.from, c.to)
		if got := [...]bool{sdp.Same(a, b), sdp.Moved(a, b), sdp.Answers(a, b)}; got != [...]bool{c.same, c.moved, c.answers} {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func FuzzEdits(f *testing.F) {
	f.Add([]byte(audio), "o=- 1 1 IN IP4 0.0.0.0")
	f.Add([]byte("m=image 0 udptl t38\nm=\nm=audio 1 x 8\na=fmtp:8 a\rb"), "o=")
	f.Fuzz(func(t *testing.T, offer []byte, origin string) {
		answer := sdp.Read(sdp.InactiveAnswer(offer))
		if want := len(sdp.Read(offer)); len(answer) != want {
			t.Errorf("%d streams answer %d", len(answer), want)
		}
		for _, s := range answer {
			if s.Port != 0 && s.Direction != sdp.Inactive {
				t.Errorf("media would flow in %+v", s)
			}
		}
		if next := sdp.Succeeding("o="+origin, offer); len(sdp.Read(next)) != len(answer) {
			t.Errorf("a new origin changed the streams: %q", next)
		}
	})
}
