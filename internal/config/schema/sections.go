package schema

const (
	sipAddress = `^(udp|tcp|tls)://.`
	maxCalls   = 10_000_000
)

func root() node {
	n := mapping("The configuration of the gateway b2bua. \"b2bua check\" finds what a schema cannot.", keys{
		"sip": mapping("What all SIP and SIP-I trunks share.", keys{
			"listen": list(matching(sipAddress, "Where to listen: udp://, tcp:// or tls://HOST:PORT.")).or([]string{"udp://127.0.0.1:5060", "tcp://127.0.0.1:5060"}),
			"realm":  text("The realm of digest challenges.").or("isthmus"),
			"tls":    mapping("The certificate for users, and for trunks that have none of their own.", keyPair()),
			"dns": mapping("How the peers' names are looked up.", keys{
				"server":  text("The IP address of a name server, with or without a port. By default the host's."),
				"refresh": period("1s", "24h", "The time between look-ups.").or("60s"),
			}),
		}),
		"admin": mapping("The admin API, the console and the metrics.", keys{
			"listen":    matching(`^$|:[0-9]+$`, "An address and a port, such as 127.0.0.1:8080. Without it they are off."),
			"token":     text("What clients must give, 16 to 512 characters. Any address but loopback needs this or token_env."),
			"token_env": variable("The environment variable that holds the token."),
			"tls":       mapping("The certificate with which the API speaks HTTPS only.", keyPair()),
		}),
		"tracing": mapping("A trace for each call, by OpenTelemetry.", keys{
			"otlp":              matching(`^$|^https?://`, "The URL of an OTLP/HTTP collector, such as http://127.0.0.1:4318. Without it the OTEL_* variables decide."),
			"ui":                matching(`^$|^https?://`, "The base URL of Jaeger's pages, for the console's links to traces."),
			"sample":            text("The share of calls to trace, from 0 to 1 or as 1%. Failed calls are traced anyway. By default the OTEL_* variables decide, else 1."),
			"always":            list(text("Numbers or prefixes, such as \"+4684650\". Each call from or to one is traced.")),
			"reveal_restricted": flag(false, "Shows restricted numbers in traces and logs."),
		}),
		"console": mapping("The web console, on admin.listen.", keys{
			"history_mb": integer(0, 1024, "The megabytes in which recent calls are kept. 0 keeps none.").or(16),
		}),
		"records": records(),
		"hep":     hep(),
		"log": mapping("The log, on standard error.", keys{
			"level":  choice("The least that is logged.", "debug", "info", "warn", "error").or("info"),
			"format": choice("How a line is written.", "text", "json").or("text"),
		}),
		"limits": mapping("Limits of the whole gateway.", keys{
			"calls": integer(1, maxCalls, "Calls in progress. Emergency calls may go a tenth beyond.").or(250_000),
		}),
		"cluster": cluster(),
		"relay": mapping("The media relay, for trunks with relay: true.", keys{
			"ports": portRange("Its UDP ports, four to a stream.").or("40000-49999"),
		}),
		"shutdown": mapping("What SIGTERM does.", keys{
			"drain": period("0s", "24h", "How long calls may go on.").or("3s"),
		}),
		"spans":  named("E1 spans by name.", span()),
		"trunks": named("Trunks by name.", trunk()),
		"routes": list(route()),
	})
	n.Patterns = keys{"^x-": {Description: "Ignored: a place for anchors."}}
	return n
}

func route() node {
	n := mapping("Where calls go. Of a trunk's routes, the one with the longest matching prefix wins.", keys{
		"from":    text("The trunk that the call came in on."),
		"prefix":  text("The start of the called number or name, such as \"+468\". Without it, any call."),
		"rn":      text("The routing number that the call has."),
		"cac":     text("The carrier access code that the call has."),
		"to":      weighted("trunk", text("The trunks to try, in order or by weight.")),
		"numbers": mapping("Number settings for these calls.", callSettings()),
	}).needs("from", "to")
	n.name = "route"
	return n
}

// weighted is a list whose items are each a value, or that value under key with a weight.
func weighted(key string, item node) node {
	return list(either(item.Description, item, mapping("", keys{
		key:      item,
		"weight": integer(0, 65535, "Its share of the first tries. 0 leaves it as a fall-back."),
	}).needs(key, "weight")))
}

func portRange(description string) node { return matching(`^[0-9]+ *- *[0-9]+$`, description) }

func keyPair() keys {
	return keys{
		"certificate": text("A PEM file with the gateway's chain."),
		"key":         text("A PEM file with its key, not encrypted. By default the certificate's file."),
	}
}

func password() keys {
	return keys{
		"password":     text("The password. Give this or password_env."),
		"password_env": variable("The environment variable that holds the password."),
	}
}

func variable(description string) node { return matching(`^[A-Za-z_][A-Za-z0-9_]*$`, description) }
