// Command b2bua is the Isthmus gateway between SIP, SIP-I and SS7 ISUP, with the tools that check, test and control it.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// These are the exit statuses of every command.
const (
	exitDone    = 0
	exitRefused = 1 // The input was refused, and standard error says why.
	exitUsage   = 2
)

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// untilSignal returns a context that ends on SIGINT or SIGTERM, for a command
// that serves. A second signal ends the process at once.
func untilSignal(ctx context.Context) (_ context.Context, stop context.CancelFunc) {
	ctx, stop = signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "b2bua",
		Short: "A gateway between SIP, SIP-I, and SS7 ISUP over M3UA or E1",
		Long: "Isthmus is a telephone gateway between plain SIP, SIP-I, and SS7 ISUP over M3UA or E1.\n" +
			"Any trunk can call any other, and numbers are written by each country's interconnect rules.\n" +
			"This binary runs the gateway from one YAML file, and holds the tools that check, test and control it.\n\n" +
			"The exit status is 0 on success, 1 if the input was refused or the work failed, and 2 for wrong usage.",
		Example: "  b2bua demo                    # watch calls cross a gateway, with no set-up\n" +
			"  b2bua check -c gateway.yaml   # validate a configuration\n" +
			"  b2bua run -c gateway.yaml     # run the gateway\n" +
			"  b2bua ctl -c gateway.yaml status",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newDemoCommand(), newRunCommand(), newCheckCommand(), newExplainCommand(), newAuditCommand(),
		newTableCommand(), newISUPCommand(), newNumberCommand(), newCallCommand(), newAnswerCommand(), newCtlCommand(), newSchemaCommand())
	addVersion(root)
	return root
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// An error that comes before a command has started is Cobra's own, and means wrong usage.
	started := false
	markStart(root, &started)
	checkHelpTopics(root)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return exitDone
	case started:
		fmt.Fprintln(stderr, "b2bua:", err)
		return exitRefused
	default:
		fmt.Fprintf(stderr, "b2bua: %v\nRun '%s --help' for usage.\n", err, cmd.CommandPath())
		return exitUsage
	}
}

// markStart makes each command note that it has started, and each group of
// commands refuse to run by itself.
func markStart(cmd *cobra.Command, started *bool) {
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case !cmd.HasSubCommands():
			*started = true
			return run(cmd, args)
		case len(args) > 0:
			return fmt.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
		default:
			return fmt.Errorf("a command is needed\n\n%s", cmd.UsageString())
		}
	}
}

// checkHelpTopics makes help on an unknown command wrong usage, for which Cobra would exit with 0.
func checkHelpTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"}) // it has just been added
	help.Args = func(_ *cobra.Command, args []string) error {
		topic, rest, err := root.Find(args)
		if err == nil && len(rest) > 0 {
			return fmt.Errorf("unknown command %q for %q", rest[0], topic.CommandPath())
		}
		return err
	}
}
