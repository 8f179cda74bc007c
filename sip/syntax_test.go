package sip_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// Each form is one that equipment sends and sipgo's own parsers reject or mangle.
func TestFormsOfInvite(t *testing.T) {
	replace := func(oldNew ...string) func(string) string { return strings.NewReplacer(oldNew...).Replace }
	add := func(line string) func(string) string { return replace("Max-Forwards:", line+"\r\nMax-Forwards:") }
	for name, edit := range map[string]func(string) string{
		"tel URI":                       replace("INVITE sip:"+number+"@invalid", "INVITE tel:+46-8-465-004-12"),
		"parameters in the user":        replace("INVITE sip:"+number, "INVITE sip:"+number+";npdi;y=+4699;x=a:b"),
		"escaped user":                  replace("INVITE sip:+", "INVITE sip:%2B"),
		"IPv6 in a URI parameter":       replace("@invalid SIP/2.0", "@invalid;maddr=[::1] SIP/2.0"),
		"headers in a URI":              add("Route: <sip:invalid;lr?X=y>"),
		"compact names":                 replace("Via:", "v:", "From:", "f:", "To:", "t:", "Call-ID:", "i:", "Contact:", "m:", "Content-Type:", "c:", "Content-Length:", "l:"),
		"compact names of extensions":   add("k: timer\r\nx: 1800"),
		"names in any case":             replace("Via:", "VIA:", "From:", "from :", "Call-ID:", "call-id:", "Content-Type: application/sdp", "CONTENT-TYPE:Application/SDP"),
		"blanks around parameters":      replace(";tag=", " ; tag = ", ";branch", " ;branch", ";rport", "; rport"),
		"parameters in upper case":      replace(";tag=", ";TAG=", ";branch=", ";BRANCH=", ";rport", ";RPORT"),
		"blanks in Via":                 replace("Via: SIP/2.0/", "Via: SIP / 2.0 / "),
		"quoted comma in Via":           replace(";rport", `;rport;oc;oc-algo="loss,rate"`),
		"two blanks in CSeq":            replace("CSeq: 1 ", "CSeq: 1  "),
		"folded headers":                replace(";tag=", "\r\n ;tag=", "Content-Length: ", "Content-Length:\r\n\t"),
		"malformed Referred-By":         add("Referred-By: <<"),
		"two Contacts":                  replace(">\r\nContent-Type", ">, <sip:second@invalid>\r\nContent-Type"),
		"leading CRLF":                  func(text string) string { return "\r\n" + text },
		"octets beyond Content-Length":  func(text string) string { return text + "\r\n\x00" },
		"no Max-Forwards":               replace("Max-Forwards: 70\r\n", ""),
		"separators in a display name":  replace("From: <", `From: "a \"<b>\"; c, d" <`),
		"a branch without magic cookie": replace("z9hG4bK", ""),
		"bare LF": func(text string) string {
			head, body, _ := strings.Cut(text, "\r\n\r\n")
			return strings.ReplaceAll(head, "\r\n", "\n") + "\n\n" + body
		},
	} {
		t.Run(name, func(t *testing.T) {
			onSockets(t, func(t *testing.T, network string) {
				_, caller, called := started(t, network, plain, sipI)
				a := caller.Dialog(caller.NewRequest("INVITE", "sip:"+number+"@invalid", offer))
				text := edit(a.Invite.String())
				equal(t, "the edit had no effect", text == a.Invite.String(), false)
				caller.Write(text)

				b := called.Accept()
				contains(t, "IAM", b.Invite.ISUP(), calledParty)
				equal(t, "offer", b.Invite.SDP(), offerSDP)
				pickUp(a, b)
				a.Request("OPTIONS")
				a.Expect("200 OPTIONS")
				equal(t, "the BYE's target", hangUp(b, a).URI(), caller.Contact())
			})
		})
	}
}

func TestStatusLineWithoutPhrase(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a := caller.Invite(number, offer)
	b := called.Accept()
	b.Respond(180, siptest.StartLine("SIP/2.0 180"))
	equal(t, "status line", a.Expect("180").StartLine, "SIP/2.0 180 Ringing")
	busy(a, b)
}

func TestEndOfOneForkIsNotPassedOn(t *testing.T) {
	g, caller, called := started(t, udp, sipI, plain)
	a, b := ring(caller, called)
	b.Respond(199)
	g.quiet()
	busy(a, b)
}

func TestAssertedURIWithoutBracketsKeepsItsParameters(t *testing.T) {
	_, caller, called := started(t, udp, plain, sipI)
	a := caller.Invite(number, offer, siptest.Header("P-Asserted-Identity", "tel:+46701740605;cpc=payphone"))
	b := called.Accept()
	equal(t, "the category", strings.Fields(b.Invite.ISUP())[4], "0f")
	busy(a, b)
}

func TestHashIsEscaped(t *testing.T) {
	_, caller, called := started(t, udp, plain, plain)
	for _, dialled := range []string{"*21%23", "*21#"} {
		a := caller.Invite(dialled, offer)
		b := called.Accept()
		contains(t, "Request-URI", b.Invite.URI(), "sip:*21%23@")
		busy(a, b)
	}
}

func TestWithheldNumberIsInNoHeader(t *testing.T) {
	untrusted := plain
	untrusted.Trusted = false
	g, caller, called := pair(t, udp, plain, sipI)
	outside := g.peer()
	g.trunk("outside", untrusted, outside)
	g.route("a", "outside")
	g.routes[1].Prefix = "+44"
	g.start()
	options := []siptest.Option{
		offer, siptest.Line("privacy: none"), siptest.Line("PRIVACY: id"),
		siptest.Line(`p-asserted-identity: "Doe, J" <sip:doe@invalid>, <tel:+46701740605>`),
		siptest.Line("P-Preferred-Identity: <tel:+46701740605>"), siptest.Line("Diversion: <tel:+46701740605>"),
		siptest.Header("From", "<sip:+46701740605@invalid>;tag=1"),
	}

	a, b := caller.Invite(number, options...), called.Accept()
	contains(t, "the restricted number on a trusted trunk", b.Invite.ISUP(), "0a 07 83 17 07 71 04 06 05")
	busy(a, b)
	a, b = caller.Invite("+442079460000", options...), outside.Accept()
	equal(t, "the number is shown", strings.Contains(b.Invite.String(), "1740605"), false)
	busy(a, b)
}

func TestMalformedRequestHarmsNoCall(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		g, caller, called := started(t, network, sipI, sipI)
		a, b := connect(caller, called)
		for warning, option := range map[string]siptest.Option{
			"no Call-ID":     siptest.Without("Call-ID"),
			"header From":    siptest.Without("From"),
			"header To":      siptest.Header("To", "<sip:open"),
			"bad number":     siptest.Header("CSeq", "4294967296 INVITE"),
			"another method": siptest.Header("CSeq", "1 BYE"),
			"header line":    siptest.Line("no colon"),
			"Request-URI":    siptest.StartLine("INVITE sip:a@invalid:port SIP/2.0"),
		} {
			caller.Request("INVITE", number, offer, option)
			contains(t, "Warning", caller.Expect("400").Get("Warning"), warning)
		}
		caller.Request("INVITE", number, offer, siptest.StartLine("INVITE tel:"+number+" SIP/3.0"))
		caller.Expect("505")
		bye := a.Request("BYE", siptest.Line("no colon"))
		equal(t, "To", a.Expect("400").Get("To"), bye.Get("To"))

		// Nobody can be told of these.
		caller.Write("GET / HTTP/1.1\r\nHost: invalid\r\n\r\n")
		caller.Write("\x00\x00\x00\x00")
		caller.Write("\r\n\r\n")
		caller.Request("INVITE", number, siptest.Without("Via"))
		caller.Request("ACK", number, siptest.Without("From"))
		caller.Respond(a.Invite, 200, siptest.StartLine("SIP/2.0 999 Odd"))
		caller.Respond(a.Invite, 200)
		g.quiet()

		if network == tcp {
			equal(t, "the connection", hangUp(b, a).Source, g.addr) // and no new one from the gateway
			equal(t, "connections", caller.Connections(), 1)
			return
		}
		text := caller.NewRequest("INVITE", number, offer).String()
		caller.Write(text[:len(text)-1])
		contains(t, "Warning", caller.Expect("400").Get("Warning"), "shorter than Content-Length")
		hangUp(b, a)
	})
}

// Only an INVITE or INFO can be refused for its body. All else says enough without it.
func TestMalformedBodyCountsAsNone(t *testing.T) {
	for name, body := range map[string]siptest.Option{
		"truncated ISUP":   siptest.ISUP("06 16"),
		"bad pointer":      siptest.ISUP("0c 7f 00 02 80 90"),
		"ISUP out of turn": siptest.ISUP(iam),
		"no boundary":      siptest.Part("multipart/mixed", "v=0"),
	} {
		t.Run(name, func(t *testing.T) {
			_, caller, called := started(t, udp, sipI, sipI)
			a := caller.Invite(number, offer, siptest.ISUP(iam))
			b := called.Accept()
			b.Respond(180, body)
			carries(t, a.Expect("180"), plain, sipI, acm)
			b.Respond(200, body)
			carries(t, a.Expect("200"), plain, sipI, anm)
			a.Ack(body)
			b.Expect("ACK")
			released(t, hangUp(a, b, body), sipI, 16)

			a = caller.Invite(number, offer, siptest.ISUP(iam))
			refuse(called, 486, body)
			released(t, a.ExpectFailure(486), sipI, 17)
		})
	}
}

func TestEmergencyCallSurvivesItsBody(t *testing.T) {
	_, caller, called := started(t, udp, sipI, plain)
	for _, body := range []siptest.Option{siptest.ISUP("01 00"), siptest.Part("multipart/mixed", "v=0")} {
		a := caller.Invite("112", body)
		b := called.Accept()
		contains(t, "Request-URI", b.Invite.URI(), "sip:112@")
		busy(a, b)
	}
}

func TestLargeMessages(t *testing.T) {
	onSockets(t, func(t *testing.T, network string) {
		_, caller, called := started(t, network, sipI, sipI)
		sizes := []int{1400, 8000} // some systems send no larger datagram
		if runtime.GOOS == "linux" {
			sizes = append(sizes, 33_000)
		}
		for _, size := range sizes {
			sdp := siptest.Audio(4000, "x-padding:"+strings.Repeat("x", size))
			a := caller.Invite(number, siptest.SDP(sdp), siptest.ISUP(iam))
			b := called.Accept()
			equal(t, "offer", b.Invite.SDP(), sdp)
			b.Respond(200, siptest.SDP(sdp))
			equal(t, "answer", a.Expect("200").SDP(), sdp)
			a.Ack()
			b.Expect("ACK")
			hangUp(a, b)
		}
	})
}
