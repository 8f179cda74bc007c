package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

// checkHelpTopics makes an unknown one wrong usage. Cobra's own help exits with 0.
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
