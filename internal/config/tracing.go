package config

import (
	"net"
	"net/url"
	"strconv"
	"strings"
)

// Tracing is the section "tracing".
type Tracing struct {
	OTLP             string // the collector's URL, or ""
	UI               string // the base URL of Jaeger's pages, or ""
	RevealRestricted bool
	Sample           *float64 // the share of calls to trace, or nil to leave that to the OTEL_* variables
	Always           []string // the prefixes of the numbers whose calls are all traced
}

func tracingSection(t *Tracing) form {
	const httpURL = `^$|^https?://`
	return section(
		key("otlp", text("a URL such as `http://127.0.0.1:4318`", t.readOTLP).matching(httpURL),
			"Traces go to this OTLP/HTTP collector. Credentials belong in the variable `OTEL_EXPORTER_OTLP_HEADERS`, not in the URL.",
		).without("as the `OTEL_*` variables say, or else off"),
		key("ui", text("a URL such as `http://127.0.0.1:16686`", t.readUI).matching(httpURL),
			"The console links to traces under this base URL of Jaeger's pages.").reloads(&t.UI),
		key("reveal_restricted", boolean(&t.RevealRestricted), "Traces and logs show restricted numbers (CLIR) in the clear."),
		key("sample", text("0 to 1, or a percentage such as `1%`", t.readSample),
			"This share of the calls is traced. Failed calls are traced anyway.",
		).without("as the `OTEL_*` variables say, or else 1").reloads(&t.Sample),
		key("always", list(text("a number or a prefix, such as `+4684650` or `112`", t.readAlways)),
			"Every call from or to one of these numbers is traced.").reloads(&t.Always),
	)
}

func parseHTTPURL(text string) (*url.URL, bool) {
	u, err := url.Parse(text)
	return u, err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}

// readOTLP never quotes the text, because a collector's URL often holds a token.
func (t *Tracing) readOTLP(v value, text string) {
	switch u, ok := parseHTTPURL(text); {
	case text == "":
	case !ok:
		v.Fail("want the URL of an OTLP/HTTP collector, such as http://127.0.0.1:4318")
	case u.RawQuery != "" || u.Fragment != "":
		v.Fail("the URL may have no ? or #: put a token in OTEL_EXPORTER_OTLP_HEADERS")
	case u.Port() == "4317":
		v.Warn("4317 is the port of OTLP/gRPC; traces go by OTLP/HTTP, usually to %s", net.JoinHostPort(u.Hostname(), "4318"))
	default:
		checkURLPort(v, u.Port())
	}
	t.OTLP = text
}

// readUI refuses a URL that could hold a password, because every user of the console sees it.
func (t *Tracing) readUI(v value, text string) {
	if u, ok := parseHTTPURL(text); text != "" && (!ok || u.User != nil || strings.ContainsAny(text, "?#")) {
		v.Fail("want the URL of Jaeger's pages without a user, ? or #, such as http://127.0.0.1:16686")
	}
	t.UI = strings.TrimRight(text, "/")
}

func (t *Tracing) readSample(v value, text string) {
	number, percent := strings.CutSuffix(text, "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if percent {
		share /= 100
	}
	if err == nil && 0 <= share && share <= 1 {
		t.Sample = &share
	} else {
		v.Fail("want a share of the calls from 0 to 1, such as 0.01 or 1%%, found %q", text)
	}
}

// readAlways reads a prefix that belongs to no trunk, so no number plan can complete it.
func (t *Tracing) readAlways(v value, prefix string) {
	const australianEmergency = "000"
	switch digits := dropSeparators(prefix); {
	case wildcard.MatchString(prefix) || !digitsPrefix.MatchString(digits) && !namePrefix.MatchString(prefix):
		v.Fail(`%q never matches: want a number or its first digits, such as "+468", or the start of a name; there are no wildcards`, prefix)
	case digitsPrefix.MatchString(digits):
		prefix = digits
		if digits[0] == '0' && digits != australianEmergency {
			v.Warn("%q matches no public number: write those in international form, with +", digits)
		}
	}
	t.Always = append(t.Always, prefix)
}
