package interwork

import (
	"cmp"

	"github.com/isthmus/isthmus/isup"
)

// Calling returns the caller's number, or else the name in From, and whether
// it may not be presented.
func (s Setup) Calling() (calling string, restricted bool) {
	p := s.profile
	calling = cmp.Or(p.numberOf(callingIn(s.ISUP)).String(), p.numberOf(additionalCaller(s.ISUP)).String(), s.caller.user)
	return calling, s.caller.withheld || s.secrets.InText(calling)
}

// writeCaller fills in From, P-Asserted-Identity and Privacy (Q.1912.5).
func (s Setup) writeCaller(inv *Invite, host string) {
	p, withheld := s.profile, s.caller.withheld
	network, additional := callingIn(s.ISUP), additionalCaller(s.ISUP)
	cpc, subaddress := p.cpcOf(s.ISUP), ""
	if !p.ISUP {
		subaddress = subaddressParams(s.ISUP, callingSubaddress)
	}
	uriOf := func(party partyNumber, userParams string) string {
		if user, params := p.writeParty(party); user != "" {
			return sipURI(user, userParams, host) + params
		}
		return ""
	}

	asserted := network
	if network.Digits == "" && withheld && s.Emergency() {
		asserted, asserted.screening = additional, isup.UserProvidedNotVerified
	}
	uri, verified := uriOf(asserted, subaddress+cpc), isVerified(asserted.screening) && !asserted.incomplete
	// Q.1912.5 asserts only a verified number. Any other would reach a trusted plain
	// trunk in no header once From is anonymous, and the emergency service needs it (ITS 7).
	needed := p.Trusted && !p.ISUP && (withheld || s.Emergency())
	if uri != "" && (verified && (p.Trusted || !withheld) || needed) {
		inv.Asserted, cpc = []Address{{URI: uri + screeningParam(asserted.screening)}}, ""
	}
	if !asserted.incomplete || needed {
		inv.Services = p.writeRemoteParty(inv.Services, Address{s.caller.display, uri}, roleCalling, verified, withheld)
	}

	// Q.1912.5 shows a Generic Number in place of the network's only if it is a complete E.164 number.
	shown := additional
	if shown.presentation != isup.PresentationAllowed || shown.incomplete || shown.plan != isup.PlanISDN && network.Digits != "" {
		shown = partyNumber{}
	}
	if withheld {
		inv.From, inv.Privacy = anonymous, "id"
		if from := uriOf(shown, cpc); from != "" && p.numberOf(shown).String() != p.numberOf(network).String() {
			inv.From = Address{URI: from}
		}
		return
	}
	if shown.Digits == "" && !network.incomplete {
		shown = network
	}
	from := uriOf(shown, subaddress+cpc)
	if s.caller.user != "" && (!p.ISUP || from == "") {
		from = sipURI(s.caller.user, subaddress+cpc, host)
	}
	inv.From = Address{Display: s.caller.display, URI: cmp.Or(from, unavailable.URI)}
}
