package config

import (
	"log/slog"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/sip"
)

// maxCallLimit is the top of the range of limits.calls.
const maxCallLimit = 10_000_000

func defaults() Config {
	return Config{
		SIP: SIP{
			Listen: []sip.Endpoint{
				{Transport: sip.UDP, Host: "127.0.0.1", Port: 5060},
				{Transport: sip.TCP, Host: "127.0.0.1", Port: 5060},
			},
			Realm: sip.DefaultRealm,
		},
		Log:     Log{Level: slog.LevelInfo},
		Relay:   defaultRelayPorts,
		Drain:   defaultDrain,
		Console: Console{HistoryMB: defaultHistoryMB},
		Limits:  Limits{Calls: call.DefaultMaxCalls},
	}
}

func (r *reader) readRoot(root value) {
	// Keys that start with "x-" are a place to put anchors.
	root.entries = slices.DeleteFunc(root.entries, func(e entry) bool { return strings.HasPrefix(e.key.text, "x-") })
	c := &r.config
	section := func(table ...field) func(value) { return func(v value) { r.fields(v, table...) } }
	r.fields(root,
		field{"sip", section(
			field{"listen", r.readListeners}, field{"realm", r.readRealm}, field{"dns", r.readDNS},
			field{"tls", func(v value) { c.SIP.Certificate = r.keyPair(v) }},
		)},
		field{"admin", r.readAdmin},
		field{"tracing", section(
			field{"otlp", r.readOTLP}, field{"ui", r.readTraceUI}, field{"reveal_restricted", r.boolean(&c.Tracing.RevealRestricted)},
			field{"sample", r.readSample}, field{"always", r.readAlways},
		)},
		field{"log", section(field{"level", r.readLogLevel}, field{"format", r.readLogFormat})},
		field{"records", r.readRecords},
		field{"hep", r.readHEP},
		field{"limits", section(field{"calls", r.integer(&c.Limits.Calls, 1, maxCallLimit)})},
		field{"console", section(field{"history_mb", r.integer(&c.Console.HistoryMB, 0, maxHistoryMB)})},
		field{"cluster", r.readCluster},
		field{"spans", r.readSpans},
		field{"relay", section(field{"ports", r.readRelayPorts})},
		field{"shutdown", section(field{"drain", r.duration(&c.Drain, 0, maxDrain)})},
		field{"trunks", r.readTrunks},
		field{"routes", r.readRoutes},
	)
	r.checkSharedPeers()
	r.checkCertificates(root)
	r.checkClusterSecret(root)
	r.sharePorts()
	if len(c.Routes) == 0 {
		r.warn(root, "there are no routes, so every call is refused")
	}
}

func (r *reader) readRealm(v value) {
	realm, ok := r.text(v)
	if ok && (realm == "" || strings.ContainsFunc(realm, func(c rune) bool { return c == '"' || c == '\\' || c > '~' || unicode.IsControl(c) })) {
		r.fail(v, "want ASCII text without quotes or backslashes, found %q", realm)
	}
	r.config.SIP.Realm = realm
}

func (r *reader) readOTLP(v value) {
	text, ok := r.text(v)
	if !ok || text == "" {
		return
	}
	// The text is not quoted: a collector's URL often holds a token.
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "":
		r.fail(v, "want the URL of an OTLP/HTTP collector, such as http://127.0.0.1:4318")
	case u.RawQuery != "" || u.Fragment != "":
		r.fail(v, "the URL may have no ? or #: put a token in OTEL_EXPORTER_OTLP_HEADERS")
	case u.Port() == "4317":
		r.warn(v, "4317 is the port of OTLP/gRPC; traces go by OTLP/HTTP, usually to %s", net.JoinHostPort(u.Hostname(), "4318"))
	case u.Port() != "":
		if port, err := strconv.ParseUint(u.Port(), 10, 16); err != nil || port == 0 {
			r.fail(v, "want a port from 1 to 65535, found %s", u.Port())
		}
	}
	r.config.Tracing.OTLP = text
}

var logLevels = map[string]slog.Level{"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError}

func (r *reader) readLogLevel(v value) {
	level, _ := r.choice(v, "debug", "info", "warn", "error")
	r.config.Log.Level = logLevels[level]
}

func (r *reader) readLogFormat(v value) {
	format, _ := r.choice(v, "text", "json")
	r.config.Log.JSON = format == "json"
}
