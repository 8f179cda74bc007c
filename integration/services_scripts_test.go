package integration

import (
	"strings"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// Written out from Q.763, like the other fixtures.
const (
	desk = "+46846500401" // whom iam calls

	// From 08-465 004 99 unconditionally, and then from 070-174 06 07, busy and restricted.
	divertedTwice = "28 07 83 10 48 56 00 94 09  0b 07 83 14 07 71 04 06 07  13 02 33 12 "
	located       = "81 0a 03 81 54 61 23 0c d9 49 1a 5f " // 59.3293° N, 18.0686° E, within 109 m
	helloISUP     = "20 03 04 48 69 "
	helloSIP      = "044869;encoding=hex;purpose=isdn-uui;content=isdn-uui"
	cpgHold       = "2c 02 01 2c 01 f9 00"
	cpgRetrieval  = "2c 02 01 2c 01 fa 00"
)

// iamAnd is iam with further parameters.
func iamAnd(parameters string) siptest.Option {
	return siptest.ISUP(strings.TrimSuffix(iam, "00") + parameters + " 00")
}

// conveying is an offer with a place, which at 59.3293 is that of located, and a rule on its retransmission.
func conveying(latitude, allowed string) []siptest.Option {
	return []siptest.Option{audio, siptest.Header("Geolocation", "<cid:here@example.net>"), siptest.Part("application/pidf+xml\r\nContent-ID: <here@example.net>",
		`<presence><geopriv><location-info><Circle><pos>`+latitude+` 18.0686</pos><radius>100</radius></Circle></location-info>`+
			`<usage-rules><retransmission-allowed>`+allowed+`</retransmission-allowed></usage-rules></geopriv></presence>`)}
}

func clearDown(by, other *siptest.Dialog) {
	by.Request("BYE")
	by.Expect("200 BYE")
	other.Confirm("BYE")
}

var services = []script{
	{"diversion from SIP", func(w wire) {
		a := w.office.Invite(mobile, audio, siptest.Header("Diversion", "<tel:+46701740607>;reason=user-busy;privacy=full", "<sip:46500499@pbx>;reason=unconditional"))
		b := w.carrier.Accept()
		w.shows(b.Invite, "isup.original_called_number=846500499", "isup.redirecting=701740607", "isup.address_presentation_restricted_indicator=0,1",
			"isup.redirecting_ind=3", "isup.original_redirection_reason=3", "isup.redirection_counter=2", "isup.redirection_reason=1")
		b.Respond(183, siptest.ISUP("06 12 14 01  36 01 12  0c 07 83 10 07 71 04 06 08  40 01 00  00"))
		contains(w.t, "the 181", strings.Join(a.Expect("181").All("History-Info"), ","), "+46701740608@", ";cause=408")
		busy(a, b)
	}},

	{"diversion from ISUP", func(w wire) {
		b, a := w.carrier.Invite(desk, audio, iamAnd(divertedTwice)), w.office.Accept()
		contains(w.t, "Diversion", a.Invite.Get("Diversion"), "+46701740607@", "reason=user-busy;counter=1;privacy=full")
		contains(w.t, "History-Info", strings.Join(a.Invite.All("History-Info"), ","), "+46846500499@", "cause=302?Privacy=history>;index=1.1;mp=1", "cause=486")
		a.Respond(180)
		b.Expect("180")
		a.Respond(181, siptest.Header("History-Info", "<tel:"+desk+">;index=1", "<sip:0701740608@pbx;cause=408>;index=1.1;mp=1"))
		w.shows(b.Expect("181"), isCPG, "isup.event_ind=5", "isup.redirection_number=701740608", "isup.call_diversion_information=18",
			"isup.presentation_indicator=0", "isup.notification_indicator=123")
		busy(b, a)
	}},

	{"user data, subaddresses and the connected number from SIP", func(w wire) {
		hello := siptest.Header("User-to-User", helloSIP)
		const shown = "isup.user_to_user_info=04:48:69"
		a := w.office.Invite("tel:"+mobile+";isub=12", audio, hello, siptest.Header("P-Asserted-Identity", "<tel:+46846500400;isub=34>"))
		b := w.carrier.Accept()
		w.shows(b.Invite, shown, "q931.party_subaddr=50:33:34,50:31:32", "q931.party_subaddr.type=0,0")
		b.Respond(180, siptest.ISUP("06 16 14 01 "+helloISUP+"00"))
		equal(w.t, "the 180", a.Expect("180").Get("User-to-User"), helloSIP)
		b.Respond(200, audio, siptest.ISUP("09 01  21 07 83 17 07 71 04 06 08  03 05 4d 03 80 50 35 "+helloISUP+"00"))
		ok := a.Expect("200")
		equal(w.t, "the 200", ok.Get("P-Asserted-Identity")+ok.Get("Privacy")+ok.Get("User-to-User"), "<tel:+46701740608;isub=5>id"+helloSIP)
		a.Ack()
		b.Expect("ACK")
		a.Request("BYE", hello)
		a.Expect("200 BYE")
		w.shows(b.Confirm("BYE"), isREL, shown)
	}},

	{"user data, subaddresses and the connected number from ISUP", func(w wire) {
		hello := siptest.Header("User-to-User", "044869")
		const shown = "isup.user_to_user_info=04:48:69"
		b, a := w.carrier.Invite(desk, audio, iamAnd(helloISUP+"03 0b 6d 03 80 50 33 71 04 80 48 12 3f")), w.office.Accept()
		contains(w.t, "the INVITE", a.Invite.String(), "INVITE sip:"+desk+";isub=123;isub-encoding=nsap-bcd@", "+46701740605;isub=3@", helloSIP)
		a.Respond(180, hello)
		w.shows(b.Expect("180"), isACM, shown)
		a.Respond(200, audio, hello, siptest.Header("P-Asserted-Identity", "<tel:+46846500402>"), siptest.Header("Privacy", "id"))
		w.shows(b.Expect("200"), isANM, shown, "isup.connected_number=846500402", "isup.address_presentation_restricted_indicator=1", "isup.screening_indicator=3")
		b.Ack()
		a.Expect("ACK")
		b.Request("BYE", siptest.ISUP("0c 02 04 02 80 90 "+helloISUP+"00"))
		b.Expect("200 BYE")
		equal(w.t, "the BYE", a.Confirm("BYE").Get("User-to-User"), helloSIP)
	}},

	{"hold", func(w wire) {
		a := w.office.Invite(mobile, audio)
		b := connect(a, w.carrier)
		change := func(by, other *siptest.Dialog, offer, answer string, more ...siptest.Option) *siptest.Message {
			by.Request("INVITE", append(more, siptest.SDP(siptest.Audio(4000, offer)))...)
			m := other.Expect("INVITE")
			contains(w.t, "the offer", m.SDP(), "a="+offer)
			other.Respond(200, siptest.SDP(siptest.Audio(4000, answer)))
			contains(w.t, "the answer", by.Expect("200").SDP(), "a="+answer)
			by.Ack()
			other.Expect("ACK")
			return m
		}
		w.shows(change(a, b, "sendonly", "recvonly"), isCPG, "isup.event_ind=2", "isup.notification_indicator=121")
		w.shows(change(a, b, "sendrecv", "sendrecv"), isCPG, "isup.event_ind=2", "isup.notification_indicator=122")
		change(b, a, "sendonly", "recvonly", siptest.ISUP(cpgHold))
		change(b, a, "sendrecv", "sendrecv") // with no CPG, which a circuit needs
		clearDown(a, b)
	}},

	{"in-band information", func(w wire) {
		for _, cpg := range []string{"2c 03 00", "2c 02 01 29 01 01 00", "2c 02 01 03 04 1e 02 82 88 00", "2c 02 01 12 02 84 91 00", "2c 02 01 11 02 12 15 00"} {
			a, b := w.office.Invite(mobile, audio, siptest.Header("P-Early-Media", "supported")), w.carrier.Accept()
			b.Respond(180, audio, siptest.ISUP(acm), siptest.Header("P-Early-Media", "inactive"))
			a.Expect("180")
			b.Respond(183, siptest.ISUP(cpg))
			progress := a.Expect("183")
			contains(w.t, "the 183 for "+cpg, progress.SDP(), "m=audio")
			contains(w.t, "P-Early-Media for "+cpg, progress.Get("P-Early-Media"), "send")
			busy(a, b)
		}
	}},

	{"location", func(w wire) {
		a, b := w.office.Invite("112", conveying("59.3293", "true")...), w.carrier.Accept()
		contains(w.t, "the IAM", b.Invite.ISUP(), located)
		busy(a, b)
		a, b = w.office.Invite("112", conveying("159", "true")...), w.carrier.Accept()
		w.shows(b.Invite, "isup.called=379112274")
		busy(a, b)

		b, a = w.carrier.Invite(desk, audio, iamAnd(located)), w.office.Accept()
		contains(w.t, "the INVITE", a.Invite.String(), "Geolocation: <cid:location@unknown.invalid>", "Content-ID: <location@unknown.invalid>", "59.329299 18.068594")
		w.shows(a.Invite, "mime_multipart.header.content-type=application/sdp,application/pidf+xml")
		busy(b, a)
	}},

	{"compatibility instructions", func(w wire) {
		const orRelease, orDiscard = "fe 01 55  39 02 fe 80 ", "fe 01 55  39 02 fe c0 "
		w.showsREL(w.carrier.Invite(desk, audio, iamAnd(orRelease)).ExpectFailure(500), 99)
		busy(w.carrier.Invite(desk, audio, iamAnd(orDiscard)), w.office.Accept())

		for dialled, released := range map[string]bool{mobile: true, "112": false} {
			a, b := w.office.Invite(dialled, audio), w.carrier.Accept()
			b.Respond(180, siptest.ISUP("06 16 14 01 "+orRelease+"00"))
			if !released {
				a.Expect("180")
				busy(a, b)
				continue
			}
			equal(w.t, "the cause", a.ExpectFailure(500).Param("Reason", "cause"), "99")
			b.Confirm("CANCEL")
			b.Respond(487)
			b.Expect("ACK")
		}
	}},
}
