package main

import (
	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/config/schema"
)

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the configuration's JSON Schema, for an editor",
		Long: "Print the JSON Schema of this binary's configuration. An editor with yaml-language-server then\n" +
			"completes, explains and checks the keys of a file that starts with this line:\n\n" +
			"  # yaml-language-server: $schema=b2bua.schema.json",
		Example: "  b2bua schema >b2bua.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			text, err := schema.JSON(config.Describe())
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
