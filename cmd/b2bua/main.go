// Command b2bua is the Isthmus gateway, and its tools for ISUP and numbers.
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

// Exit statuses.
const (
	exitDone    = 0
	exitRefused = 1 // the input was refused, with the reason on stderr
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
		Use:           "b2bua",
		Short:         "A gateway between SIP and SIP-I",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newDemoCommand(), newRunCommand(), newCheckCommand(), newExplainCommand(), newAuditCommand(), newTableCommand(), newISUPCommand(), newNumberCommand())
	root.AddCommand(newCallCommand(), newAnswerCommand(), newCtlCommand())
	root.AddCommand(newSchemaCommand())
	addVersion(root)
	return root
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// cobra's own errors all come before a command has started.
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
