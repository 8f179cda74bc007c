package integration

import (
	"fmt"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func lacks(t *testing.T, m *siptest.Message, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(m.String(), part) {
			t.Errorf("%q is in:\n%s", part, m)
		}
	}
}

func TestHeaderRules(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(rig.Vars{"FirstKeys": `trusted: false, headers: {
      add: {X-Account: "4711", P-Preferred-Identity: "<sip:+46846500400@example.net>"},
      remove: [Allow, Reason, X-Inner, S*], pass: [x-*, P-*, R*]}`})
	extras := func(m *siptest.Message) {
		m.Headers = append(m.Headers, "X-Ticket: 1", "X-Ticket: 2", "X-Inner: 3", "X-Account: forged", "P-Charging-Vector: icid-value=4",
			"Y-Other: 5", "Remote-Party-ID: <tel:+46701740605>;privacy=off", "Record-Route: <sip:127.0.0.1;lr>", "X-Caller: %2B%34%36701740605")
	}
	a := c.office.Invite(stockholm, audio, extras)
	b := connect(a, c.first)
	equal(t, "passed on", fmt.Sprint(b.Invite.All("X-Ticket"), b.Invite.All("P-Charging-Vector")), "[1 2] [icid-value=4]")
	equal(t, "added", fmt.Sprint(b.Invite.All("X-Account"), b.Invite.All("P-Preferred-Identity")), "[4711] [<sip:+46846500400@example.net>]")
	contains(t, "what S* may not remove", b.Invite.Get("Supported"), "100rel")
	lacks(t, b.Invite, "X-Inner", "Y-Other", "Remote-Party-ID", "Record-Route", "Allow:")
	a.Request("BYE")
	a.Expect("200")
	lacks(t, b.Confirm("BYE"), "Reason", "X-")

	a = c.office.Invite(stockholm, audio, extras, siptest.Header("P-Asserted-Identity", "<tel:+46701740605>"), siptest.Header("Privacy", "id"))
	restricted := c.first.Accept()
	lacks(t, restricted.Invite, "1740605", "X-Ticket")
	restricted.Respond(503)
	b = c.second.Accept()
	lacks(t, b.Invite, "X-", "P-Charging-Vector") // that trunk has no rules
	busy(a, b)
}

func TestNoOpenRelay(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t).start(nil)
	third, stranger := c.Peer("udp", "127.0.0.5"), c.Peer("udp", "127.0.0.6")
	elsewhere := third.Addr.String()
	astray := []siptest.Option{
		audio, siptest.Header("Route", "<sip:"+elsewhere+";lr>"), siptest.Header("Record-Route", "<sip:"+elsewhere+";lr>"),
		siptest.Header("Contact", "<sip:"+elsewhere+">"),
	}
	target := "sip:" + stockholm + "@" + elsewhere + ";maddr=127.0.0.5"
	stranger.Invite(target, astray...).ExpectFailure(403)
	stranger.Invite(target, append(astray, siptest.Tag("made-up"))...).ExpectFailure(481)

	via := siptest.Header("Via", "SIP/2.0/UDP "+elsewhere+";branch=z9hG4bKvia;rport;maddr=127.0.0.5;received=127.0.0.5")
	redirected := c.office.Invite(target, append(astray, via)...)
	turnDown(c.first, 302, siptest.Header("Contact", "<sip:"+elsewhere+">"))
	redirected.ExpectFailure(480)

	a := c.office.Invite(target, astray...)
	b := connect(a, c.first)
	stranger.Write(a.NewRequest("BYE").String())
	stranger.Expect("481")
	a.Request("REFER", siptest.Header("Refer-To", "<"+target+">"))
	a.Expect("405")
	b.Request("BYE")
	a.Confirm("BYE")
	third.Ping()
	third.ExpectNothing(0)
}

func TestNothingCrossesByItself(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t)
	c.office = c.Peer("udp", "127.0.0.77")
	c.start(nil)
	a := c.office.Invite(stockholm, audio, siptest.Header("Call-ID", "1@pbx.inner"), siptest.Header("User-Agent", "inner"),
		siptest.Header("P-Asserted-Identity", "<sip:+46846500400@pbx.inner>"), siptest.Header("Call-Info", "<http://inner/>"),
		siptest.Header("From", "\"A\nX-Evil: 2\" <sip:a%0d%0aX-Evil%3a3@pbx.inner>;tag=inner"))
	b := c.first.Accept() // whose parser refuses a stray CR or LF
	lacks(t, b.Invite, "inner", "127.0.0.77", "\nX-Evil")
	b.Respond(486, siptest.Header("Server", "carrier"), siptest.Header("Warning", `399 carrier "x"`))
	lacks(t, a.Expect("486"), "carrier", c.first.Addr.String())
}

func TestFailedLoginsAreSlowed(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	guesser := g.Peer("udp", "127.0.0.2")
	g.Start(softphoneConfig, rig.Vars{"Carrier": g.Peer("udp", "127.0.0.3").URL()})

	long := strings.Repeat("x", 5000)
	guesser.Login(guesser.NewRegister("alice"), long, "fel")
	guesser.Expect("403")
	equal(t, "the user in the log", g.ExpectLog("authentication failed")["user"], any(long[:64]))
	for range 5 {
		guesser.Login(guesser.NewRegister("alice"), "alice", "fel")
		guesser.Expect("403")
	}
	guesser.Login(guesser.NewRegister("alice"), "alice", "hemligt") // or the answer would tell that it is right
	if wait := guesser.Expect("503").Get("Retry-After"); wait == "" {
		t.Error("no Retry-After")
	}
	startAlice(t, g, "udp")
}

func TestCredentialsServeOnce(t *testing.T) {
	t.Parallel()
	g := rig.NewGateway(t)
	phone, carrier := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.3")
	g.Start(softphoneConfig, rig.Vars{"Carrier": carrier.URL()})
	invite := phone.Login(phone.NewRequest("INVITE", stockholm, audio), "alice", "hemligt")
	busy(phone.Dialog(invite), carrier.Accept())
	for _, p := range []*siptest.Peer{phone, g.Peer("udp", "127.0.0.4")} {
		challenge := p.Invite(stockholm, audio, siptest.Header("Authorization", invite.Get("Authorization"))).ExpectFailure(401)
		contains(t, "the challenge", challenge.Get("WWW-Authenticate"), "stale=true")
	}
}

func TestBadInputFailsItsCallAlone(t *testing.T) {
	t.Parallel()
	c := newTwoCarriers(t)
	c.first = c.Peer("tcp", "127.0.0.3")
	c.start(nil)
	a := c.office.Invite(stockholm, audio)
	b := connect(a, c.first)

	nested := siptest.Part("text/plain", "x")
	for i := range 5 {
		inner := (&siptest.Message{}).With(nested)
		boundary := fmt.Sprint("b", i)
		nested = siptest.Part("multipart/mixed;boundary="+boundary,
			"--"+boundary+"\r\nContent-Type: "+inner.Get("Content-Type")+"\r\n\r\n"+inner.Body+"\r\n--"+boundary+"--\r\n")
	}
	var parts []siptest.Option
	for range 33 {
		parts = append(parts, siptest.Part("text/plain", "x"))
	}
	for _, bad := range []struct {
		number  string
		options []siptest.Option
		status  int
		warning string
	}{
		{stockholm, []siptest.Option{audio, siptest.ISUP("01 00 20 01 0a 03 02 09 7f 83")}, 400, "IAM"},
		{stockholm, []siptest.Option{audio, siptest.ISUP(anm)}, 400, "not IAM"},
		{stockholm, parts, 400, "32 parts"},
		{stockholm, []siptest.Option{nested}, 400, "deep"},
		{"+46" + strings.Repeat("8", 600), []siptest.Option{audio}, 484, "15 digits"},
		{stockholm, []siptest.Option{siptest.Part("text/plain", strings.Repeat("x", 70000))}, 513, "65507"},
		{stockholm, []siptest.Option{siptest.Header("Subject", strings.Repeat("x", 70000))}, 513, "65507"},
	} {
		// The peer acknowledges the refusal, which would otherwise come again on a new connection.
		refusal := c.first.Invite(bad.number, bad.options...).ExpectFailure(bad.status)
		contains(t, "Warning", refusal.Get("Warning"), bad.warning)
		c.first.Disconnect()
	}

	a.Request("BYE")
	a.Expect("200")
	b.Confirm("BYE")
}
