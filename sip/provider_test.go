package sip_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/sip"
)

var (
	login       = sip.Login{User: "kund", Password: password}
	askedByUAS  = siptest.Header("WWW-Authenticate", `Digest realm="r", nonce="1", qop="auth"`)
	askedByHop  = siptest.Header("Proxy-Authenticate", `Digest realm="p", nonce="2"`)
	credentials = []string{"Authorization", "Proxy-Authorization"}
)

func TestInviteAnswersProxyAndServer(t *testing.T) {
	inMemory(t, "then cancelled", func(t *testing.T) {
		g, caller, called := pair(t, memory, plain, sipI)
		g.trunks[1].Login = login
		g.start()
		a := caller.Invite(number, offer)
		refuse(called, 407, askedByHop)
		refuse(called, 401, askedByUAS)
		b := called.Accept()
		for _, name := range credentials {
			equal(t, name, b.Invite.Param(name, "username"), "kund")
		}
		b.Respond(100)
		a.Cancel()
		a.Expect("200 CANCEL")
		a.ExpectFailure(487)
		equal(t, "CSeq of the CANCEL", cancelled(b).CSeq(), 3)
	})
}

func TestUserIsNeverGivenTheLogin(t *testing.T) {
	inMemory(t, memory, func(t *testing.T) {
		g := newGateway(t, memory)
		caller, phone := g.peer(), g.peerAt("127.0.0.2")
		g.trunk("a", plain, caller)
		phones := g.trunk("b", plain)
		phones.Login, phones.Users = login, []sip.User{{Name: "alice", Password: password}}
		g.route("a", "b")
		g.start()
		phone.Register("alice", password)
		a := caller.Invite("alice", offer)
		refuse(phone, 401, askedByUAS)
		a.ExpectFailure(403)
	})
}

func TestRegistrationMovesOnAndIsRefreshed(t *testing.T) {
	inMemory(t, memory, func(t *testing.T) {
		g := newGateway(t, memory)
		first, second := g.peer(), g.peer()
		trunk := g.trunk("b", plain, first, second)
		trunk.Login, trunk.Login.Register = login, true
		g.start()

		first.Respond(first.Expect("REGISTER"), 503)
		second.Respond(second.Expect("REGISTER"), 423, siptest.Header("Min-Expires", "3600"))
		again := second.Expect("REGISTER")
		equal(t, "Expires", again.Get("Expires"), "3600")
		second.Respond(again, 200, siptest.Header("Contact", "<sip:other@192.0.2.1>;expires=9", again.Get("Contact")+";expires=400"))
		synctest.Wait()
		equal(t, "registered with the second", g.server.Peers("b")[1].Registered, true)

		start := time.Now()
		first.Respond(first.Expect("REGISTER"), 200)
		equal(t, "the time to the refresh", time.Since(start), 200*time.Second)
		synctest.Wait()
		equal(t, "back with the first", g.server.Peers("b")[0].Registered, true)
	})
}

func TestSilentPeerGoesDown(t *testing.T) {
	inMemory(t, memory, func(t *testing.T) {
		g, caller, called := pair(t, memory, plain, plain)
		g.trunks[1].Probe.Interval = 20 * time.Minute
		called.Patience = time.Hour
		g.start()
		for _, want := range []sip.Health{sip.Unknown, sip.Down} {
			called.Expect("OPTIONS")
			time.Sleep(time.Minute)
			equal(t, "health", g.server.Peers("b")[0].Health, want)
		}
		released(t, caller.Invite(number, offer).ExpectFailure(503), plain, 38)
	})
}
