package config

import (
	"log/slog"
	"strconv"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config/schema"
	"github.com/isthmus/isthmus/internal/config/yamlfile"
)

// maxCallLimit is the top of the range of each limit on calls.
const maxCallLimit = 10_000_000

// reader holds a Config while it is read, and what the checks across its sections need.
type reader struct {
	file      *yamlfile.File
	config    Config
	listeners listeners
	tables    tableSet
	ss7       ss7Claims
	trunks    map[string]*trunk // nil if the section "trunks" is no mapping
	names     []string          // the names of the trunks, in the file's order
	users     map[string]value  // the key at which each user was first named
}

func newReader(filename string) *reader {
	r := &reader{file: &yamlfile.File{Name: filename}, trunks: map[string]*trunk{}, users: map[string]value{}}
	r.ss7 = ss7Claims{listeners: &r.listeners, spans: spanSet{}}
	return r
}

// Describe returns the description of every key, from which package schema renders the JSON Schema and the reference page.
func Describe() schema.Type { return newReader("").root().describe() }

// root declares the sections of the file.
func (r *reader) root() form {
	c := &r.config
	return section(
		key("sip", sipSection(&c.SIP, &r.listeners), "These keys apply to all SIP and SIP-I trunks."),
		key("admin", adminSection(&c.Admin, &r.listeners), "The admin API, the web console and the metrics share one HTTP listener."),
		key("tracing", tracingSection(&c.Tracing), "The gateway can send a trace of each call to an OpenTelemetry collector."),
		key("log", section(
			key("level", choice(&c.Log.Level,
				is("debug", slog.LevelDebug), is("info", slog.LevelInfo), is("warn", slog.LevelWarn), is("error", slog.LevelError)),
				"Messages below this level are not logged.").or("info").reloads(&c.Log.Level),
			key("format", choice(&c.Log.JSON, is("text", false), is("json", true)),
				"Each line is written as `key=value` pairs, or as a JSON object.").or("text"),
		), "The gateway writes its log to standard error."),
		key("records", recordsSection(&c.Records), "The gateway can write a call detail record (CDR) for each call, as JSON lines."),
		key("hep", hepSection(&c.HEP), "The gateway can send a copy of each call's messages to Homer, in HEP3."),
		key("limits", section(
			key("calls", integer(&c.Limits.Calls, 1, maxCallLimit),
				"This many calls may be in progress. Further ones are refused with cause 42, but emergency calls may go a tenth beyond.",
			).or(strconv.Itoa(call.DefaultMaxCalls)).reloads(&c.Limits.Calls),
		), "These limits apply to the whole gateway. Each trunk can have its own too."),
		key("console", section(
			key("history_mb", integer(&c.Console.HistoryMB, 0, 1024),
				"The console keeps recent calls in this many megabytes of memory, if `admin.listen` is set. With 0 it keeps none.").or("16"),
		), "The web console is served at `admin.listen`."),
		key("cluster", clusterSection(&c.Cluster),
			"The nodes of a cluster keep each other's answered calls in NATS JetStream. Without this section the gateway runs alone."),
		key("spans", r.ss7.spansSection(&c.Spans),
			"This section holds E1 spans by name. A span is on a DAHDI card, or is emulated over UDP by CESoPSN."),
		key("relay", section(
			// The default lies above the ports of a span bearer.
			key("ports", portRange(&c.Relay.First, &c.Relay.Last).thenIfValid(func(v value) {
				if p := c.Relay; int(p.Last)-int(p.First)-int(p.First%2) < 3 {
					v.Fail("a call needs four ports, starting with an even one")
				}
			}), "The relay uses these UDP ports. Each media stream takes four, starting with an even one.").or("40000-49999"),
		), "The media relay carries the RTP of trunks that have `relay: true`."),
		key("shutdown", section(
			// The default keeps the whole shutdown within the 10 s that Docker allows.
			key("drain", duration(&c.Drain, 0, 24*hour),
				"Calls may go on for this long after the signal, and are then released. The gateway waits longer for emergency calls.",
			).or("3s").reloads(&c.Drain),
		), "The gateway stops on SIGINT or SIGTERM."),
		key("trunks", r.trunksSection(), "This section holds the trunks by name. A name is "+nameRule+". "+
			"A reload can add or remove a trunk of type `sip` or `sip-i`, but not one of type `m3ua` or `e1`."),
		key("routes", r.routesSection(), "This section is a list of routes. Of the routes from a trunk, the one with the longest "+
			"matching prefix wins, wherever it stands in the list. A call that matches no route is refused with cause 3.").reloads(),
	)
}

func (r *reader) readRoot(root value) {
	r.root().read(root)
	r.config.Tables = r.tables.opened
	r.checkSharedPeers()
	checkCertificates(&r.config, root)
	checkClusterSecret(&r.config, root)
	r.ss7.shareRTPPorts()
	if len(r.config.Routes) == 0 {
		root.Warn("there are no routes, so every call is refused")
	}
}
