package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
	"github.com/isthmus/isthmus/sip"
)

// maxSummaryRoutes keeps the summary of a large routing table short.
const maxSummaryRoutes = 20

func newCheckCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "check -c FILE",
		Short: "Validate a configuration",
		Long: "Read a configuration and its tables as run does, and print what it means or all that is wrong with it.\n" +
			"No socket is opened and no name is looked up.",
		Example: "  b2bua check -c configs/sip-i-transit.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(path, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			if err := gateway.Check(cmd.Context(), cfg); err != nil {
				return err
			}
			for _, warning := range slices.Concat(cfg.AllWarnings(), cfg.Unset) {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "%s is valid: %s, %s\n", path, count(len(cfg.Trunks), "trunk"), count(len(cfg.Routes), "route"))
			return summarise(cmd.OutOrStdout(), cfg)
		},
	}
	addConfigFlag(cmd, &path)
	return cmd
}

func addConfigFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVarP(path, "config", "c", "", "the configuration `FILE`")
	// These fail only for a flag that does not exist.
	_ = cmd.MarkFlagRequired("config")
	_ = cmd.MarkFlagFilename("config", "yaml", "yml")
}

func loadConfig(path string, stderr io.Writer) (*config.Config, error) {
	cfg, err := config.Load(path)
	return cfg, listProblems(path, err, stderr)
}

// listProblems prints an error's problems, if it has any, in the form that
// editors can jump to, and returns an error that counts them.
func listProblems(path string, err error, stderr io.Writer) error {
	problems, ok := errors.AsType[config.Problems](err)
	if !ok {
		return err
	}
	fmt.Fprintln(stderr, problems)
	return fmt.Errorf("%s: %s", path, count(len(problems), "error"))
}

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
