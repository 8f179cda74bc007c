package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
)

func newCheckCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "check -c FILE",
		Short: "Validate a configuration",
		Long: "Read a configuration and its tables as \"b2bua run\" does. Print a summary of it, or every error\n" +
			"with its line and column. No socket is opened and no name is looked up.",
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
	// These two calls fail only for a flag that does not exist.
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
