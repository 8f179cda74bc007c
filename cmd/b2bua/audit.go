package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/internal/tool/audit"
	"github.com/isthmus/isthmus/numberfmt"
)

type auditFlags struct {
	audit.Options
	plan, path, html string
	json             bool
}

func newAuditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit [--plan PLAN] [-c FILE --from TRUNK] CAPTURE",
		Short: "Report on the ISUP and SIP-I calls in a packet capture",
		Long: "Group the ISUP and SIP-I messages of a capture into calls. Report the types of call, and each breach\n" +
			"of the number plan. With -c and --from, also report how the gateway would route each call, and what\n" +
			"it would change or lose.\n" +
			"CAPTURE is a pcap or pcapng file, gzipped or not, or - for standard input.\n" +
			"The exit status is 0 even if there are findings.",
		Example: "  b2bua audit --plan se --html audit.html interconnect.pcapng\n" +
			"  b2bua audit -c configs/sweden.yaml --from carrier --sender 2-17-4 --json monday.pcap.gz",
		Args:    cobra.ExactArgs(1),
		PreRunE: func(*cobra.Command, []string) error { return f.check() },
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags, plans := cmd.Flags(), numberfmt.Names()
	flags.StringVar(&f.plan, "plan", "", "the number `PLAN` to check: "+strings.Join(plans, ", ")+" (default the trunk's, or e164)")
	flags.StringVarP(&f.path, "config", "c", "", "the configuration `FILE` that routes the calls")
	flags.StringVar(&f.From, "from", "", "the `TRUNK` that the calls would come in on")
	flags.StringVar(&f.Sender, "sender", "", "route only the calls from this `NODE`, a point code or an IP address")
	flags.BoolVar(&f.json, "json", false, "write a JSON object")
	flags.StringVar(&f.html, "html", "", "also write the report to `FILE`, as one HTML page")
	flags.IntVar(&f.List, "list", audit.DefaultList, "list at most `N` findings and N calls; all are counted")
	flags.BoolVar(&f.Reveal, "reveal", false, "show restricted numbers")
	cmd.MarkFlagsRequiredTogether("config", "from")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("plan", cobra.FixedCompletions(plans, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

// check finds wrong usage, and parses the flags --sender and --plan.
func (f *auditFlags) check() (err error) {
	switch address, notAddress := netip.ParseAddr(f.Sender); {
	case f.List < 0:
		return fmt.Errorf("--list %d: want 0 or more", f.List)
	case f.Sender == "":
	case f.path == "":
		return errors.New("--sender chooses the calls to route, so it needs -c and --from")
	case notAddress == nil:
		f.Sender = address.String()
	default:
		code, err := mtp.ParsePointCode(f.Sender)
		if err != nil {
			return fmt.Errorf("--sender %q: want a point code or an IP address", f.Sender)
		}
		f.Sender = code.String()
	}
	if f.plan != "" {
		f.Plan, err = numberfmt.Lookup(f.plan)
	}
	return err
}

func (f *auditFlags) run(cmd *cobra.Command, name string) (err error) {
	if f.path != "" {
		if f.Config, err = loadConfig(f.path, cmd.ErrOrStderr()); err != nil {
			return err
		}
	}
	in, title := cmd.InOrStdin(), "standard input"
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return fmt.Errorf("cannot read the capture: %w", err)
		}
		defer file.Close()
		in, title = file, filepath.Base(name)
	}
	progress := &audit.Progress{In: in, Terminal: io.Discard}
	if capture := infoOf(in); capture != nil {
		if page, err := os.Stat(f.html); err == nil && os.SameFile(page, capture) {
			return fmt.Errorf("--html %s would overwrite the capture", f.html)
		}
		progress.Size = capture.Size()
	}
	if stderr := infoOf(cmd.ErrOrStderr()); stderr != nil && stderr.Mode()&os.ModeCharDevice != 0 {
		progress.Terminal = cmd.ErrOrStderr()
	}
	report, err := audit.Run(progress, f.Options)
	progress.Clear()
	if err != nil {
		return err
	}

	// The page comes first, since a pager that quits ends the process.
	pageErr := f.writePage(report, title)
	if f.json {
		err = json.NewEncoder(cmd.OutOrStdout()).Encode(report)
	} else {
		err = report.WriteText(cmd.OutOrStdout())
	}
	for _, warning := range report.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "b2bua: warning:", warning)
	}
	return errors.Join(err, pageErr)
}

func (f *auditFlags) writePage(report *audit.Report, title string) error {
	if f.html == "" {
		return nil
	}
	file, err := os.OpenFile(f.html, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600) // The page lists who called whom.
	if err == nil {
		w := bufio.NewWriter(file)
		err = cmp.Or(report.WriteHTML(w, title), w.Flush(), file.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write the page: %w", err)
	}
	return nil
}

// infoOf describes a stream that is a file, and returns nil for any other.
func infoOf(stream any) os.FileInfo {
	if file, ok := stream.(*os.File); ok {
		info, _ := file.Stat()
		return info
	}
	return nil
}
