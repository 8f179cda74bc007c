package sip_test

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/internal/test/siptest"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

const password = "correct horse"

// office returns a gateway between a carrier and the users alice, who has
// number, and bob. Its two phones have not registered.
func office(t *testing.T, network string) (g *gateway, phone, second, carrier *siptest.Peer) {
	g = newGateway(t, network)
	phone, second, carrier = g.peer(), g.peer(), g.peerAt("127.0.0.2")
	g.trunk("carrier", sipI, carrier)
	g.trunk("phones", interwork.Profile{Plan: swedish}).Users = []sip.User{
		{Name: "alice", Password: password, Number: must(plain.Parse(number))},
		{Name: "bob", Password: password},
	}
	g.route("carrier", "phones")
	g.route("phones", "phones")
	g.route("phones", "carrier")
	g.routes[2].Prefix = "+467"
	g.start()
	return g, phone, second, carrier
}

func dialAs(p *siptest.Peer, user, to string, options ...siptest.Option) *siptest.Dialog {
	return p.Dialog(p.Login(p.NewRequest("INVITE", to, append(options, offer)...), user, password))
}

func (g *gateway) registered() int { return len(g.server.Registrations("phones")) }

func TestUserCallsAndIsCalled(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		g, alice, bob, carrier := office(t, network)
		equal(t, "Contact", alice.Register("alice", password, siptest.Header("Expires", "600")).Get("Contact"), "<"+alice.Contact()+">;expires=600")
		bob.Register("bob", password)
		equal(t, "user", g.server.Registrations("phones")[0].User, "alice")
		equal(t, "status of a registered phone's OPTIONS", alice.Ping().Status(), 200)

		a := dialAs(alice, "alice", "0701740605", siptest.Header("P-Asserted-Identity", "<tel:+46846500499>"))
		b := carrier.Accept()
		contains(t, "P-Asserted-Identity", b.Invite.Get("P-Asserted-Identity"), number)
		contains(t, "the IAM's called number", b.Invite.ISUP(), "07 71 04 06 05")
		alice.Send(a.Invite) // a repeat is no replay
		pickUp(a, b)
		hangUp(b, a)

		for _, dial := range []func() *siptest.Dialog{
			func() *siptest.Dialog { return carrier.Invite(number, offer, siptest.ISUP(iam)) },
			func() *siptest.Dialog { return dialAs(bob, "bob", "alice") },
			func() *siptest.Dialog { return dialAs(bob, "bob", "0846500412") },
		} {
			a, b = dial(), alice.Accept()
			equal(t, "Request-URI", b.Invite.URI(), alice.Contact())
			equal(t, "body", b.Invite.Body, offerSDP)
			pickUp(a, b)
			putOnHold(t, b, a)
			hangUp(a, b)
		}
	})
}

func TestUserIsDeclinedAndNeverForbidden(t *testing.T) {
	_, alice, _, carrier := office(t, udp)
	a, b := dialAs(alice, "alice", "0701740605"), carrier.Accept()
	b.Respond(403, siptest.ISUP(rel(57)))
	b.Expect("ACK")
	released(t, a.ExpectFailure(603), plain, 57)
}

func TestUserWhoCannotBeCalled(t *testing.T) {
	_, _, _, carrier := office(t, udp)
	released(t, carrier.Invite(number, offer).ExpectFailure(480), sipI, 20)
	released(t, carrier.Invite("+46846500499", offer).ExpectFailure(404), sipI, 1)
}

func TestWrongCredentials(t *testing.T) {
	g, phone, _, _ := office(t, udp)
	for user, guess := range map[string]string{"alice": "wrong", "nobody": password, "": ""} {
		phone.Login(phone.NewRegister("alice"), user, guess)
		phone.Expect("403")
		phone.Dialog(phone.Login(phone.NewRequest("INVITE", "0701740605", offer), user, guess)).ExpectFailure(403)
	}
	equal(t, "registrations", g.registered(), 0)
	equal(t, "calls", len(g.ended()), 0)
	equal(t, "transactions", g.server.Transactions(), 0)
	equal(t, "status of an unregistered phone's OPTIONS", phone.Ping().Status(), 403)
}

func TestNonce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, phone, _, elsewhere := office(t, memory)
		req := phone.Send(phone.NewRegister("alice"))
		challenge := phone.Expect("401")
		for name, want := range map[string]string{"realm": sip.DefaultRealm, "qop": "auth", "algorithm": "MD5", "stale": ""} {
			equal(t, name, challenge.Param("WWW-Authenticate", name), want)
		}
		try := func(p *siptest.Peer, count int, want string) {
			t.Helper()
			req = p.Send(p.Again(req, siptest.Credentials(challenge, "alice", password, count)))
			res := p.Expect(want)
			if want == "401" {
				equal(t, "stale", res.Param("WWW-Authenticate", "stale"), "true")
			}
		}
		try(phone, 1, "200")
		try(phone, 1, "401")
		try(phone, 2, "200")
		phone.Send(phone.Again(req, siptest.Header("Call-ID", "replayed")))
		phone.Expect("401")
		try(elsewhere, 3, "401")

		time.Sleep(5*time.Minute - time.Second)
		try(phone, 2, "401")
		try(phone, 3, "200")
		time.Sleep(time.Second)
		try(phone, 4, "401")
	})
}

func TestRepeatedRegister(t *testing.T) {
	_, phone, _, _ := office(t, udp)
	req := phone.Login(phone.NewRegister("alice"), "alice", password)
	ok := phone.Expect("200")
	phone.Send(req)
	phone.ExpectRepeat(ok)
}

func TestWhatAUserMayRegister(t *testing.T) {
	for name, c := range map[string]struct {
		option siptest.Option
		status int
	}{
		"own number":         {siptest.Header("To", "<sip:0846500412@example.com>"), 200},
		"own name, escaped":  {siptest.Header("To", "<sip:%61lice@example.com>"), 200},
		"another's name":     {siptest.Header("To", "<sip:bob@example.com>"), 403},
		"another number":     {siptest.Header("To", "<sip:+46846500499@example.com>"), 403},
		"nobody":             {siptest.Header("To", "<sip:example.com>"), 403},
		"malformed Contact":  {siptest.Header("Contact", "<sip:a@invalid>", "<sip:b"), 400},
		"* with an expiry":   {siptest.Header("Contact", "*"), 400},
		"unknown extensions": {siptest.Header("Require", "gruu"), 420},
	} {
		t.Run(name, func(t *testing.T) {
			g, phone, _, _ := office(t, udp)
			phone.Login(phone.NewRegister("alice", c.option), "alice", password)
			phone.Expect(fmt.Sprint(c.status))
			equal(t, "registered", g.registered() > 0, c.status == 200)
		})
	}
}

func TestRegistrationEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, phone, second, carrier := office(t, memory)
		contact := "<" + phone.Contact() + ">"
		equal(t, "longest expiry", phone.Register("alice", password, siptest.Header("Expires", "86400")).Param("Contact", "expires"), "3600")
		phone.Register("alice", password, siptest.Header("Expires", "600"), siptest.Header("Contact", contact+";expires=60"))
		time.Sleep(59 * time.Second)
		equal(t, "expiry in a query", phone.Register("alice", password, siptest.Without("Contact")).Param("Contact", "expires"), "1")
		time.Sleep(time.Second)
		carrier.Invite(number, offer).ExpectFailure(480)

		phone.Register("alice", password)
		second.Register("alice", password)
		left := phone.Register("alice", password, siptest.Header("Expires", "0"))
		equal(t, "what is left", routeSet(left, "Contact"), "<"+second.Contact()+">;expires=3600")
		phone.Register("alice", password, siptest.Header("Expires", "0"), siptest.Header("Contact", "*"))
		equal(t, "registrations", g.registered(), 0)
		carrier.Invite(number, offer).ExpectFailure(480)
	})
}

func TestOvertakenRegister(t *testing.T) {
	g, phone, _, _ := office(t, udp)
	phone.Register("alice", password, siptest.Header("Call-ID", "1"), siptest.Header("CSeq", "10 REGISTER"))
	phone.Login(phone.NewRegister("alice", siptest.Header("Call-ID", "1"), siptest.Header("Expires", "0")), "alice", password)
	phone.Expect("400")
	equal(t, "registrations", g.registered(), 1)
}

func TestSeveralContacts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, older, latest, carrier := office(t, memory)
		older.Register("alice", password)
		equal(t, "contacts", len(latest.Register("alice", password).All("Contact")), 2)
		a := carrier.Invite(number, offer)
		latest.Accept() // and stays silent
		b := older.Accept()
		pickUp(a, b)
		hangUp(a, b)

		for i := range 20 {
			latest.Register("alice", password, siptest.Header("Contact", fmt.Sprintf("<sip:%d@invalid>", i)))
		}
		equal(t, "registrations", g.registered(), 8)
	})
}

func TestSeveralAccountsOnOnePhone(t *testing.T) {
	_, phone, _, _ := office(t, udp)
	phone.Register("alice", password)
	phone.Register("bob", password)
	phone.Register("bob", password, siptest.Header("Expires", "0"))
	equal(t, "status of OPTIONS", phone.Ping().Status(), 200)
}

// This also serves a phone behind NAT, whose Contact nobody else can reach.
func TestUserIsReachedAtTheSourceAlone(t *testing.T) {
	onEach(t, func(t *testing.T, network string) {
		_, phone, third, carrier := office(t, network)
		contact := siptest.Header("Contact", "<"+third.Contact()+">")
		phone.Register("alice", password, contact)
		a := carrier.Invite(number, offer)
		b := phone.Accept()
		b.Respond(200, answer, contact)
		b.Expect("ACK")
		a.Expect("200")
		a.Ack()
		hangUp(a, b)

		a, b = dialAs(phone, "alice", "0701740605", contact), carrier.Accept()
		pickUp(a, b)
		hangUp(b, a)
	})
}
