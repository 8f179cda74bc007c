package integration

import (
	"strconv"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// providerScript challenges every request but an ACK, within a dialog too. It
// registers an account, and proxies calls to one peer.
const providerScript = `
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "xlog.so"
loadmodule "siputils.so"
loadmodule "textops.so"
loadmodule "auth.so"
loadmodule "usrloc.so"
loadmodule "registrar.so"
modparam("auth", "algorithm", "{{.Algorithm}}")
modparam("auth", "nonce_count", 1)
modparam("registrar", "min_expires", 1)
modparam("registrar", "max_expires", 2)
request_route {
	t_check_trans(); # which absorbs a repeat, and the ACK of a challenge
	if (is_method("REGISTER")) {
		if (!pv_www_authenticate("provider", "hemligt", "0")) { www_challenge("provider", "1"); exit; }
		save("location");
		xwarn("registered $au as $tu at $ct, CSeq $cs\n");
		exit;
	}
	if (!is_method("ACK")) {
		if (!pv_proxy_authenticate("provider", "hemligt", "0")) { t_newtran(); proxy_challenge("provider", "1"); exit; }
		consume_credentials();
	}
	if (has_totag()) {
		if (loose_route()) { t_relay(); }
		exit;
	}
	record_route();
	$du = "sip:{{.Called}}";
	t_relay();
}
`

func startProvider(t *testing.T, algorithm, login string) (twoCarriers, *rig.Kamailio) {
	t.Helper()
	c, provider := newTwoCarriers(t), rig.NewKamailio(t)
	provider.Start(providerScript, rig.Vars{"Algorithm": algorithm, "Called": c.first.Addr.String()})
	return c.start(rig.Vars{"First": strconv.Quote(provider.URL()), "To": "first", "FirstKeys": "login: {user: kund, register: true, " + login + "}"}), provider
}

func TestLoginAtKamailio(t *testing.T) {
	t.Parallel()
	for _, algorithm := range []string{"MD5", "SHA-256"} {
		t.Run(algorithm, func(t *testing.T) {
			t.Parallel()
			c, provider := startProvider(t, algorithm, "password: hemligt")
			c.ExpectAddresses("first", provider.URL()+" unknown registered")

			a := c.office.Invite(stockholm, audio)
			b := connect(a, c.first)
			a.Request("INVITE", siptest.SDP(siptest.Audio(4000, "sendonly")))
			again := b.Expect("INVITE")
			b.Respond(200, siptest.SDP(siptest.Audio(4000, "recvonly")))
			a.Expect("200")
			a.Ack()
			equal(t, "CSeq of the ACK", b.Expect("ACK").CSeq(), again.CSeq())
			a.Request("BYE")
			contains(t, "the REL", b.Confirm("BYE").ISUP(), "0c 02")
			c.ExpectIdle()
			provider.Expect("registered kund as sip:kund@" + provider.Addr.String() + " at <sip:kund@" + c.SIP.String() + ">, CSeq 4") // a refresh
		})
	}
}

func TestWrongLoginAtKamailio(t *testing.T) {
	t.Parallel()
	for name, login := range map[string]string{"password": "password: fel", "realm": "password: hemligt, realm: other"} {
		t.Run(name, func(t *testing.T) {
			c, _ := startProvider(t, "MD5", login)
			equal(t, "why", c.ExpectLog("cannot register")["error"], "the peer answered 401 Unauthorized")
			refusal := c.office.Invite(stockholm, audio).ExpectFailure(403)
			equal(t, "the challenge that the caller sees", refusal.Get("Proxy-Authenticate"), "")
		})
	}
}
