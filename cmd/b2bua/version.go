package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/lib/version"
)

func newVersionCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "version",
		Short: "Print the version, the commit and the Go release of this binary",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(version.Get())
			}
			_, err := io.WriteString(cmd.OutOrStdout(), versionLine())
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write a JSON object")
	return cmd
}

// addVersion gives root the command version, and the flag that does the same.
func addVersion(root *cobra.Command) {
	root.AddCommand(newVersionCommand())
	root.Version = versionLine()
	root.SetVersionTemplate("{{.Version}}")
}

func versionLine() string { return fmt.Sprintf("b2bua %s\n", version.Get()) }
