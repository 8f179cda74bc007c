package integration

import (
	"strings"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// clearMode is the SDP of a 64 kbit/s data call (RFC 4040).
var clearMode = siptest.SDP(strings.NewReplacer("AVP 8", "AVP 97", "8 PCMA", "97 CLEARMODE").Replace(siptest.Audio(4000)))

var callsFromSIP = []script{
	{"answered call from SIP", func(w wire) {
		a := w.office.Invite("0701740605", audio, siptest.Header("Max-Forwards", "20"),
			siptest.Header("From", "<sip:0846500400@example.net>;tag=a"),
			siptest.Header("P-Asserted-Identity", "<sip:+46846500412;cpc=payphone@example.net;user=phone>"))
		w.shows(a.Expect("100"), noISUP)
		b := w.carrier.Accept()
		w.shows(b.Invite, isIAM, "sip.r-uri.user=+46701740605", "sip.Max-Forwards=19", "sdp.media=audio 4000 RTP/AVP 8",
			"isup.called=701740605", "isup.called_party_nature_of_address_indicator=3",
			// Where there are two values, the second is the generic number's.
			"isup.calling=846500412", "isup.generic_number=846500400", "isup.number_qualifier_indicator=6",
			"isup.calling_party_nature_of_address_indicator=3,3", "isup.address_presentation_restricted_indicator=0,0",
			"isup.screening_indicator=3", "isup.screening_indicator_enhanced=0",
			"isup.calling_partys_category=15", "isup.hop_counter=10", "isup.forw_call_interworking_indicator=1",
			// 3.1 kHz audio, 64 kbit/s, A-law.
			"isup.transmission_medium_requirement=3", "q931.information_transfer_capability=16", "q931.information_transfer_rate=16", "q931.uil1=3")

		b.Respond(180, siptest.ISUP(acm))
		w.shows(a.Expect("180"), noISUP)
		b.Respond(200, audio, siptest.ISUP(anm))
		w.shows(a.Expect("200"), noISUP, "sip.Content-Type=application/sdp", "sdp.media=audio 4000 RTP/AVP 8")
		a.Ack()
		w.shows(b.Expect("ACK"), noISUP)

		a.Request("INVITE", siptest.SDP(siptest.Audio(4000, "sendonly")))
		w.shows(b.Expect("INVITE"), isCPG, "isup.notification_indicator=121", "sdp.media_attr=rtpmap:8 PCMA/8000,sendonly")
		b.Respond(200, siptest.SDP(siptest.Audio(4000, "recvonly")))
		w.shows(a.Expect("200"), noISUP, "sdp.media_attr=rtpmap:8 PCMA/8000,recvonly")
		a.Ack()
		b.Expect("ACK")

		a.Request("BYE")
		w.shows(a.Expect("200 BYE"), noISUP)
		w.showsREL(b.Confirm("BYE", siptest.ISUP(rlc)), 16)
	}},

	{"112", func(w wire) {
		a, b := w.office.Invite("112", audio), w.carrier.Accept()
		w.shows(b.Invite, isIAM, "isup.called=379112274", "isup.called_party_nature_of_address_indicator=3") // ITS 6.2.1
		busy(a, b)
	}},

	{"withheld call abroad", func(w wire) {
		a := w.office.Invite("00442079460123", audio, siptest.Header("P-Asserted-Identity", "<tel:+46846500412>"), siptest.Header("Privacy", "id"))
		b := w.carrier.Accept()
		w.shows(b.Invite, isIAM, "isup.called=442079460123", "isup.called_party_nature_of_address_indicator=4", // ITS 6.1 case 2
			"isup.calling=846500412", "isup.address_presentation_restricted_indicator=1", "sip.from.user=anonymous", "sip.Privacy=id")
		busy(a, b)
	}},

	{"data call", func(w wire) {
		a, b := w.office.Invite("0701740605", clearMode), w.carrier.Accept()
		w.shows(b.Invite, isIAM, "sdp.mime.type=CLEARMODE", "isup.transmission_medium_requirement=2",
			"q931.information_transfer_capability=8", "isup.echo_control_device_indicator=0")
		busy(a, b)
	}},

	{"busy at the carrier", func(w wire) {
		a, b := w.office.Invite("0701740605", audio), w.carrier.Accept()
		b.Respond(480, siptest.ISUP(relBusy)) // the REL beats the status
		w.shows(b.Expect("ACK"), noISUP)
		w.shows(a.ExpectFailure(486), noISUP, "sip.reason_cause_q850=17")
	}},

	{"cancelled call", func(w wire) {
		a, b := w.office.Invite("0701740605", audio), w.carrier.Accept()
		b.Respond(180, siptest.ISUP(acm))
		a.Expect("180")
		a.Cancel()
		w.shows(a.Expect("200 CANCEL"), noISUP)
		w.shows(a.ExpectFailure(487), noISUP)
		w.shows(b.Confirm("CANCEL"), noISUP, "sip.reason_cause_q850=16")
		b.Respond(487)
		b.Expect("ACK")
	}},

	{"registered phone", func(w wire) {
		register := w.phone.Send(w.phone.NewRegister("alice", siptest.Header("Expires", "600")))
		challenge := w.phone.Expect("401")
		w.shows(challenge, "sip.auth.scheme=Digest", `sip.auth.realm="isthmus"`, `sip.auth.qop="auth"`)
		w.phone.Send(w.phone.Again(register, siptest.Credentials(challenge, "alice", "hemligt", 1)))
		w.shows(w.phone.Expect("200"), "sip.contact.uri="+w.phone.Contact(), "sip.contact.parameter=expires=600")

		a := w.phone.Dialog(w.phone.Login(w.phone.NewRequest("INVITE", "0701740605", audio), "alice", "hemligt"))
		b := w.carrier.Accept()
		w.shows(b.Invite, isIAM, "isup.calling=846500402", "isup.screening_indicator=3", "sip.Authorization=")
		busy(a, b)
	}},
}
