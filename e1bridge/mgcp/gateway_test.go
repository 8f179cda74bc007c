package mgcp

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

func TestCallWaitsForItsEndpointToBeCleared(t *testing.T) {
	playFromStart(t, func(s *script) {
		done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
		for cleared, created := 0, false; cleared < 3 || !created; {
			text := s.expect("(DLCX|CRCX)")
			if text[0] == 'D' {
				cleared++
				s.reply(text, "515")
				continue
			}
			created = true
			if !strings.Contains(string(bytes.Join(s.seen[:len(s.seen)-1], nil)), "ds/e1-1/1@") {
				t.Error("the CRCX came first")
			}
			s.reply(text, "200", "I: 1", "", bt.SDP(gatewayRTP, "8"))
		}
		s.want(done)
	})
}

func TestRetransmissionBacksOff(t *testing.T) {
	play(t, func(s *script) {
		done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
		first := s.expect("CRCX")
		for _, most := range []time.Duration{200, 400, 800, 1600} {
			before := time.Now()
			if again := s.expect("CRCX"); again != first || time.Since(before) > most*time.Millisecond || time.Since(before) < most*time.Millisecond*3/4 {
				t.Errorf("after %s came\n%s", time.Since(before), again)
			}
		}
		s.reply(first, "100")
		time.Sleep(3 * time.Second)
		s.quiet()
		s.drain(20 * time.Second) // far beyond the timeout
		for range 2 {
			s.reply(first, "200", "K:", "I: 1", "", bt.SDP(gatewayRTP, "8"))
			s.expect("000 " + strings.Fields(first)[1])
		}
		s.want(done)
	})
}

func TestDeadGatewayIsProbedUntilItReturns(t *testing.T) {
	play(t, func(s *script) {
		c := s.call(1)
		s.dead.Store(true)
		bt.WantReport(s, s.reports, "[1 2 33] false")
		bt.WantCause(s, bt.Await(s, c.Failed, "the failure"), 38)
		before := time.Now()
		s.refused(s.offer(bt.Connect(s, s.bearer, 2, isup.MediumSpeech)), 38)
		if time.Since(before) > 0 {
			t.Error("a call had to wait for a gateway that is known to be dead")
		}
		time.Sleep(time.Hour)
		s.quiet()

		s.dead.Store(false)
		s.cleared("1/1", "1/2", "2/1")
		bt.WantReport(s, s.reports, "[1 2 33] true")
		s.hangUp(s.call(1), "A1")
	})
}

func TestUnknownEndpointIsBlockedUntilItWorks(t *testing.T) {
	play(t, func(s *script) {
		done := s.offer(bt.Connect(s, s.bearer, 2, isup.MediumSpeech))
		s.reply(s.expect("CRCX"), "500")
		s.refused(done, 44)
		bt.WantReport(s, s.reports, "[2] false")
		s.reply(s.expect("DLCX"), "500")
		s.quiet()
		s.cleared("1/2")
		bt.WantReport(s, s.reports, "[2] true")
	})
}

func (s *script) restart(id, endpoint string, lines ...string) {
	s.Helper()
	s.send("RSIP " + id + " " + endpoint + " MGCP 1.0\r\n" + strings.Join(lines, "\r\n"))
	s.expect("200 " + id)
}

func TestForcedAndRestart(t *testing.T) {
	play(t, func(s *script) {
		other := s.call(33)
		s.restart("1", "DS/E1-1/*@[192.0.2.1]", "rm: Forced")
		bt.WantReport(s, s.reports, "[1 2] false")
		s.refused(s.offer(bt.Connect(s, s.bearer, 2, isup.MediumSpeech)), 44)
		time.Sleep(time.Minute)
		s.quiet()

		s.restart("2", "ds/e1-1/[1-2]@mgw", "RM: restart", "RD: 30")
		time.Sleep(29 * time.Second)
		s.quiet()
		s.cleared("1/1", "1/2")
		bt.WantReport(s, s.reports, "[1 2] true")
		if len(other.Failed) > 0 {
			t.Error("a call on another span failed")
		}

		s.send("RSIP 3 *@mgw MGCP 1.0\r\nRM: restart\r\n")
		bt.WantCause(s, bt.Await(s, other.Failed, "the failure"), 41)
		for range 5 { // the response, the lost connection's DLCX, and one for each endpoint
			if text := s.expect("(200 3|DLCX)"); text[0] == 'D' {
				s.reply(text, "250")
			}
		}
		c := s.call(1)
		s.restart("3", "*@mgw", "RM: restart") // a duplicate
		s.hangUp(c, "A1")
		if len(c.Failed) > 0 {
			t.Error("a duplicate was executed")
		}
	})
}

func TestGracefulLetsCallsEnd(t *testing.T) {
	play(t, func(s *script) {
		c := s.call(1)
		s.restart("1", "ds/e1-1/*@mgw", "RM: graceful")
		bt.WantReport(s, s.reports, "[2] false")
		s.hangUp(c, "A1")
		bt.WantReport(s, s.reports, "[1] false")
		s.restart("2", "*@mgw", "RM: cancel-graceful")
		bt.WantReport(s, s.reports, "[1 2] true")
	})
}

func TestGatewayDeletesAConnection(t *testing.T) {
	play(t, func(s *script) {
		c := s.call(1)
		s.send("DLCX 1 ds/e1-1/1@mgw MGCP 1.0\r\nI: B7\r\n")
		s.expect("200 1")
		s.quiet()
		if len(c.Failed) > 0 {
			t.Error("the call failed for another's connection")
		}
		s.send("DLCX 2 ds/e1-1/1@mgw MGCP 1.0\r\nI: a1\r\nE: 902 lost\r\n")
		if err := bt.Await(s, c.Failed, "the failure"); !strings.HasSuffix(err.Error(), "reason 902") {
			t.Errorf("the call failed with %v", err)
		}
		s.drain(0)
	})
}

func TestPiggybackedAndBadCommands(t *testing.T) {
	play(t, func(s *script) {
		done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
		s.reply(s.expect("CRCX"), "200", "I: 1", "", bt.SDP(gatewayRTP, "8")+".",
			"garbage", ".", "EPCF 1 x@mgw MGCP 1.0", ".", "RSIP 2 *@mgw MGCP 1.0", "RM: odd", ".", "RSIP 3", ".", "RSIP 4 other/*@mgw MGCP 1.0", "RM: forced")
		s.want(done, "m=audio 6000 RTP/AVP 8")
		for _, response := range []string{"504 1", "536 2", "510 3", "200 4"} {
			s.expect(response)
		}
	})
}

func TestStrangersAreIgnored(t *testing.T) {
	play(t, func(s *script) {
		stranger := netip.MustParseAddrPort("192.0.2.66:2427")
		done := s.offer(bt.Connect(s, s.bearer, 1, isup.MediumSpeech))
		crcx := s.expect("CRCX")
		s.in <- datagram{"RSIP 1 *@mgw MGCP 1.0\r\nRM: forced\r\n", stranger}
		s.in <- datagram{"502 " + strings.Fields(crcx)[1], stranger}
		s.quiet()
		s.reply(crcx, "200", "I: 1", "", bt.SDP(gatewayRTP, "8"))
		s.want(done)
	})
}
