package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/operator/ctl"
	"github.com/isthmus/isthmus/isup"
)

// tableLimit keeps a busy gateway's calls from flooding a terminal.
const tableLimit = 100

// control holds the flags that all of ctl's commands share.
type control struct {
	ctl.Options
	json bool
}

func newCtlCommand() *cobra.Command {
	c := new(control)
	cmd := &cobra.Command{
		Use:   "ctl",
		Short: "Inspect and control a running gateway",
		Long: "Inspect and control a running gateway through its admin API.\n" +
			"The API's address is the first of: --admin, admin.listen in the file of -c, and " + ctl.DefaultURL + ".\n" +
			"The token is the first of: --token-file, the variable " + ctl.TokenVariable + ", and the file of -c.",
		Example: "  b2bua ctl -c b2bua.yaml trunks\n  b2bua ctl calls --trunk carrier --older-than 2h\n  b2bua ctl block stp 1-15,17",
	}
	flags := cmd.PersistentFlags()
	flags.StringVarP(&c.Config, "config", "c", "", "the gateway's configuration `FILE`, of which only the section admin is read")
	flags.StringVar(&c.URL, "admin", "", "the `URL` of the admin API")
	flags.StringVar(&c.TokenFile, "token-file", "", "a `FILE` that holds the token")
	flags.StringVar(&c.CAFile, "ca", "", "a `FILE` of certificates to trust for https, beside the host's")
	flags.BoolVar(&c.json, "json", false, "print the API's JSON")
	cmd.AddCommand(
		c.command("status", "Show the version, the uptime, and counts of calls and trunks", cobra.NoArgs,
			func(ctx context.Context, client *ctl.Client, _ []string) error { return client.Status(ctx) }),
		c.command("trunks", "List the trunks with their state", cobra.NoArgs,
			func(ctx context.Context, client *ctl.Client, _ []string) error { return client.Trunks(ctx) }),
		c.command("registrations", "List where the users are registered", cobra.NoArgs,
			func(ctx context.Context, client *ctl.Client, _ []string) error { return client.Registrations(ctx) }),
		c.command("nodes", "List the cluster's nodes with their state and calls", cobra.NoArgs,
			func(ctx context.Context, client *ctl.Client, _ []string) error { return client.Nodes(ctx) }),
		c.command("circuits TRUNK", "List the circuits of an SS7 trunk", operands(1),
			func(ctx context.Context, client *ctl.Client, args []string) error {
				return client.Circuits(ctx, args[0])
			}),
		c.command("undrain TRUNK", "Let a drained trunk take calls again", operands(1),
			func(ctx context.Context, client *ctl.Client, args []string) error {
				return client.Undrain(ctx, args[0])
			}),
		c.command("reload", "Reload the gateway's configuration and tables", cobra.NoArgs,
			func(ctx context.Context, client *ctl.Client, _ []string) error { return client.Reload(ctx) }),
		c.calls(), c.release(), c.drain(),
		c.maintain(ss7.Block, "Take SS7 circuits out of service, and let their calls finish"),
		c.maintain(ss7.Unblock, "Put blocked circuits back in service"),
		c.maintain(ss7.Reset, "End the calls on circuits, and make them idle at both ends"),
	)
	return cmd
}

func (c *control) command(use, short string, args cobra.PositionalArgs, run func(context.Context, *ctl.Client, []string) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: args, ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			client, err := ctl.New(c.Options)
			if err != nil {
				return listProblems(c.Config, err, cmd.ErrOrStderr())
			}
			client.Out, client.Err, client.JSON = cmd.OutOrStdout(), cmd.ErrOrStderr(), c.json
			return run(cmd.Context(), client, args)
		},
	}
}

// operands requires n arguments, and refuses an empty one, which an unset shell variable would give.
func operands(n int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != n || slices.Contains(args, "") {
			return fmt.Errorf("want %s %s", cmd.Parent().CommandPath(), cmd.Use)
		}
		return nil
	}
}

func (c *control) calls() *cobra.Command {
	var (
		f   ctl.Filter
		cmd *cobra.Command
	)
	cmd = c.command("calls",
		"List the calls in progress, the oldest first", cobra.NoArgs, func(ctx context.Context, client *ctl.Client, _ []string) error {
			if !c.json && !cmd.Flags().Changed("limit") {
				f.Limit = tableLimit
			}
			return client.Calls(ctx, f)
		})
	flags := cmd.Flags()
	flags.StringVar(&f.Trunk, "trunk", "", "only calls from or to the trunk `NAME`")
	flags.StringVar(&f.Number, "number", "", "only calls with these `DIGITS` in the called or calling number")
	flags.StringVar(&f.Phase, "phase", "", "only calls in this `PHASE`: setup, alerting, answered or release")
	flags.DurationVar(&f.OlderThan, "older-than", 0, "only calls that began this `TIME` ago or earlier, such as 2h")
	flags.IntVar(&f.Limit, "limit", 0, fmt.Sprintf("list at most `N` calls, or with 0 all (default %d, and all with --json)", tableLimit))
	return cmd
}

func (c *control) release() *cobra.Command {
	var cause int
	some := func(cmd *cobra.Command, args []string) error { return operands(max(len(args), 1))(cmd, args) }
	cmd := c.command("release ID...",
		"End calls, on both of their legs", some, func(ctx context.Context, client *ctl.Client, ids []string) error {
			return client.Release(ctx, ids, cause)
		})
	cmd.Flags().IntVar(&cause, "cause", int(isup.CauseNormalClearing), "the Q.850 cause `N` that both parties get")
	return cmd
}

func (c *control) drain() *cobra.Command {
	var (
		wait    bool
		timeout time.Duration
	)
	cmd := c.command("drain TRUNK", "Stop new calls on a trunk, and let its calls in progress finish", operands(1),
		func(ctx context.Context, client *ctl.Client, args []string) error {
			if wait || timeout != 0 {
				return client.DrainAndWait(ctx, args[0], timeout)
			}
			return client.Drain(ctx, args[0])
		})
	cmd.Flags().BoolVar(&wait, "wait", false, "return only when the trunk has no calls")
	cmd.Flags().DurationVar(&timeout, "timeout", 0, "wait as with --wait, but fail after this `TIME`")
	return cmd
}

func (c *control) maintain(action ss7.Action, short string) *cobra.Command {
	var timeout time.Duration
	cmd := c.command(string(action)+" TRUNK CIRCUITS", short, operands(2), func(ctx context.Context, client *ctl.Client, args []string) error {
		return client.Maintain(ctx, action, args[0], args[1], timeout)
	})
	cmd.Long = short + ".\nCIRCUITS is a list such as 1-15,17, or the word all.\n" +
		"The exit status is 1 unless the far end acknowledges. Even then, the gateway keeps repeating the request."
	cmd.Flags().DurationVar(&timeout, "timeout", admin.DefaultTimeout,
		fmt.Sprintf("the `TIME` to wait for the far end, up to %s; 0 does not wait", admin.MaxTimeout))
	return cmd
}
