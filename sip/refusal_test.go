package sip_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

// refusalLog keeps what a server reports.
type refusalLog struct {
	mu   sync.Mutex
	list []sip.Refusal
}

func (l *refusalLog) add(r sip.Refusal) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.list = append(l.list, r)
}

func (l *refusalLog) all() []sip.Refusal {
	synctest.Wait()
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.list)
}

func TestWhatARefusalShowsOfTheCalledParty(t *testing.T) {
	for uri, want := range map[string]string{
		"sip:0846500412@gw.invalid":                       "0846500412 false",
		"sip:112@gw.invalid":                              "112 true",
		"tel:112;phone-context=+46":                       "112 true",
		"urn:service:sos":                                 "urn:service:sos true",
		"sip:bob:secret@gw.invalid":                       "bob false",
		"sip:0846500412;target=0701740605@gw.invalid":     "0846500412 false",
		"sip:a\u202eb@gw.invalid":                         "a\ufffdb false",
		"sip:" + strings.Repeat("1", 100) + "@gw.invalid": strings.Repeat("1", 32) + " false",
	} {
		synctest.Test(t, func(t *testing.T) {
			g, _, _ := pair(t, memory, plain, sipI)
			stranger := g.peerAt("127.0.0.9")
			g.start()
			stranger.Invite(uri, offer).ExpectFailure(403)
			got := g.refusals.all()[0]
			equal(t, uri, fmt.Sprint(got.Called, " ", got.Emergency), want)
		})
	}
}

func TestShedCallIsReportedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, caller, _ := started(t, memory, plain, sipI)
		invite := caller.NewRequest("INVITE", number, offer)
		for range 2 {
			g.server.ReceiveBehind([]byte(invite.String()), caller.Addr)
		}
		caller.Dialog(invite).ExpectFailure(503)
		want := sip.Refusal{Reason: "overload", Transport: sip.UDP, Source: caller.Addr, Status: 503, Method: "INVITE", Called: number}
		equal(t, "refusals", fmt.Sprint(g.refusals.all()), fmt.Sprint([]sip.Refusal{want}))
	})
}

func TestAwaitedChallengesAreBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, phone, _, _ := office(t, memory)
		for range 600 {
			phone.Invite(number).ExpectFailure(401)
		}
		equal(t, "challenges given up at once", len(g.refusals.all()), 600-512)
		time.Sleep(2 * time.Second)
		equal(t, "challenges given up in the end", len(g.refusals.all()), 600)
	})
}

func TestChallengeThatIsAnsweredAtAnotherNodeIsNoRefusal(t *testing.T) {
	inCluster(t, func(s *site) {
		a, b := s.node("a"), s.node("b")
		phone := s.phone(a, inTheOpen)
		invite := phone.Request("INVITE", "0701740605", offer)
		challenge := phone.Dialog(invite).ExpectFailure(401)
		phone.Target = b.addr
		near := phone.Dialog(phone.Send(phone.Again(invite, siptest.Credentials(challenge, "alice", password, 1))))
		busy(near, s.carrier.Accept())
		time.Sleep(time.Minute)
		equal(t, "refusals", len(s.refusals.all()), 0)
	})
}
