package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/isuptool"
	"github.com/isthmus/isthmus/interwork"
)

func newISUPConvertCommand() *cobra.Command {
	var (
		converter isuptool.Converter
		from, to  string
		settings  []string
	)
	variants := strings.Join(interwork.VariantNames(), ", ")
	cmd := &cobra.Command{
		Use:   "convert --from VARIANT --to VARIANT [--set K=V]... HEX",
		Short: "Rewrite an ISUP message for another variant",
		Long: "Rewrite the message in HEX by the rules of a live call. The result goes to standard output, which stays\n" +
			"empty if the message is discarded. Each change goes to standard error, with the clause of its standard.\n" +
			"--set takes the number settings of the outgoing trunk, and unrecognised=map, pass or release.",
		Example: "  b2bua isup convert --from g500-2002 --to g500-2000 '0c 02 00 02 84 94'\n" +
			"  b2bua isup convert --from g500-2000 --to g500-2002 --set carriage=tns 01002001f30002000a82104165035255103204",
		Args: cobra.ExactArgs(1),
		PreRunE: func(cmd *cobra.Command, _ []string) (err error) {
			if err := cmd.ValidateRequiredFlags(); err != nil {
				return err
			}
			if converter.From, err = interwork.ParseVariant(from); err != nil {
				return err
			}
			if converter.To, err = interwork.ParseVariant(to); err != nil {
				return err
			}
			for _, setting := range settings {
				key, value, ok := strings.Cut(setting, "=")
				if !ok {
					return fmt.Errorf("--set %q: want KEY=VALUE", setting)
				}
				if err := converter.Set(key, value); err != nil {
					return err
				}
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return converter.One(args[0], cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "the message's `VARIANT`: "+variants)
	cmd.Flags().StringVar(&to, "to", "", "the `VARIANT` to write: "+variants)
	cmd.Flags().StringArrayVar(&settings, "set", nil, "a setting, as `K=V`; may be repeated")
	for _, name := range []string{"from", "to"} {
		cobra.CheckErr(cmd.MarkFlagRequired(name))
		cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(interwork.VariantNames(), cobra.ShellCompDirectiveNoFileComp)))
	}
	return cmd
}
