package main

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/testcall"
)

func newAnswerCommand() *cobra.Command {
	var a testcall.Answerer
	cmd := &cobra.Command{
		Use:   "answer [-c FILE --trunk NAME]",
		Short: "Answer test calls on a trunk",
		Long: "Ring and answer every call, and echo its audio. With --cause it releases each call instead, and with\n" +
			"--silent it does not respond. Each call is printed when it ends. Without -c it listens on\n" +
			"udp://127.0.0.1:5080, for callers on 127.0.0.1.\n" + targetHelp,
		Example: "  b2bua answer -c b2bua.yaml --trunk stp --far-end\n" +
			"  b2bua answer -c b2bua.yaml --trunk carrier --far-end --cause 34\n" +
			"  b2bua answer --type sip-i --listen udp://192.0.2.2:5060 --peer udp://192.0.2.1",
		Args: cobra.NoArgs,
		PreRunE: func(cmd *cobra.Command, _ []string) error {
			if !cmd.Flags().Changed("config") {
				// A peer's calls are taken from any port and on any transport.
				a.Listen, a.Peer = cmp.Or(a.Listen, "udp://127.0.0.1:5080"), cmp.Or(a.Peer, "tcp://127.0.0.1")
			}
			switch {
			case cmd.Flags().Changed("cause") && (a.Cause < 1 || a.Cause > 127):
				return errors.New("--cause: want 1 to 127")
			case a.Ring < 0 || a.Hold < 0 || a.Count < 0:
				return errors.New("--ring, --hold and --count cannot be negative")
			default:
				return nil
			}
		},
	}
	f := cmd.Flags()
	f.DurationVar(&a.Ring, "ring", time.Second, "the `TIME` from ringing to answer")
	f.DurationVar(&a.Hold, "hold", 0, "the `TIME` from answer to hang-up (default: until the caller does)")
	f.Uint8Var((*uint8)(&a.Cause), "cause", 0, "release each call at once with the Q.850 cause `N`, such as 17 for busy")
	f.BoolVar(&a.Silent, "silent", false, "neither ring, answer nor release")
	f.IntVar(&a.Count, "count", 0, "exit after `N` calls")
	f.BoolVar(&a.Ladder, "ladder", false, "draw each call as a ladder diagram")
	f.BoolVar(&a.JSON, "json", false, "write a JSON object for each call")
	for _, other := range []string{"ring", "hold"} {
		cmd.MarkFlagsMutuallyExclusive("cause", "silent", other)
	}
	cmd.MarkFlagsMutuallyExclusive("ladder", "json")
	run := addTargetFlags(cmd, &a.Target)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx, stop := untilSignal(cmd.Context())
		defer stop()
		return run(func(out, notes io.Writer) error { return a.Run(ctx, out, notes) })
	}
	return cmd
}
