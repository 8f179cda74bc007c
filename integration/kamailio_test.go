package integration

import (
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// proxyScript record-routes each call to a target, and perhaps forks it to a
// second. It logs what its module sipt reads in an IAM, and each later request.
const proxyScript = `
loadmodule "kex.so"
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "xlog.so"
loadmodule "corex.so"
loadmodule "textops.so"
loadmodule "siputils.so"
loadmodule "sipt.so"

request_route {
	if (is_method("CANCEL")) { if (t_check_trans()) t_relay(); exit; }
	if (has_totag()) {
		if (loose_route()) { xwarn("routed $rm\n"); t_relay(); exit; }
		if (is_method("ACK") && t_check_trans()) { t_relay(); exit; }
		sl_send_reply("404", "No Route");
		exit;
	}
	if (sipt_has_isup_body()) {
		xwarn("IAM called=$sipt(called_party_number)/$sipt(called_party_number.nai) calling=$sipt(calling_party_number)/$sipt(calling_party_number.nai) presentation=$sipt(calling_party_number.presentation) screening=$sipt(calling_party_number.screening) category=$sipt(cpc) hops=$sipt(hop_counter).\n");
		if ($rU == "+46701740606") {
			xwarn("diverted from=$sipt(redirecting_number) first=$sipt(original_called_number) reason=$sipt(redirection_information.reason).\n");
		}
	}
	record_route();
	$ru = "sip:" + $rU + "@{{.Target}}";
	{{if .Fork}}append_branch("sip:fork@{{.Fork}}");{{end}}
	t_relay();
}
`

func TestKamailioReadsOurIAMAndStaysOnThePath(t *testing.T) {
	t.Parallel()
	g, proxy := rig.NewGateway(t), rig.NewKamailio(t)
	office, exchange := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	proxy.Start(proxyScript, rig.Vars{"Target": exchange.Addr.String(), "Fork": ""})
	g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": proxy.URL()})

	a := office.Invite("0701740605", audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500401>"), siptest.Header("Privacy", "id"))
	b := exchange.Accept()
	equal(t, "what sipt reads", proxy.Expect(`IAM (.*)\.`)[1], "called=701740605/3 calling=846500401/3 presentation=1 screening=3 category=10 hops=30")

	b.Respond(183, audio, siptest.ISUP(acm), siptest.Reliable(1), allowUpdate)
	b.Confirm("PRACK")
	a.Expect("180")
	b.Respond(200, siptest.ISUP(anm))
	b.Expect("ACK")
	a.Expect("200")
	a.Ack()
	a.Request("UPDATE", onHold)
	b.Confirm("UPDATE", audio)
	a.Expect("200 UPDATE")
	b.Exchange("BYE", siptest.ISUP(relNormal))
	a.Confirm("BYE")
	proxy.Expect(`(?s)routed PRACK.*routed ACK.*routed UPDATE.*routed BYE`)
	g.ExpectIdle()
}

func TestCallFromBehindKamailio(t *testing.T) {
	t.Parallel()
	g, proxy := rig.NewGateway(t), rig.NewKamailio(t)
	phone, carrier := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	phone.Target = proxy.Addr
	proxy.Start(proxyScript, rig.Vars{"Target": g.SIP.String(), "Fork": ""})
	g.Start(officeConfig, rig.Vars{"Office": proxy.URL(), "Carrier": carrier.URL()})

	a := phone.Invite("0701740605", audio)
	b := connect(a, carrier)
	b.Exchange("BYE", siptest.ISUP(relNormal))
	equal(t, "where the BYE came from", a.Confirm("BYE").Source, proxy.Addr)
	proxy.Expect(`(?s)routed ACK.*routed BYE`)
	g.ExpectIdle()
}

func TestKamailioForksAndBothAnswer(t *testing.T) {
	t.Parallel()
	g, proxy := rig.NewGateway(t), rig.NewKamailio(t)
	office, left, right := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	proxy.Start(proxyScript, rig.Vars{"Target": left.Addr.String(), "Fork": right.Addr.String()})
	g.Start(officeConfig, rig.Vars{"Office": office.URL(), "Carrier": proxy.URL()})

	a, loser, winner := office.Invite("0701740605", audio), left.Accept(), right.Accept()
	loser.Respond(183, audio, siptest.Reliable(1), siptest.Tag("loser"))
	prack := loser.Confirm("PRACK")
	early := a.Expect("183")
	winner.Respond(200, siptest.SDP(siptest.Audio(6000)))
	winner.Expect("ACK")
	ok := a.Expect("200")
	equal(t, "the winner's media", ok.SDP(), siptest.Audio(6000))
	equal(t, "they are in a dialog of their own", ok.Get("To") != early.Get("To"), true)
	a.Ack()

	loser.Confirm("CANCEL")
	loser.Respond(200, siptest.Tag("loser"))
	loser.Expect("ACK")
	equal(t, "the BYE's CSeq follows the PRACK's", loser.Confirm("BYE").CSeq() > prack.CSeq(), true)
	a.Exchange("BYE")
	winner.Confirm("BYE")
	g.ExpectIdle()
}

func TestKamailioReadsOurDiversion(t *testing.T) {
	t.Parallel()
	g, proxy := rig.NewGateway(t), rig.NewKamailio(t)
	office, exchange := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	proxy.Start(proxyScript, rig.Vars{"Target": exchange.Addr.String(), "Fork": ""})
	g.Start(dialogConfig, rig.Vars{"Office": office.URL(), "Carrier": proxy.URL(), "Keys": "redirects: routes"})

	a, desk := office.Invite("+46846500412", audio), office.Accept()
	desk.Respond(302, siptest.Header("Contact", "<sip:0701740606@127.0.0.1>"))
	desk.Expect("ACK")
	a.Expect("181")
	b := connect(a, exchange)
	equal(t, "what sipt reads", proxy.Expect(`diverted (.*)\.`)[1], "from=846500412 first=846500412 reason=3")
	a.Exchange("BYE")
	b.Confirm("BYE")
	g.ExpectIdle()
}
