package schema

import "math"

const m3uaAddress = `^(sctp|sctp\+udp|tcp)://.`

// circuitTrunk are the keys that the types m3ua and e1 share.
func circuitTrunk() keys {
	return keys{
		"opc":              pointCode("Our point code"),
		"dpc":              pointCode("The far exchange's point code"),
		"network":          choice("The network indicator.", "national", "international", "national-spare", "international-spare").or("national"),
		"circuits":         list(text("CICs from 0 to 4095, such as 1-15,17-31.")),
		"hunt":             choice("The order in which circuits are picked.", "controlled", "ascending", "descending").or("controlled"),
		"overlap":          flag(false, "The far exchange may send a number in parts."),
		"send_st":          flag(false, "Ends each called number with ST."),
		"request_caller":   flag(false, "Asks by INR for a calling number that the IAM lacks."),
		"continuity_every": integer(0, 1_000_000, "Checks continuity on every so many outgoing calls. 0 is never.").or(0),
		"bearer":           bearer(),
	}
}

func pointCode(whose string) node {
	n := integer(0, 16383, whose+": a number, or 3-8-3 such as 0-0-1.")
	n.Type, n.Pattern = []string{"integer", "string"}, `^[0-9]+([-.][0-9]+[-.][0-9]+)?$`
	return n
}

func m3uaTrunk() keys {
	return keys{
		"peers":              list(matching(m3uaAddress, "The URLs to connect to: sctp://, sctp+udp:// or tcp://. Give these or listen.")),
		"listen":             matching(m3uaAddress, "The URL at which ASPs connect."),
		"allow":              list(text("With listen, the addresses or networks that may connect. By default loopback.")),
		"routing_context":    integer(0, math.MaxUint32, "The routing context. By default none is sent."),
		"network_appearance": integer(0, math.MaxUint32, "The network appearance. By default none is sent."),
		"asp_id":             integer(0, math.MaxUint32, "The ASP identifier. By default none is sent."),
		"traffic_mode":       choice("The traffic mode, or any for the peer's choice.", "override", "loadshare", "any").or("any"),
		"standby":            flag(false, "Leaves the traffic to an ASP that is active already."),
		"heartbeat":          flag(true, "Sends BEAT. Turn it off for an sctp:// peer that ignores it."),
		"timers":             circuitTimers(keys{"m3ua": m3uaTimers()}),
	}
}

func e1Trunk() keys {
	line := text("The signalling links: SPAN/TIMESLOT, SPAN for its timeslot 16, or unix:///PATH.")
	return keys{
		"links": list(either(line.Description, line, mapping("", keys{
			"line": line,
			"slc":  integer(0, 15, "The link's code. By default its place in the list, from 0."),
		}).needs("line"))),
		"adjacent": pointCode("The transfer point at the far end of the links, if there is one"),
		"timers":   circuitTimers(keys{"mtp2": mtp2Timers(), "mtp3": mtp3Timers()}),
	}
}

func bearer() node {
	codecs := list(text("The codecs offered and accepted for voice.")).or([]string{"PCMA", "PCMU"})
	return typed("Where the circuits' voice is.", "", map[string]node{
		"static": mapping("", keys{
			"address":   text("The IP address of the circuits' RTP."),
			"base_port": integer(1, 65535, "Circuit N has this port plus 2N."),
			"codecs":    codecs,
		}).needs("address", "base_port"),
		"mgcp": mapping("", keys{
			"gateway":   text("The media gateway's IP address. The port defaults to 2427."),
			"listen":    text("Our IP address. The port defaults to 2727."),
			"endpoints": either("A template such as \"ds/e1-{span+1}/{timeslot}@mgw\", or a name for each circuit.", text(""), named("", text("The circuit's endpoint."))),
			"bridge":    flag(false, "osmo-mgw stands for the circuits."),
			"timeout":   period("1s", "20s", "How long a command is repeated.").or("5s"),
			"probe":     period("100ms", "10m", "The time between audits.").or("5s"),
			"codecs":    codecs,
		}).needs("gateway"),
		"span": mapping("", keys{
			"spans":     list(text("The spans that the circuits are on. By default those of the links.")),
			"timeslots": list(text("For CICs without gaps: the timeslots that they take on each span, such as 1-15,17-31.")),
			"address":   text("The IP address at which RTP is received.").or("127.0.0.1"),
			"ports":     portRange("The ports for RTP, two even ones for each circuit. By default a share of 16384-32767."),
			"jitter":    period("20ms", "200ms", "The jitter buffer.").or("40ms"),
			"latch":     list(text("Networks of peers behind NAT.")),
			"tones":     choice("The ringing tone. By default the plan's, else europe.", "europe", "se", "au", "at"),
			"codecs":    codecs,
		}),
	})
}

func span() node {
	return typed("An E1 span: a card's, or one emulated over UDP.", "", map[string]node{
		"dahdi": mapping("", keys{
			"first_channel": integer(1, 1<<15, "The DAHDI channel of timeslot 1: 1, 32, 63 and so on."),
			"buffer":        period("20ms", "300ms", "How much voice is written ahead.").or("40ms"),
			"echo_taps":     integer(0, 1024, "32, 64 and so on turns the card's echo canceller on."),
		}).needs("first_channel"),
		"cesopsn": mapping("", keys{
			"listen":      text("Our IP address and UDP port."),
			"peer":        text("The peer's IP address and UDP port."),
			"any_port":    flag(false, "The peer sends from another port than it listens on."),
			"timeslots":   list(text("The timeslots in a packet, which must be the peer's.")).or("1-31"),
			"frames":      integer(8, 128, "The frames in a packet, which must be the peer's.").or(8),
			"jitter":      period("1ms", "200ms", "How long a packet is awaited.").or("20ms"),
			"alarm_after": period("100ms", "1m", "How long a fault lasts before it is an alarm.").or("1s"),
			"follow":      flag(false, "Sends at the peer's rate."),
		}).needs("listen", "peer"),
	})
}
