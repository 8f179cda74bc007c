package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config/table"
	"github.com/isthmus/isthmus/numberfmt"
)

func newTableCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "table", Short: "Check and search CSV tables of ported numbers, callers and locations"}
	cmd.AddCommand(
		newTableSubcommand(&cobra.Command{
			Use:     "check KIND FILE",
			Short:   "Validate a table before giving it to a running gateway",
			Example: "  b2bua table check --plan se portability configs/ported-se.csv",
		}, cobra.ExactArgs(2), func(out io.Writer, t table.Query, args []string) error {
			_, err := fmt.Fprintf(out, "%s is valid: %s\n", args[0], describeTable(t.Summary()))
			return err
		}),
		newTableSubcommand(&cobra.Command{
			Use:   "lookup KIND FILE KEY...",
			Short: "Look up numbers, mobile location (MoLI) digits or LATITUDE,LONGITUDE in a table",
			Example: "  b2bua table lookup --plan se callers configs/callers-se.csv 08-46500412\n" +
				"  b2bua table lookup locations configs/locations-au.csv 201 33.87S,151.21E",
		}, cobra.MinimumNArgs(3), func(out io.Writer, t table.Query, args []string) error {
			for _, key := range args[1:] {
				answer, err := t.Ask(key)
				if err != nil {
					return fmt.Errorf("cannot look up %q: %w", key, err)
				}
				fmt.Fprintf(out, "%s\t%s\n", key, answer)
			}
			return nil
		}),
	)
	return cmd
}

// newTableSubcommand completes a command whose first arguments are a kind and a
// file. It gives run the table, and the arguments from the file on.
func newTableSubcommand(cmd *cobra.Command, count cobra.PositionalArgs, run func(io.Writer, table.Query, []string) error) *cobra.Command {
	var planName string
	cmd.Flags().StringVar(&planName, "plan", "e164", "the `PLAN` in which numbers are written: "+strings.Join(numberfmt.Names(), ", "))
	cmd.Long = cmd.Short + ".\nKIND is one of " + strings.Join(table.Kinds, ", ") + "."
	cmd.Args = cobra.MatchAll(count, func(_ *cobra.Command, args []string) error { return table.CheckKind(args[0]) })
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := numberfmt.Lookup(planName)
		if err != nil {
			return err
		}
		t, err := table.OpenQuery(args[0], args[1], plan)
		if faults, ok := errors.AsType[table.Faults](err); ok {
			fmt.Fprintln(cmd.ErrOrStderr(), faults)
			return fmt.Errorf("%s is refused", args[1])
		} else if err != nil {
			return err
		}
		return run(cmd.OutOrStdout(), t, args[1:])
	}
	return cmd
}

func describeTable(s table.Summary) string {
	if len(s.Ignored) == 0 {
		return count(s.Rows, "row")
	}
	return fmt.Sprintf("%s, ignoring the columns %q", count(s.Rows, "row"), s.Ignored)
}
