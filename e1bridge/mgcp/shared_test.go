package mgcp

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/e1bridge/bearer"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

// share runs a test with a shared bearer of the circuits 3 and 4.
func share(t *testing.T, test func(*script, bearer.Shared)) {
	play(t, func(s *script) {
		names, _ := Name("ds/e1-{span+1}/{timeslot}@mgw", []isup.CIC{3, 4})
		b, err := s.gateway.SharedBearer(names)
		if err != nil {
			t.Fatal(err)
		}
		s.bearer = b
		test(s, b)
	})
}

// abandoned returns the state of a call on circuit 3, and its call identifier.
func abandoned(t *testing.T) (state []byte, callID string) {
	share(t, func(s *script, b bearer.Shared) {
		b.Entrust(bearer.Here)
		s.cleared("1/3", "1/4")
		voice := s.call(3).Connection.(bearer.Durable)
		c := stored.Writer(nil)
		voice.Save(c)
		state, callID = c.Written(), valueOf(string(s.seen[len(s.seen)-1]), "C")
		b.Entrust(bearer.Elsewhere)
		voice.Abandon()
		time.Sleep(time.Minute)

	})
	return state, callID
}

func TestAnotherAgentGoesOnWithAConnection(t *testing.T) {
	state, callID := abandoned(t)
	share(t, func(s *script, b bearer.Shared) {
		time.Sleep(time.Minute)
		c := stored.Reader(state)
		resume := b.Restore(3, c, true)
		s.quiet()
		if c.End() != nil {
			t.Fatal(c.Err())
		}
		call := &bt.Call{Connection: resume(func(err error) { t.Error(err) })}
		b.Entrust(bearer.Here)
		s.cleared("1/4")

		done := s.answer(call, bt.SDP(netip.MustParseAddrPort("192.0.2.8:4002"), "8"))
		s.reply(s.expect("MDCX", "C: "+callID, "I: A3", "m=audio 4002 RTP/AVP 8"), "200")
		s.want(done, "m=audio 6000 RTP/AVP 8", "c=IN IP4 192.0.2.1")
		s.hangUp(call, "A3")
	})
}

func TestStandbyDeletesNothingWhenTheGatewayReturns(t *testing.T) {
	share(t, func(s *script, b bearer.Shared) {
		reports := bt.Watch(b)
		s.dead.Store(true)
		bt.WantReport(s, reports, "[3 4] false")
		bt.WantReport(s, s.reports, "[1 2 33] false")
		s.dead.Store(false)
		s.cleared("1/1", "1/2", "2/1")
		bt.WantReport(s, reports, "[3 4] true")
		bt.WantReport(s, s.reports, "[1 2 33] true")
	})
}

func FuzzRestore(f *testing.F) {
	c := stored.Writer(nil)
	session, _ := bearer.NewSession(isup.MediumSpeech, nil, netip.Addr{})
	(&voiceState{"C", "I", 1, session.Offer(gatewayRTP, session.Formats())}).walk(c)
	session.Save(c)
	f.Add(c.Written())
	f.Fuzz(func(t *testing.T, state []byte) {
		share(t, func(s *script, b bearer.Shared) {
			c := stored.Reader(state)
			resume := b.Restore(3, c, true)
			if c.End() == nil {
				call := &bt.Call{Connection: resume(func(error) {})}
				offered := s.offer(call)
				synctest.Wait()
				if len(offered) == 0 {
					t.Error("the offer has no result")
				}
				call.Connection.(bearer.Durable).Abandon()
			}
		})
	})
}
