package main

import (
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/testcall"
)

func newCallCommand() *cobra.Command {
	var c testcall.Caller
	cmd := &cobra.Command{
		Use:   "call (-c FILE --trunk NAME | --peer URL) NUMBER",
		Short: "Place test calls on a trunk",
		Long: "Call a number, send a tone, and say whether the far end echoes it. A single call is drawn as a ladder\n" +
			"diagram, and several are summarised. The exit status is 0 only if every call was answered and cleared.\n" +
			"Ctrl-C clears the calls in progress.\n" + targetHelp,
		Example: "  b2bua call -c b2bua.yaml --trunk carrier --calling 0846500400 0701740605\n" +
			"  b2bua call -c b2bua.yaml --trunk stp --circuits 31 0701740605\n" +
			"  b2bua call -c b2bua.yaml --trunk office --far-end --count 100 --rate 10 0701740605\n" +
			"  b2bua call --peer udp://127.0.0.1:5080 --type sip-i +46701740605",
		Args: cobra.ExactArgs(1),
		PreRunE: func(cmd *cobra.Command, args []string) error {
			c.Called = args[0]
			switch {
			case c.Peer == "" && !cmd.Flags().Changed("config"):
				return errors.New("say where to call, with -c and --trunk or with --peer")
			case c.Count < 1 || c.Count > 1_000_000:
				return errors.New("--count: want 1 to 1000000")
			case !(c.Rate >= 0.001 && c.Rate <= 1000):
				return errors.New("--rate: want 0.001 to 1000")
			case c.Hold < 0 || c.Timeout <= 0:
				return errors.New("--hold and --timeout: want a time above 0")
			default:
				return nil
			}
		},
	}
	f := cmd.Flags()
	f.StringVar(&c.Calling, "calling", "", "the caller's `NUMBER` (default: the trunk's, or none)")
	f.BoolVar(&c.Withheld, "privacy", false, "withhold the caller's number (CLIR)")
	f.BoolVar(&c.Emergency, "emergency", false, "allow NUMBER to be an emergency number")
	f.DurationVar(&c.Hold, "hold", 0, "the `TIME` from answer to hang-up (default: until the tone is back, or 3s)")
	f.DurationVar(&c.Timeout, "timeout", 30*time.Second, "the `TIME` to wait for the trunk, and for each answer")
	f.IntVar(&c.Count, "count", 1, "place `N` calls")
	f.Float64Var(&c.Rate, "rate", 1, "start `N` calls a second")
	f.BoolVar(&c.JSON, "json", false, "write a JSON object for each call, and a summary after several")
	run := addTargetFlags(cmd, &c.Target)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		return run(func(out, notes io.Writer) error { return c.Run(ctx, out, notes) })
	}
	return cmd
}
