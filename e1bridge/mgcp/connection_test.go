package mgcp

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

func TestCallAsTsharkReadsIt(t *testing.T) {
	var sent [][]byte
	play(t, func(s *script) {
		s.seen = nil
		c := bt.Connect(s, s.bearer, 33, isup.MediumSpeech)
		offer := s.offer(c)
		c.Ring(true)
		crcx := s.expect("CRCX")
		s.reply(crcx, "200", "K:", "I: F00", "", bt.SDP(gatewayRTP, "8 96", "rtpmap:96 telephone-event/8000"))
		s.expect("000")
		s.want(offer, "c=IN IP4 192.0.2.1", "m=audio 6000 RTP/AVP 8 96")
		s.reply(s.expect("RQNT"), "200")

		accepted := make(chan result, 1)
		c.Accept([]byte(bt.SDP(phone, "8 101", "ptime:30", "tool:secret")), func(err error) { accepted <- result{err: err} })
		c.Ring(false)
		mdcx := s.expect("MDCX", "C: "+valueOf(crcx, "C"), "c=IN IP4 192.0.2.7")
		if strings.Contains(mdcx, "secret") {
			t.Errorf("the peer's text reached the gateway:\n%s", mdcx)
		}
		s.reply(mdcx, "200")
		s.want(accepted)
		s.reply(s.expect("RQNT", "S:"), "200")

		held := s.answer(c, bt.SDP(netip.MustParseAddrPort("0.0.0.0:4000"), "8"))
		s.reply(s.expect("MDCX"), "200")
		s.want(held, "a=recvonly", "m=audio 6000 RTP/AVP 8")
		s.hangUp(c, "F00")
		s.send("NTFY 7 ds/e1-2/1@mgw MGCP 1.0\r\n")
		s.expect("200 7")
		sent = s.seen
	})
	got := bt.Dissect(t, "mgcp", sent, "mgcp.req.verb", "mgcp.req.endpoint", "mgcp.rsp.rspcode", "mgcp.param.connectionid", "mgcp.param.connectionmode",
		"mgcp.param.localconnectionoptions.p", "mgcp.param.localconnectionoptions.a", "mgcp.param.signalreq", "sdp.media.port", "mgcp.param.invalid")
	want := []string{
		"CRCX|ds/e1-2/1@mgw|||recvonly|20|PCMA;PCMU;telephone-event|||",
		"||0|||||||",
		"RQNT|ds/e1-2/1@mgw||||||G/rt||",
		"MDCX|ds/e1-2/1@mgw||F00|sendrecv|30|PCMA;telephone-event||4000|",
		"RQNT|ds/e1-2/1@mgw||||||||",
		"MDCX|ds/e1-2/1@mgw||F00|recvonly|20|PCMA|||",
		"DLCX|ds/e1-2/1@mgw||F00||||||",
		"||200|||||||",
	}
	if !slices.Equal(got, want) {
		t.Errorf("tshark shows\n%s", strings.Join(got, "\n"))
	}
}

func TestOnlyWhatTheGatewayHasIsAnswered(t *testing.T) {
	play(t, func(s *script) {
		c := bt.Connect(s, s.bearer, 1, isup.MediumSpeech)
		s.refused(s.answer(c, bt.SDP(phone, "18")), 65)
		done := s.answer(c, bt.SDP(phone, "0 101"))
		s.reply(s.expect("CRCX"), "200", "I: 1", "", bt.SDP(gatewayRTP, "0"))
		s.want(done, "m=audio 6000 RTP/AVP 0")
		s.hangUp(c, "1")

		c = bt.Connect(s, s.bearer, 1, isup.Medium64kUnrestricted)
		done = s.offer(c)
		s.reply(s.expect("CRCX", "L: p:20, a:CLEARMODE, e:off, s:off"), "200", "I: 2", "", bt.SDP(gatewayRTP, "8"))
		s.refused(done, 65)
		s.hangUp(c, "2")
	})
}

func TestResponseCodesBecomeCauses(t *testing.T) {
	for code, cause := range map[string]isup.Cause{"400": 41, "403": 47, "409": 42, "502": 47, "510": 127, "520": 44, "531": 38, "534": 65, "200": 127} {
		play(t, func(s *script) {
			done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
			s.reply(s.expect("CRCX"), code)
			s.refused(done, cause)
			s.cleared("1/1")
		})
	}
}

func TestRefusedModificationKeepsTheCall(t *testing.T) {
	play(t, func(s *script) {
		c := s.call(1)
		done := s.answer(c, bt.SDP(phone, "0"))
		s.reply(s.expect("MDCX"), "534")
		s.refused(done, 65)
		s.want(s.offer(c), "m=audio 6000 RTP/AVP 8")
		if len(c.Failed) > 0 {
			t.Error("the call failed")
		}
		done = s.answer(c, bt.SDP(phone, "0"))
		s.reply(s.expect("MDCX"), "200")
		s.want(done, "m=audio 6000 RTP/AVP 0")

		done = s.answer(c, bt.SDP(phone, "8"))
		s.reply(s.expect("MDCX"), "515")
		s.refused(done, 41)
		bt.WantCause(s, bt.Await(s, c.Failed, "the failure"), 41)
		s.reply(s.expect("DLCX", "I: A1"), "515")
	})
}

func TestCallEndsDuringItsCRCX(t *testing.T) {
	play(t, func(s *script) {
		first := bt.Connect(s, s.bearer, 1, isup.MediumSpeech)
		abandoned := s.offer(first)
		crcx := s.expect("CRCX")
		first.Close()
		never := bt.Connect(s, s.bearer, 1, isup.MediumSpeech)
		s.offer(never)
		never.Close()
		next := bt.Connect(s, s.bearer, 1, isup.MediumSpeech)
		done := s.offer(next)
		s.quiet()

		s.reply(crcx, "200", "I: 1", "", bt.SDP(gatewayRTP, "8"))
		s.reply(s.expect("DLCX", "I: 1"), "250")
		s.reply(s.expect("CRCX"), "200", "I: 2", "", bt.SDP(gatewayRTP, "8"))
		s.want(done)
		s.hangUp(next, "2")
		if len(abandoned)+len(first.Failed) > 0 {
			t.Error("a closed connection was heard from")
		}
	})
}

func TestDoubtfulConnectionsAreCleared(t *testing.T) {
	play(t, func(s *script) {
		done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
		s.drain(5*time.Second - time.Millisecond)
		s.refused(done, 38)
		s.cleared("1/1")

		s.call(2).Close()
		s.reply(s.expect("DLCX", "I: A2"), "400")
		s.cleared("1/2")
	})
}

func TestBacklogIsBounded(t *testing.T) {
	play(t, func(s *script) {
		c := bt.Connect(s, s.bearer, 1, isup.MediumSpeech)
		s.offer(c)
		crcx := s.expect("CRCX")
		for range maxJobs {
			s.offer(c)
		}
		s.refused(s.offer(c), 42)
		c.Close()
		s.reply(crcx, "200", "I: 1")
		s.reply(s.expect("DLCX", "I: 1"), "250")
	})
}

func TestContinuity(t *testing.T) {
	play(t, func(s *script) {
		remove := s.bearer.Loop(1)
		s.reply(s.expect("CRCX", "M: loopback"), "200", "I: 1")
		remove()
		s.reply(s.expect("DLCX", "I: 1"), "250")

		for observed, want := range map[string]bool{"T/co1": true, "G/ft, CO1": true, "T/oc(T/co1)": false, "refused": false} {
			passed := make(chan bool, 1)
			s.bearer.Check(2, func(ok bool) { passed <- ok })
			rqnt := s.expect("RQNT", "S: T/co1", "R: T/co1")
			if observed == "refused" {
				s.reply(rqnt, "518")
			} else {
				s.reply(rqnt, "200")
				id := valueOf(rqnt, "X")
				s.send("NTFY 1" + strings.Fields(rqnt)[1][1:] + " ds/e1-1/2@mgw MGCP 1.0\r\nX: " + id + "\r\nO: " + observed)
				for range 2 { // the response and the tone's end, in either order
					if text := s.expect("(200|RQNT)"); text[0] == 'R' {
						bt.WantLines(s, text, "S:")
						s.reply(text, "200")
					}
				}
			}
			if got := bt.Await(s, passed, "the check"); got != want {
				t.Errorf("the check gives %t for %s", got, observed)
			}
		}
	})
}
