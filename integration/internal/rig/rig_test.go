package rig

import (
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestDominantTone(t *testing.T) {
	second := func(hertz int) []int16 { return samplesOf(wavOfTone(hertz))[:sampleRate] }
	for _, want := range []int{440, 700, 1130} {
		if got, share := dominantTone(second(want)); got != want || share < 0.95 {
			t.Errorf("%d Hz is measured as %d Hz, with a share of %.2f", want, got, share)
		}
	}
	for name, sound := range map[string][]int16{"silence": make([]int16, sampleRate), "two tones": slices.Concat(second(700), second(1130))} {
		if got, share := dominantTone(sound); share > 0.55 {
			t.Errorf("%s is measured as %d Hz, with a share of %.2f", name, got, share)
		}
	}
}

// A capture without complaints means something only if faults draw them.
func TestDissectComplains(t *testing.T) {
	bye := func(options ...siptest.Option) string {
		m := siptest.Message{StartLine: "BYE sip:127.0.0.1 SIP/2.0", Headers: []string{"Call-ID: a", "CSeq: 2 BYE"}}
		return m.With(options...).String()
	}
	good := bye(siptest.ISUP("0c 02 00 02 80 90"))
	udp := flow{from: loopback(40000), to: loopback(44818)} // the latter is EtherNet/IP's
	tcp := flow{true, udp.from, udp.to}

	var c Capture
	c.add(udp, []byte(good))
	c.add(tcp, []byte(good[:len(good)-3]))
	c.add(tcp, []byte(good[len(good)-3:]+bye()+good))
	c.add(udp, []byte(bye(siptest.ISUP("0c 02 00 02"))))
	c.add(udp, []byte("hello\r\n"))
	c.add(udp, []byte(bye(siptest.Line("no colon"))))
	c.add(udp, []byte(bye(siptest.Line("Subject: a\x00b"))))
	d := c.Dissect(t)

	var frames []string
	for _, complaint := range d.Complaints {
		frame, _, _ := strings.Cut(complaint, ":")
		frames = append(frames, frame)
	}
	if want := []string{"frame 4", "frame 5", "frame 6", "frame 7"}; !slices.Equal(slices.Compact(frames), want) {
		t.Errorf("got %q, want complaints of %q", d.Complaints, want)
	}
	var causes []string
	for _, m := range d.Messages[:min(4, len(d.Messages))] {
		causes = append(causes, m.Get("isup.cause_indicator"))
	}
	if want := []string{"16", "16", "", "16"}; !slices.Equal(causes, want) {
		t.Errorf("the good messages have the causes %q, want %q", causes, want)
	}
}
