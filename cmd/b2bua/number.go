package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/numbertool"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

func newNumberCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "number", Short: "Show how a number plan writes or reads a called number"}
	cmd.AddCommand(newNumberEncodeCommand(), newNumberDecodeCommand())
	return cmd
}

func newNumberEncodeCommand() *cobra.Command {
	var tool numbertool.Tool
	cmd := &cobra.Command{
		Use:   "encode --plan PLAN [--set KEY=VALUE]... DIALLED",
		Short: "Show the Called Party Number that a dialled number or a URI becomes",
		Example: "  b2bua number encode --plan se --set origin=274 112\n" +
			"  b2bua number encode --plan au --set cac=1456 --set carriage=tns '02 5550 1234'",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return tool.Encode(args[0], cmd.OutOrStdout()) },
	}
	addNumberFlags(cmd, &tool)
	return cmd
}

func newNumberDecodeCommand() *cobra.Command {
	var (
		tool   numbertool.Tool
		nature uint8
		tns    string
	)
	cmd := &cobra.Command{
		Use:   "decode --plan PLAN --noa N [--tns DIGITS] DIGITS",
		Short: "Show the number and the settings that a Called Party Number stands for",
		Long: "Show the number and the settings that \"number encode\" turns into these digits.\n" +
			"Digits that the plan would not write are refused.",
		Example: "  b2bua number decode --plan se --noa 8 220701740605\n  b2bua number decode --plan at --noa 3 --tns 23 15550123",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return tool.Decode(isup.NatureOfAddress(nature), args[0], tns, cmd.OutOrStdout())
		},
	}
	addNumberFlags(cmd, &tool)
	cmd.Flags().Uint8Var(&nature, "noa", 0, "the nature of address `N`: 2 unknown, 3 national, 4 international, 8 with a routing number")
	cmd.Flags().StringVar(&tns, "tns", "", "the `DIGITS` of the Transit Network Selection")
	cobra.CheckErr(cmd.MarkFlagRequired("noa"))
	return cmd
}

// addNumberFlags adds the flags of both commands. An unknown plan or key is wrong
// usage, whereas a value that breaks the plan is refused input.
func addNumberFlags(cmd *cobra.Command, tool *numbertool.Tool) {
	var plan string
	names, keys := numberfmt.Names(), numberfmt.Settings{}.Keys()
	cmd.Flags().StringVar(&plan, "plan", "", "the number `PLAN`: "+strings.Join(names, ", "))
	cmd.Flags().StringArrayVar(&tool.Pairs, "set", nil, "a number setting, as `KEY=VALUE`; may be repeated")
	cmd.Flags().BoolVar(&tool.JSON, "json", false, "write a JSON object")
	cobra.CheckErr(cmd.MarkFlagRequired("plan"))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("plan", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)))
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) (err error) {
		for _, pair := range tool.Pairs {
			if key, _, ok := strings.Cut(pair, "="); !ok || !slices.Contains(keys, key) {
				return fmt.Errorf("--set %q: want KEY=VALUE, where KEY is one of %s", pair, strings.Join(keys, ", "))
			}
		}
		if cmd.Flags().Changed("plan") {
			tool.Plan, err = numberfmt.Lookup(plan)
		}
		return err
	}
}
