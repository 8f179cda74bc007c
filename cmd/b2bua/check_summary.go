package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/e1bridge/span"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/sip"
)

// maxSummaryRoutes keeps the summary of a large routing table short.
const maxSummaryRoutes = 20

// summarise prints what a configuration means, with a line for each listener, span, trunk, table and route.
func summarise(out io.Writer, cfg *config.Config) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "sip\t%s\n", joinEndpoints(cfg.SIP.Listen))
	if cfg.Admin.Listen.IsValid() {
		fmt.Fprintf(w, "admin\t%s://%s\n", cfg.Admin.Scheme(), cfg.Admin.Listen)
	}
	if cfg.Tracing.OTLP != "" {
		fmt.Fprintf(w, "tracing\t%s\n", cfg.Tracing.OTLP)
	}
	for _, s := range cfg.Spans {
		fmt.Fprintf(w, "span\t%s: %s\n", s.Name, describeSpan(s))
	}
	for _, t := range cfg.Trunks {
		fmt.Fprintf(w, "trunk\t%s: %s\n", t.Name, describeTrunk(t))
	}
	for _, t := range cfg.Tables {
		fmt.Fprintf(w, "table\t%s of %s: %s, %s\n", t.Kind, strings.Join(t.Trunks, " and "), t.Path, describeTable(t.Summary()))
	}
	for _, r := range cfg.Routes[:min(len(cfg.Routes), maxSummaryRoutes)] {
		match := cmp.Or(r.Prefix, "any call")
		if r.Network != "" {
			match += " for network " + r.Network
		}
		line := fmt.Sprintf("from %s, %s, to %s", r.From, match, describeDestinations(r))
		if settings := r.Numbers.String(); settings != "" {
			line += ", with " + settings
		}
		fmt.Fprintf(w, "route\t%s\n", line)
	}
	if more := len(cfg.Routes) - maxSummaryRoutes; more > 0 {
		fmt.Fprintf(w, "\tand %d more\n", more)
	}
	return w.Flush()
}

func describeTrunk(t config.Trunk) string {
	trust := "untrusted"
	if t.Profile.Trusted {
		trust = "trusted"
	}
	facts := []string{string(t.Type), trust, strings.TrimSpace("plan " + t.Profile.Plan.Name() + " " + t.Profile.Numbers.String())}
	if number := t.Profile.Caller.String(); number != "" {
		facts = append(facts, "number "+number)
	}
	if len(t.Users) > 0 {
		facts = append(facts, count(len(t.Users), "user"))
	}
	if len(t.Peers) > 0 {
		facts = append(facts, "at "+joinEndpoints(t.Peers))
	}
	if t.SS7 != nil {
		facts = append(facts, describeSS7(t.SS7))
	}
	return strings.Join(append(facts, describePolicy(t)...), ", ")
}

func joinEndpoints(endpoints []sip.Endpoint) string {
	texts := make([]string, len(endpoints))
	for i, e := range endpoints {
		texts[i] = e.String()
	}
	return strings.Join(texts, " ")
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// describeDestinations shows a route's trunks as "a 90% or b 10% then c".
func describeDestinations(r call.Route) string {
	total := 0
	for _, weight := range r.Weights {
		total += weight
	}
	var shared, rest []string
	for i, name := range r.To {
		if total > 0 && r.Weights[i] > 0 {
			shared = append(shared, fmt.Sprintf("%s %.3g%%", name, 100*float64(r.Weights[i])/float64(total)))
		} else {
			rest = append(rest, name)
		}
	}
	if len(shared) > 0 {
		rest = append([]string{strings.Join(shared, " or ")}, rest...)
	}
	return strings.Join(rest, " then ")
}

// describePolicy returns a phrase for each limit and option that the trunk has turned on.
func describePolicy(t config.Trunk) (facts []string) {
	note := func(applies bool, format string, args ...any) {
		if applies {
			facts = append(facts, fmt.Sprintf(format, args...))
		}
	}
	note(t.Policy.MaxCalls > 0, "at most %s", count(t.Policy.MaxCalls, "call"))
	note(t.Policy.CallsPerSecond > 0, "at most %s a second", count(t.Policy.CallsPerSecond, "call"))
	note(len(t.TLS.Names) > 0, "certified as %s", strings.Join(t.TLS.Names, " or "))
	note(t.Login.User != "", "login %s", t.Login.User)
	note(t.Probe.Interval > 0, "probed every %v", t.Probe.Interval)
	note(t.Policy.Relay, "media relayed")
	return facts
}

func describeSpan(s span.Config) string {
	if s.DAHDI != nil {
		return fmt.Sprintf("dahdi, from channel %d", s.DAHDI.FirstChannel)
	}
	return fmt.Sprintf("cesopsn, between %s and %s", s.CESoPSN.Listen, s.CESoPSN.Peer)
}

func describeSS7(t *config.SS7Trunk) string {
	way := "by " + strings.Join(t.Signalling.Peers(), " ")
	if c := t.Signalling.M3UA; c != nil && !c.Listen.IsZero() {
		way = "listening on " + c.Listen.String()
	}
	return fmt.Sprintf("%s from point code %s to %s (%s), %s bearer, %s",
		count(len(t.Circuits), "circuit"), t.OPC, t.DPC, t.Network, t.Bearer.Type, way)
}
