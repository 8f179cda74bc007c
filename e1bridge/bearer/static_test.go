package bearer_test

import (
	"cmp"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

var peer = netip.MustParseAddrPort("192.0.2.7:4000")

func config() bearer.StaticConfig {
	return bearer.StaticConfig{Address: netip.MustParseAddr("192.0.2.1"), BasePort: 30000, Circuits: []isup.CIC{17, 5}}
}

func connect(t *testing.T, c bearer.StaticConfig, medium isup.TransmissionMediumRequirement) *bt.Call {
	t.Helper()
	b, err := bearer.NewStatic(c)
	if err != nil {
		t.Fatal(err)
	}
	return bt.Connect(t, b, 5, medium)
}

func TestFirstOffer(t *testing.T) {
	const head = "v=0\r\no=- N 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 30010 RTP/AVP "
	for medium, want := range map[isup.TransmissionMediumRequirement]string{
		isup.MediumSpeech:          "8 0 101\r\na=rtpmap:8 PCMA/8000\r\na=rtpmap:0 PCMU/8000\r\na=rtpmap:101 telephone-event/8000\r\na=fmtp:101 0-15\r\n",
		isup.Medium64kUnrestricted: "97\r\na=rtpmap:97 CLEARMODE/8000\r\n",
	} {
		offer := regexp.MustCompile(`o=- \d+`).ReplaceAllString(connect(t, config(), medium).MustOffer(), "o=- N")
		if offer != head+want+"a=ptime:20\r\na=sendrecv\r\n" {
			t.Errorf("the offer for %s is\n%s", medium, offer)
		}
	}
	_, err := connect(t, config(), isup.Medium384k).TryOffer()
	bt.WantCause(t, err, 65)
}

func TestAnswer(t *testing.T) {
	held := netip.MustParseAddrPort("0.0.0.0:4000")
	for _, tc := range []struct {
		offer string
		want  []string
	}{
		{bt.SDP(peer, "18 0 8 101"), []string{"m=audio 30010 RTP/AVP 0 101", "a=sendrecv", "a=ptime:20"}},
		{bt.SDP(peer, "97 8"), []string{"m=audio 30010 RTP/AVP 8"}},
		{bt.SDP(peer, "99 98 100", "rtpmap:99 telephone-event/48000", "rtpmap:98 telephone-event/8000", "rtpmap:100 pcma/8000"), []string{"m=audio 30010 RTP/AVP 100 98"}},
		{bt.SDP(peer, "8", "sendonly "), []string{"a=recvonly"}},
		{bt.SDP(peer, "8", "recvonly"), []string{"a=sendonly"}},
		{bt.SDP(peer, "8", "inactive"), []string{"a=inactive"}},
		{bt.SDP(held, "8"), []string{"a=recvonly", "c=IN IP4 192.0.2.1"}},
		{bt.SDP(held, "8", "recvonly"), []string{"a=inactive"}},
		{bt.SDP(peer, "8", "ptime:30"), []string{"a=ptime:30"}},
		{bt.SDP(peer, "8", "ptime:5"), []string{"a=ptime:10"}},
		{bt.SDP(peer, "8", "ptime:200"), []string{"a=ptime:60"}},
		{bt.SDP(peer, "8", "maxptime:15"), []string{"a=ptime:10"}},
		{"c=IN IP4 192.0.2.7\nm=audio 4000 rtp/avp 8", []string{"m=audio 30010 RTP/AVP 8"}},
	} {
		answer := connect(t, config(), isup.Medium3k1Audio).MustAnswer(tc.offer)
		bt.Address(t, answer)
		bt.WantLines(t, answer, tc.want...)
	}
	bt.WantLines(t, connect(t, config(), isup.Medium64kUnrestricted).MustAnswer(bt.SDP(peer, "8 97 101")), "m=audio 30010 RTP/AVP 97")
}

func TestNothingFits(t *testing.T) {
	aLaw := config()
	aLaw.Codecs = bearer.Codecs{sdp.PCMA}
	audio := bt.SDP(peer, "8")
	for description, why := range map[string]string{
		"":                                                       "no audio stream",
		"m=image 4000 udptl t38":                                 "no audio stream",
		strings.Replace(audio, "4000", "0", 1):                   "no audio stream",
		strings.Replace(audio, "AVP", "SAVP", 1):                 "plain RTP/AVP",
		bt.SDP(peer, "0 18 97 101"):                              "lacks PCMA",
		bt.SDP(peer, "8", "rtpmap:8 PCMA/16000"):                 "lacks PCMA",
		bt.SDP(peer, "300", "rtpmap:300 PCMA/8000"):              "lacks PCMA",
		strings.ReplaceAll(audio, "192.0.2.7", "phone.example"):  "no unicast IP address",
		strings.ReplaceAll(audio, "192.0.2.7", "224.2.1.1/127"):  "no unicast IP address",
		strings.ReplaceAll(audio, "192.0.2.7", "2001:db8::7"):    "another version of IP",
		audio + strings.Repeat("m=video 9 RTP/AVP 31\r\n", 1000): "the limit is 16",
	} {
		c := connect(t, aLaw, isup.MediumSpeech)
		c.MustOffer()
		bt.WantCause(t, c.TryAccept(description), 88)
		_, err := c.TryAnswer(description)
		bt.WantCause(t, err, 65)
		if interwork.Refuse(err).Status != 488 || !strings.Contains(err.Error(), why) {
			t.Errorf("%.200q is refused with %#v, want 488 and %q", description, err, why)
		}
	}
	_, err := connect(t, config(), isup.Medium64kUnrestricted).TryAnswer(audio)
	bt.WantCause(t, err, 65)
}

func TestLaterDescriptionsFollowTheFirst(t *testing.T) {
	c := connect(t, config(), isup.MediumSpeech)
	offer := "c=IN IP4 192.0.2.7\nm=video 9 RTP/AVP 31\nm=audio 4002 RTP/SAVP 8\nm=audio 4000 RTP/AVP 101 8\na=rtpmap:101 opus/48000/2\nm=image 9 udptl t38\n"
	want := func(description, version, formats string) {
		t.Helper()
		lines := []string{"m=video 0 RTP/AVP 31", "m=audio 0 RTP/SAVP 8", "m=audio 30010 RTP/AVP " + formats, "m=image 0 udptl t38"}
		if !slices.Equal(regexp.MustCompile(`m=[^\r]*`).FindAllString(description, -1), lines) || strings.Fields(description)[3] != version {
			t.Errorf("want version %s and the formats %s:\n%s", version, formats, description)
		}
	}
	want(c.MustAnswer(offer), "1", "8")
	want(c.MustAnswer(offer), "1", "8")
	if _, err := c.TryAnswer("m=image 9 udptl t38"); err == nil {
		t.Error("T.38 alone was accepted")
	}
	want(c.MustAnswer(offer), "1", "8")
	want(c.MustAnswer("a=sendonly\n"+offer), "2", "8")
	again := c.MustOffer()
	want(again, "3", "8 0 96") // 101 has meant Opus
	bt.WantLines(t, again, "a=sendrecv")
	c.MustAccept(offer)
}

func TestIPv6(t *testing.T) {
	c := config()
	c.Address = netip.MustParseAddr("2001:db8::1")
	for _, at := range []string{"[2001:db8::7]:4000", "[::]:4000", "0.0.0.0:4000"} {
		bt.WantLines(t, connect(t, c, isup.MediumSpeech).MustAnswer(bt.SDP(netip.MustParseAddrPort(at), "8")), "c=IN IP6 2001:db8::1")
	}
}

func TestStaticLimits(t *testing.T) {
	for why, change := range map[string]func(*bearer.StaticConfig){
		"unicast IP address":       func(c *bearer.StaticConfig) { c.Address = netip.IPv4Unspecified() },
		"needs a base port":        func(c *bearer.StaticConfig) { c.BasePort = 0 },
		"circuit 17 at port 65536": func(c *bearer.StaticConfig) { c.BasePort = 65502 },
		"neither PCMA nor PCMU":    func(c *bearer.StaticConfig) { c.Codecs = bearer.Codecs{"G729"} },
		"named twice":              func(c *bearer.StaticConfig) { c.Codecs = bearer.Codecs{sdp.PCMA, sdp.PCMA} },
	} {
		c := config()
		change(&c)
		if _, err := bearer.NewStatic(c); err == nil || !strings.Contains(err.Error(), why) {
			t.Errorf("got %v, want %q", err, why)
		}
	}
	b, _ := bearer.NewStatic(config())
	_, err := bt.Connect(t, b, 6, isup.MediumSpeech).TryOffer()
	bt.WantCause(t, err, 44)
	if bt.Check(t, b, 5) {
		t.Error("a check passed though no tone was sent")
	}
}

// What we answer, and then offer, another of our sessions must accept.
func FuzzAnswer(f *testing.F) {
	f.Add(bt.SDP(peer, "0 8 101", "sendonly") + "m=image 9 udptl t38")
	f.Fuzz(func(t *testing.T, offer string) {
		c, other := connect(t, config(), isup.MediumSpeech), connect(t, config(), isup.MediumSpeech)
		answer, err := c.TryAnswer(offer)
		if err != nil {
			return
		}
		other.MustOffer()
		err = cmp.Or(other.TryAccept(answer), c.TryAccept(other.MustAnswer(c.MustOffer())))
		if err != nil || len(sdp.Read([]byte(answer))) != len(sdp.Read([]byte(offer))) {
			t.Errorf("%v:\n%s", err, answer)
		}
	})
}
