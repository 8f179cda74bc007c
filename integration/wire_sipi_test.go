package integration

import "github.com/isthmus/isthmus/internal/test/siptest"

// callOffice starts a call from the carrier, and returns both its legs.
func (w wire) callOffice() (a, b *siptest.Dialog) {
	return w.carrier.Invite("+46846500401", audio, siptest.ISUP(iam)), w.office.Accept()
}

var callsFromSIPI = []script{
	{"answered call from SIP-I", func(w wire) {
		a, b := w.callOffice()
		w.shows(b.Invite, noISUP, "sip.r-uri.user=+46846500401", "sip.from.user=+46701740605", "sip.pai.user=+46701740605",
			"sip.Content-Type=application/sdp")
		b.Respond(183, audio)
		w.shows(a.Expect("183"), isACM, "isup.called_partys_status_indicator=0", "isup.inband_information_ind=1", "sdp.media=audio 4000 RTP/AVP 8")
		b.Respond(181)
		w.shows(a.Expect("181"), isCPG, "isup.event_ind=6") // forwarded unconditionally
		b.Respond(180)
		w.shows(a.Expect("180"), isCPG, "isup.event_ind=1") // alerting
		b.Respond(200, audio)
		w.shows(a.Expect("200"), isANM, "sdp.media=audio 4000 RTP/AVP 8")
		a.Ack()
		b.Expect("ACK")

		a.Request("BYE", siptest.ISUP("0c 02 00 02 80 9f"))
		w.shows(a.Expect("200 BYE"), isRLC)
		w.shows(b.Confirm("BYE"), noISUP, "sip.reason_cause_q850=31")
	}},

	{"answer without ringing", func(w wire) {
		a, b := w.callOffice()
		b.Respond(200, audio)
		w.shows(a.Expect("200"), isCON, "isup.backw_call_interworking_indicator=1")
		a.Ack()
		b.Expect("ACK")
		b.Request("BYE")
		b.Expect("200 BYE")
		w.showsREL(a.Confirm("BYE", siptest.ISUP(rlc)), 16)
	}},

	{"declined after ringing", func(w wire) {
		a, b := w.callOffice()
		b.Respond(180)
		w.shows(a.Expect("180"), isACM, "isup.called_partys_status_indicator=1", "isup.charge_indicator=2")
		b.Respond(603)
		b.Expect("ACK")
		w.showsREL(a.ExpectFailure(603), 21)
	}},

	{"busy at the office", func(w wire) {
		a, b := w.callOffice()
		b.Respond(486)
		b.Expect("ACK")
		w.showsREL(a.ExpectFailure(486), 17)
	}},

	{"reliable progress, UPDATE and a session timer", func(w wire) {
		a := w.carrier.Invite("+46846500401", audio, siptest.ISUP(iam), siptest.Header("Supported", "100rel, timer"),
			siptest.Header("Session-Expires", "1800"), siptest.Header("P-Early-Media", "supported"))
		b := w.office.Accept()
		b.Respond(183, audio, siptest.Reliable(5), allowUpdate)
		w.shows(b.Confirm("PRACK"), "sip.RAck.RSeq.seq=5", "sip.RAck.CSeq.seq=1", "sip.RAck.CSeq.method=INVITE")
		progress := a.Expect("183")
		w.shows(progress, isACM, "sip.Require=100rel", "sip.RSeq="+progress.Get("RSeq"), "sip.P-Early-Media=sendrecv")
		a.Prack(progress, onHold)
		w.shows(b.Confirm("UPDATE", audio), "sdp.media=audio 4000 RTP/AVP 8")
		w.shows(a.Expect("200 PRACK"), "sdp.media=audio 4000 RTP/AVP 8")
		b.Respond(200)
		b.Expect("ACK")
		w.shows(a.Expect("200"), isANM, "sip.Session-Expires=1800;refresher=uac", "sip.Require=timer", "sdp.media=")
		a.Ack()
		a.Exchange("BYE")
		b.Confirm("BYE")
	}},

	{"transit with suspend and resume", func(w wire) {
		// From 070-174 06 05 to +44 20 7946 0123, with a hop counter of 13.
		const iam = "01 00 20 01 0a 03 02 0a  08 04 10 44 02 97 64 10 32  0a 07 83 13 07 71 04 06 05  3d 01 0d  00"
		a := w.carrier.Invite("+442079460123", audio, siptest.ISUP(iam))
		b := connect(a, w.abroad)
		w.shows(b.Invite, isIAM, "isup.called=442079460123", "isup.called_party_nature_of_address_indicator=4",
			"isup.calling=46701740605", "isup.calling_party_nature_of_address_indicator=4", "isup.hop_counter=12")

		b.Request("INFO", siptest.ISUP("0d 01 00")) // its first octet is a carriage return
		w.shows(b.Expect("200 INFO"), noISUP)
		w.shows(a.Confirm("INFO"), isSUS, "isup.suspend_resume_indicator=1")
		b.Request("INFO", siptest.ISUP("0e 01 00"))
		b.Expect("200 INFO")
		w.shows(a.Confirm("INFO"), isRES, "isup.suspend_resume_indicator=1")

		b.Request("BYE", siptest.ISUP(relNormal))
		w.shows(b.Expect("200 BYE"), isRLC)
		w.showsREL(a.Confirm("BYE", siptest.ISUP(rlc)), 16)
	}},
}

// refusals are what the gateway answers by itself.
var refusals = []script{
	{"refused calls", func(w wire) {
		refused := func(to string, status int, options ...siptest.Option) *siptest.Message {
			return w.carrier.Invite(to, append(options, audio)...).ExpectFailure(status)
		}
		w.showsREL(refused("+46701740606", 404, siptest.ISUP(iam)), 3) // no route
		w.showsREL(refused("+46846500401", 483, siptest.ISUP(iam), siptest.Header("Max-Forwards", "0")), 25)
		w.showsREL(refused("+46846500401", 420, siptest.ISUP(iam), siptest.Header("Require", "precondition")), 127)
		w.showsREL(refused("+46846500401", 400, siptest.ISUP(anm)), 101)
		w.shows(w.office.Invite("+0", audio).ExpectFailure(484), noISUP, "sip.reason_cause_q850=28")
	}},

	{"requests outside a call", func(w wire) {
		w.shows(w.carrier.Ping(), "sip.Status-Code=200", "sip.Accept=application/sdp, application/isup, multipart/mixed")
		w.shows(w.phone.Ping(), "sip.Status-Code=403")
		w.carrier.Request("BYE", "")
		w.shows(w.carrier.Expect("481"), noISUP)
		w.carrier.Request("MESSAGE", "")
		w.shows(w.carrier.Expect("405"), "sip.Allow=INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, PRACK, UPDATE")
	}},
}
