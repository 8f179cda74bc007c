package config

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/internal/config/yamlfile"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip"
)

const (
	timerB         = 32 * second // the timeout of an INVITE transaction (RFC 3261 17.1.1.2)
	maxSession     = 24 * hour
	maxNextDigit   = 15 * second // the shortest T35 (Q.764), after which the calling exchange gives up
	maxHeaderRules = 32
)

// sipTrunkKeys declares the keys of a trunk of type sip or sip-i.
func (r *reader) sipTrunkKeys(t *trunk) []declaration {
	p := &t.Profile
	peers := key("peers", t.peersForm(&r.listeners), "Calls go to these peers, in order or by weight, and calls from them are accepted. "+
		"The port defaults to 5060, or to 5061 for TLS, but a host name without a port is looked up by SRV. "+
		"A peer needs a listener of its address family, and a UDP peer needs one on UDP.")
	return slices.Concat(allReload(peers), r.commonTrunkKeys(t), allReload(
		key("causes", choice(&p.Causes, is("rfc3398", interwork.RFC3398), is("q1912", interwork.Q1912)),
			"SIP statuses and ISUP causes are mapped by the tables of RFC 3398, or by those of Q.1912.5.").or("rfc3398"),
		key("diversion", choice(&p.Diversion,
			is("diversion", interwork.DiversionHeader), is("history-info", interwork.HistoryInfoHeader),
			is("both", interwork.BothDiversionHeaders), is("none", interwork.NoDiversionHeader),
		), "The trunk is told of a diverted call in these headers. Both headers are always read.",
		).without("`both` for type `sip`, and `none` for `sip-i`"),
		key("geolocation", negated(&p.OmitLocation),
			"INVITEs carry Geolocation and PIDF-LO. Turn this off for a peer that refuses multipart bodies.").or("true"),
		key("remote_party_id", boolean(&p.RemotePartyID), "The gateway sends Remote-Party-ID beside P-Asserted-Identity."),
		key("prack", choice(&t.PRACK, is("off", sip.PRACKOff), is("supported", sip.PRACKSupported), is("required", sip.PRACKRequired)),
			"Reliable provisional responses (RFC 3262) are never used, used with a peer that has them, or required in every call.").
			or("supported"),
		key("redirects", choice(&t.Redirects, is("off", sip.RedirectsOff), is("peers", sip.RedirectsPeers), is("routes", sip.RedirectsRouted)),
			"With `peers`, the gateway follows a 300, 301 or 302 to a peer of the same trunk. With `routes`, it also routes "+
				"a Contact with another user on the routes from this trunk. With `off`, the call ends.").or("off"),
		key("overlap", boolean(&t.Overlap), "A peer may send a called number in parts (overlap signalling)."),
		key("probe", section(
			key("interval", duration(&t.Probe.Interval, second, hour), "This is the time between probes.").required("30s"),
			key("failures", integer(&t.Probe.Failures, 1, 100), "An address is down after this many failed probes in a row.").zeroMeans("2"),
		).orEmpty(), "The gateway sends OPTIONS to each address of each peer, to learn whether it is up.").without("off"),
		key("tls", trunkTLSSection(t), "These keys hold the trunk's certificates.").without("the certificate of `sip.tls`"),
		key("login", loginSection(&t.Login), "The gateway answers a provider's digest challenges with this account."),
		key("headers", headersSection(&t.Headers), "Up to 32 rules change the headers that the trunk is sent."),
		key("max_udp", integer(&t.MaxUDP, 500, 65507), "A request of more than this many octets tries TCP instead of UDP.").without("off"),
		key("advertise", parsed(&t.Advertise, "an IP address, with or without a port", parseAdvertised),
			"The trunk's peers and users reach the gateway at this address, through NAT.").without("the listener's address"),
		key("keepalive", duration(&t.KeepAlive, second, hour), "This is the time between keep-alives to registered phones.").without("off"),
		key("relay", boolean(&t.Policy.Relay), "The media of the trunk's calls goes through the gateway's relay."),
		key("timers", sipTimersSection(t), "These keys set the trunk's timers."),
		key("users", r.usersSection(t), "These users register and call with digest authentication (MD5). "+
			"A user's name is "+nameRule+", and is unique among all trunks."),
	))
}

func sipTimersSection(t *trunk) form {
	session := func() form { return duration(&t.Session, max(t.MinSession, sip.MinSession), maxSession) }
	return section(
		key("no_response", duration(&t.NoResponse, second, timerB),
			"A peer may stay silent for this long after an INVITE (timer B, RFC 3261).").or("32s"),
		noAnswerKey(t),
		key("min_session", duration(&t.MinSession, sip.MinSession, maxSession),
			"A peer may not ask for a shorter session interval than this (RFC 4028).").zeroMeans("90s"),
		key("session", fresh(session),
			"The gateway asks for this session interval, which must be at least `min_session` (RFC 4028).").without("off"),
		key("next_digit", duration(&t.NextDigit, second, maxNextDigit).then(func(v value) {
			if !t.Overlap {
				v.Warn("the timer has no effect without overlap: true")
			}
		}), "With `overlap`, a number that could go on waits this long for more digits (T10, Q.764).").zeroMeans("4s"),
	)
}

func parseAdvertised(text string) (netip.AddrPort, error) {
	addr, err := netip.ParseAddrPort(text)
	if ip, notBare := parseIP(text); notBare == nil {
		addr, err = netip.AddrPortFrom(ip, 0), nil
	}
	if ip := addr.Addr(); err != nil || ip.IsUnspecified() || ip.IsMulticast() || ip.Zone() != "" {
		return addr, fmt.Errorf("want the IP address at which peers reach the gateway, with or without a port, found %q", text)
	}
	return addr, nil
}

func loginSection(login *sip.Login) form {
	return section(
		key("password", password(&login.Password), "This is the account's password. The login needs it or `password_env`."),
		passwordEnvKey(&login.Password),
		key("user", text("letters, digits and `_ . + @ -`", func(v value, name string) {
			login.User = name
			if !namePattern.MatchString(name) {
				v.Fail("want a user name of letters, digits and _ . + @ -, found %q", name)
			}
		}), "This is the account's name.").required("0846500400"),
		key("realm", plainText(&login.Realm), "Only challenges of this realm are answered.").without("any realm"),
		key("register", boolean(&login.Register), "The gateway keeps the account registered."),
	).thenIfValid(needPassword("login"))
}

// headersSection validates each rule alone, so that an error points at the rule that has it.
func headersSection(rules *sip.HeaderRules) form {
	const headerName = "a header's name, in which a final `*` stands for any ending"
	add := mapOf("HEADER", scalar("one line of text", nil), func(name, v value) {
		// A header's value is never quoted in a message, so it may look like credentials, as a SIP URI does.
		if v.Kind != yamlfile.Scalar || len(v.Raw) > yamlfile.MaxTextLength {
			v.Text()
		} else if h := (mime.Header{Name: name.Raw, Value: v.Raw}); name.Accept(sip.HeaderRules{Add: []mime.Header{h}}.Validate()) {
			rules.Add = append(rules.Add, h)
		}
	})
	return section(
		key("add", add, "These headers are added to a call's first INVITE, to probes and to REGISTER."),
		key("remove", parsedList(&rules.Remove, headerName, func(name string) (string, error) {
			return name, sip.HeaderRules{Remove: []string{name}}.Validate()
		}), "These headers are left out."),
		key("pass", parsedList(&rules.Pass, headerName, func(name string) (string, error) {
			return name, sip.HeaderRules{Pass: []string{name}}.Validate()
		}), "These headers are copied from the caller's INVITE."),
	).then(func(v value) {
		if len(rules.Add)+len(rules.Remove)+len(rules.Pass) > maxHeaderRules {
			v.Fail("want at most %d rules", maxHeaderRules)
		}
	})
}
