package integration

import "github.com/isthmus/isthmus/internal/test/siptest"

var sweden = country{"Sweden", `
trunks:
  office:
    peers: "{{.office}}"
    trusted: true
    numbers: {plan: se, area_code: 08, origin: 274, origin_1177: 101}
    tables: {portability: "{{.Configs}}/ported-se.csv", callers: "{{.Configs}}/callers-se.csv"}
  modern: {type: sip-i, peers: "{{.modern}}", numbers: {plan: se, operator_id: 42}}
  older: {type: sip-i, peers: "{{.older}}", numbers: {plan: se, ported: prefix}}
  relaxed: {type: sip-i, peers: "{{.relaxed}}", numbers: {plan: se, validation: warn}}
routes:
  - {from: office, to: modern}
  - {from: office, rn: 221, to: older}
  - {from: office, prefix: "+44", to: modern, numbers: {carrier: 17}}
  - {from: office, prefix: "+46900", to: modern, numbers: {rn: 220, correlation: 55501}}
  - {from: office, prefix: "+46701740699", to: modern, numbers: {relay: 396}}
  - {from: modern, to: older}
  - {from: modern, prefix: "+468465004", to: office}
  - {from: older, to: modern}
  - {from: relaxed, to: modern}
`, func(x interconnect) {
	for _, tt := range []struct{ dialled, to, nature, digits string }{
		{"46500412", "modern", "3", "846500412"},
		{"0112345678", "modern", "3", "112345678"},
		{"90000", "modern", "3", "379112274"},
		{"urn:service:sos.ecall.manual", "modern", "3", "37911201274"},
		{"11414", "modern", "3", "37911414274"},
		{"1177", "modern", "3", "3791177101"},
		{"116111", "modern", "8", "220379116111"},
		{"09001234567", "modern", "8", "22038955501"},
		{"0701740699", "modern", "3", "396701740699"},
		{"95420846500412", "modern", "2", "95420846500412"},
		{"+442079460123", "modern", "2", "951700442079460123"},
		{"0701740605", "modern", "8", "220701740605"},
		{"0701740612", "older", "3", "394221701740612"},
		{"tel:+46701740698;npdi;rn=+46221", "older", "3", "394221701740698"},
	} {
		x.leaves(attempt{from: "office", dialled: tt.dialled, calling: "+46846500400"}, tt.to, natureIs+tt.nature, calledIs+tt.digits, callingIs+"846500400")
	}
	x.leaves(attempt{from: "office", dialled: "112", calling: "0313900601"}, "modern", calledIs+"379112481")
	x.leaves(attempt{from: "office", dialled: "112"}, "modern", calledIs+"379112274", callingIs+"42", "isup.ni_indicator=1") // 7 case 3

	from := func(trunk string, nature byte, called, optional string) attempt {
		return attempt{from: trunk, iam: signalled{category: 10, nature: nature, called: called, optional: optional}}
	}
	x.leaves(from("modern", 8, "220701740605", ""), "older", natureIs+"3", calledIs+"394220701740605")
	x.leaves(from("older", 3, "394220701740605", ""), "modern", natureIs+"8", calledIs+"220701740605")
	x.leaves(from("modern", 8, "220846500412", ""), "office", noISUP, uriUserIs+"+46846500412;npdi;rn=220;rn-context=+46")
	x.leaves(from("modern", 2, "95420846500412", ""), "office", noISUP, uriUserIs+"+46846500412;cic=42;cic-context=+46")

	// Clauses 8 to 10: a diverted call, and back the number that it was diverted to.
	a, b := x.place(from("modern", 3, "701740606", "0b"+digits(4, "1c", "46846500401")+"28"+digits(4, "10", "442079460123")), "older",
		"isup.redirecting=846500401", "isup.original_called_number=442079460123")
	contains(x.t, "the IAM", b.Invite.ISUP(), "0b "+digits(3, "14", "846500401")) // restricted, and no longer by the network
	b.Respond(181, siptest.ISUP("2c 06 01 0c"+digits(4, "10", "46701740607")+"40 01 01 00"))
	x.shows(a.Expect("181"), isCPG, "isup.redirection_number=701740607", "isup.presentation_indicator=1")
	busy(a, b)

	x.refused(attempt{from: "office", dialled: "90112"}, 484, 28, "ITS 6.2.8")
	x.refused(from("older", 3, "37911414", ""), 484, 28, "ITS 6.2.4")
	a, b = x.place(from("relaxed", 3, "37911414", ""), "modern", natureIs+"3", calledIs+"37911414")
	busy(a, b)
	contains(x.t, "the relaxed call's trace", x.traceOf(a).String(), "warning", "ITS 6.2.4")
}}
