package integration

import "github.com/isthmus/isthmus/internal/test/siptest"

var australia = country{"Australia", `
trunks:
  office:
    peers: "{{.office}}"
    trusted: true
    numbers: {plan: au, area_code: 02}
    tables: {portability: "{{.Configs}}/ported-au.csv", callers: {"0491 570": {moli: 789}}}
  newer: {type: sip-i, peers: "{{.newer}}", isup: g500-2002, numbers: {cac: 1456, carriage: tns, own_cac: 1522, state: QLD}}
  older: {type: sip-i, peers: "{{.older}}", isup: g500-2000, numbers: {own_cac: 1422, state: NSW}}
routes:
  - {from: office, to: newer}
  - {from: office, cac: 1411, to: older}
  - {from: office, prefix: "+44", to: newer, numbers: {access: preselect}}
  - {from: newer, to: older}
  - {from: newer, prefix: "+6125550", to: office}
`, func(x interconnect) {
	const fixed, mobile, longest = "0255501901", "0491570006", "1881234567890123456789012"
	for _, tt := range []struct{ calling, dialled, to, tns, digits string }{
		{fixed, "000", "newer", "14562", "000"},
		{mobile, "112", "newer", "145662", "000789"},
		{fixed, "55504321", "newer", "14563", "0255504321"},
		{fixed, "0255501234", "newer", "145643", "0255501234"},
		{fixed, "+442079460123", "newer", "14565", "0011442079460123"},
		{fixed, longest, "newer", "14562", longest},
		{mobile, "1800160401", "newer", "145662", "1800167890401"},
		{mobile, "1300975707", "older", "", "14116421300977895707"},
		{fixed, "14110855501234", "older", "", "14110855501234"},
	} {
		category := map[string]string{"newer": "10", "older": "243"}[tt.to]
		x.leaves(attempt{from: "office", dialled: tt.dialled, calling: tt.calling}, tt.to,
			natureIs+"2", tnsIs+tt.tns, calledIs+tt.digits, callingIs+tt.calling[1:], categoryIs+category)
	}
	// The special calling party numbers of 6.1.6 and 6.1.4.
	x.leaves(attempt{from: "office", dialled: "000"}, "newer", callingIs+"011227150", presentationIs+"1", "isup.screening_indicator=3")
	x.leaves(attempt{from: "office", dialled: "14110855501234", calling: "+442079460123"}, "older", callingIs+"011222000", presentationIs+"1", categoryIs+"10")

	x.leaves(selected("145693", "0855501234", 10, ""), "older", calledIs+"145630855501234") // a transit carrier drops the 9
	x.leaves(selected("14562", longest, 10, ""), "older", calledIs+"14562"+longest)
	x.leaves(selected("142243", fixed, 15, "0a"+digits(3, "13", "855501234")), "office",
		noISUP, uriUserIs+"+61255501901;npdi;rn=1422;rn-context=+61", "sip.pai.user=+61855501234;cpc=payphone")
	x.refused(attempt{from: "office", dialled: "14561223"}, 484, 28, "common numbers")
	x.refused(selected("1456644", "131789234", 10, ""), 484, 28, "644")
	x.refused(selected("15563", "0855501234", 10, ""), 404, 3, "15XY and 16XY came in 2002")
}}

// selected returns a call from the trunk "newer" with a Transit Network Selection.
func selected(tns, called string, category byte, optional string) attempt {
	return attempt{from: "newer", iam: signalled{category: category, nature: 2, called: called, optional: "23" + digits(0x20, "", tns) + optional}}
}

var editions = country{"G500 editions", `
trunks:
  older: {type: sip-i, peers: "{{.older}}", isup: g500-2000, numbers: {own_cac: 1422, state: NSW}}
  newer:
    type: sip-i
    peers: "{{.newer}}"
    isup: g500-2002
    numbers: {carriage: tns}
    location: geodetic
    tables: {locations: "{{.Configs}}/locations-au.csv"}
  agreed:
    type: sip-i
    peers: "{{.agreed}}"
    isup: g500-2000
    agreement:
      causes: {out: {20: 20}}
      categories: {out: {10: 244}, unrecognised: release}
      keep: hop_counter
      drop: user_to_user_information
routes:
  - {from: older, to: newer}
  - {from: agreed, to: newer}
  - {from: newer, to: older}
  - {from: newer, prefix: "+617", to: agreed}
`, func(x interconnect) {
	const (
		recommendationIs = "q931.cause.recommendation="
		hopCounter       = "3d 01 0d "
		// Sydney, in the table's row 201: 33.8688 S, 151.2093 E, within 40 km.
		sydney = "03 81 b0 2b 40 6b 86 d0 58 00"
	)
	concatenated := func(trunk, called string, category byte, optional string) attempt {
		return attempt{from: trunk, iam: signalled{category: category, nature: 2, called: called, optional: optional}}
	}

	// Forward to 2000, and back.
	roaming := selected("14563", "0855501234", 2, "0a"+digits(4, "13", "442079460123")+"0b"+digits(3, "1c", "255501901")+"13 02 03 41 "+hopCounter+"7a 01 01 39 02 7a 82")
	roaming.iam.connection, roaming.iam.forward = 0x04, 1
	a, b := x.place(roaming, "older", calledIs+"145630855501234", tnsIs, "isup.continuity_check_indicator=0", categoryIs+"241",
		callingIs+"010222000", "isup.redirecting=255501901", presentationIs+"1,1", "isup.redirection_reason=0", "isup.parameter_type=6,7,9,2,4,10,11,19,0")
	b.Respond(183, siptest.ISUP("06 12 14 01 12 03 04 80 91 00"))
	x.shows(a.Expect("183"), isACM, "isup.cause_indicator=17", recommendationIs)
	b.Respond(200, audio, siptest.ISUP(anm))
	x.shows(a.Expect("200"), isANM)
	a.Ack()
	b.Expect("ACK")
	a.Request("BYE", siptest.ISUP("0c 02 00 02 84 c5"))
	a.Expect("200 BYE")
	x.shows(b.Confirm("BYE", siptest.ISUP(rlc)), isREL, "isup.cause_indicator=79", recommendationIs+"0")
	contains(x.t, "the trace", x.traceOf(a).String(), "G549 table 13-1", "G549 table 13-3", "G549 table 13-6")

	// Forward to 2002, and back.
	absent := func(a, b *siptest.Dialog, status, cause int) {
		b.Respond(480, siptest.ISUP("0c 02 00 02 84 94"))
		b.Expect("ACK")
		release := a.ExpectFailure(status)
		x.showsREL(release, cause)
		x.shows(release, recommendationIs+"0")
	}
	a, b = x.place(concatenated("older", "145630855501234", 239, "0a 02 00 0b 0b"+digits(3, "10", "255501901")), "newer",
		calledIs+"0855501234", tnsIs+"14563", categoryIs+"10", abroadIs+"0", callingIs+"255501901", presentationIs+"3,0")
	b.Respond(180, siptest.ISUP(acm))
	a.Expect("180")
	b.Respond(181, siptest.ISUP("2c 06 00"))
	x.shows(a.Expect("181"), isCPG, "isup.event_ind=2")
	absent(a, b, 480, 18)
	x.leaves(concatenated("older", "145630855501234", 10, ""), "newer", categoryIs+"10", abroadIs+"1")

	// Table 13-2, by the operator's table. tshark shows the parameter only as octets.
	a, b = x.place(concatenated("older", "145662131201234", 247, ""), "newer", calledIs+"131234", tnsIs+"14562", "isup.parameter_type=6,7,9,2,4,129,35,0")
	contains(x.t, "the IAM", b.Invite.ISUP(), "81 0a "+sydney)
	busy(a, b)
	x.leaves(selected("14562", "000", 10, "81 0a "+sydney), "older", calledIs+"145662000201", "isup.parameter_type=6,7,9,2,4")

	// An agreement beats the document.
	x.leaves(selected("14563", "0755501234", 10, hopCounter+"20 02 04 41"), "agreed", categoryIs+"244", "isup.hop_counter=12", "isup.user_to_user_info=")
	a, b = x.place(concatenated("agreed", "145630855501234", 243, ""), "newer")
	absent(a, b, 480, 20)
	x.refused(concatenated("agreed", "145630855501234", 15, ""), 403, 21, "table 7-1")
	x.leaves(concatenated("agreed", "14112000", 15, ""), "newer", calledIs+"000", tnsIs+"14112")
}}
