package schema

import (
	"github.com/isthmus/isthmus/interwork"
)

func trunk() node {
	common := everyTrunk().shared("trunk")
	sip := mapping("", common.with(sipTrunk().shared("sip")))
	circuits := common.with(circuitTrunk().shared("ss7"))
	return typed("A trunk: plain SIP, SIP that carries ISUP, or circuits over M3UA or E1.", "sip", map[string]node{
		"sip":   sip,
		"sip-i": sip,
		"m3ua":  mapping("", circuits.with(m3uaTrunk())).needs("opc", "dpc", "circuits", "bearer"),
		"e1":    mapping("", circuits.with(e1Trunk())).needs("links", "opc", "dpc", "circuits", "bearer"),
	})
}

func everyTrunk() keys {
	return keys{
		"trusted":           flag(false, "The trunk may assert a caller's identity and see restricted numbers (RFC 3325). By default true, unless its type is sip.").or(nil),
		"isup":              choice("The ISUP variant.", interwork.VariantNames()...).or("itu"),
		"numbers":           mapping("How the trunk's numbers are read and written.", trunkSettings()),
		"number":            text("The caller's number that the network provides when the trunk asserts none."),
		"location":          choice("How the trunk is told where a mobile caller is. By default as received.", "abc", "both", "geodetic"),
		"request_connected": flag(false, "An IAM that the gateway makes asks for the connected number."),
		"agreement":         agreement(),
		"tables": mapping("CSV files, named relative to this one.", keys{
			"portability": text("From a called number to its routing number or CAC."),
			"callers":     either("From the start of a caller's number to number settings: a file, or written out.", text(""), named("", mapping("Number settings for these callers.", callSettings()))),
			"locations":   text("Between MoLI digits and places."),
		}),
		"limits": mapping("Limits of the trunk's calls, both ways together. Emergency calls are never refused.", keys{
			"calls":            integer(1, maxCalls, "Calls in progress."),
			"calls_per_second": integer(1, 100_000, "New calls in a second."),
		}),
		"failover": mapping("When a call tries the next way.", keys{
			"causes": list(cause("Further causes that lead there. 17, busy, cannot.")),
		}),
	}
}

func sipTrunk() keys {
	return keys{
		"peers":           weighted("address", matching(sipAddress, "Where calls go, and whose calls are accepted: udp://, tcp:// or tls://HOST:PORT.")),
		"causes":          choice("Whose mapping between statuses and causes applies.", "rfc3398", "q1912").or("rfc3398"),
		"diversion":       choice("The headers that tell of a diversion. By default both for sip, and none for sip-i.", "diversion", "history-info", "both", "none"),
		"geolocation":     flag(true, "Sends Geolocation and PIDF-LO."),
		"remote_party_id": flag(false, "Sends Remote-Party-ID beside P-Asserted-Identity."),
		"prack":           choice("Reliable provisional responses (RFC 3262).", "off", "supported", "required").or("supported"),
		"redirects":       choice("Where a 3xx from the trunk may send a call.", "off", "peers", "routes").or("off"),
		"overlap":         flag(false, "A peer may send a number in parts."),
		"max_udp":         integer(500, 65507, "The octets above which a request tries TCP."),
		"advertise":       text("The IP address, with or without a port, at which the trunk's parties reach the gateway through NAT."),
		"keepalive":       period("1s", "1h", "The time between keep-alives to registered phones."),
		"relay":           flag(false, "Sends the media of the trunk's calls through the relay."),
		"probe": mapping("OPTIONS to each address of each peer.", keys{
			"interval": period("1s", "1h", "The time between probes."),
			"failures": integer(1, 100, "How many in a row mark an address as down.").or(2),
		}),
		"tls": mapping("The trunk's certificates.", keyPair().with(keys{
			"ca":    text("A PEM file of the CAs that issue the peers' certificates. By default the host's."),
			"names": list(text("Names of the peers' certificates. It needs ca, and turns mutual authentication on.")),
		})),
		"login": mapping("The gateway's account with a provider.", password().with(keys{
			"user":     text("The account's name."),
			"realm":    text("The only realm whose challenges are answered."),
			"register": flag(false, "Keeps the account registered."),
		})).needs("user"),
		"headers": mapping("Rules for the headers that the trunk is sent.", keys{
			"add":    named("Headers for the first INVITE, probes and REGISTER.", text("The header's value.")),
			"remove": list(text("Headers to leave out. A final * stands for any ending.")),
			"pass":   list(text("The caller's headers to copy. A final * stands for any ending.")),
		}),
		"timers": mapping("The trunk's timers.", keys{
			"no_response": period("1s", "32s", "How long a peer may stay silent after an INVITE (timer B).").or("32s"),
			"no_answer":   noAnswer(),
			"min_session": period("90s", "24h", "The shortest session interval that a peer may ask for.").or("90s"),
			"session":     period("90s", "24h", "The session interval to ask for (RFC 4028)."),
			"next_digit":  period("1s", "15s", "How long a number that could go on waits for more, with overlap.").or("4s"),
		}),
		"users": named("Users by name, who register and call with a password.", mapping("A user.", password().with(keys{
			"number":  text("The number that the user calls from and is called on."),
			"numbers": mapping("Number settings for the user's calls.", callSettings()),
		}))),
	}
}

func noAnswer() node {
	return period("1s", "1h", "How long a call to this trunk may go unanswered.").or("180s")
}

func cause(description string) node { return integer(1, 127, description) }

func agreement() node {
	toCause, toCategory := cause("The cause that it becomes."), integer(0, 255, "The category that it becomes.")
	return mapping("What was agreed with the trunk's operator, beyond the standards.", keys{
		"status_to_cause": named("By status, for a failure from the trunk that names no cause.", toCause),
		"cause_to_status": named("By cause, for a failure toward the trunk.", integer(400, 699, "The status that it becomes.")),
		"causes": mapping("Causes that become others.", keys{
			"in":  named("Those from the trunk.", toCause),
			"out": named("Those toward the trunk.", toCause),
		}),
		"categories": mapping("Calling party's categories that become others.", keys{
			"in":           named("Those from the trunk.", toCategory),
			"out":          named("Those toward the trunk.", toCategory),
			"unrecognised": choice("What becomes of a category that G500 does not list.", "map", "pass", "release"),
		}),
		"drop":         list(text("Parameters that the trunk is never sent, by name or code.")),
		"keep":         list(text("Parameters and messages that the trunk is sent although its variant lacks them.")),
		"mime_version": text("The version in the ISUP body's Content-Type, such as itu-t92+."),
	})
}
