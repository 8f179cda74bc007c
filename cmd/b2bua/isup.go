package main

import (
	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/isuptool"
)

func newISUPCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "isup",
		Short: "Decode, encode and convert ISUP messages",
		Args:  cobra.NoArgs,
	}
	cmd.AddCommand(newISUPDecodeCommand(), newISUPEncodeCommand(), newISUPConvertCommand())
	return cmd
}

func newISUPDecodeCommand() *cobra.Command {
	var decoder isuptool.Decoder
	cmd := &cobra.Command{
		Use:   "decode [HEX]",
		Short: "Show the parameters of ISUP messages that are given in hex",
		Long: "Decode the message in HEX, or without HEX one message from each line of standard input.\n" +
			"The hex starts at the message type. Spaces, colons and 0x are ignored.",
		Example: "  b2bua isup decode '0c 02 00 02 80 90'\n  b2bua isup decode --json < messages.txt",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return decoder.One(args[0], cmd.OutOrStdout())
			}
			return decoder.Lines(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	cmd.Flags().BoolVar(&decoder.JSON, "json", false, "write one JSON object for each message")
	cmd.Flags().BoolVar(&decoder.CIC, "cic", false, "the hex starts with the two octets of the circuit identification code")
	return cmd
}

func newISUPEncodeCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "encode",
		Short:   "Turn the JSON of decode --json back into hex",
		Long:    "Read one JSON object from each line of standard input, and write its message as a line of hex.",
		Example: `  echo '{"type":"REL","cause_indicators":{"value":17}}' | b2bua isup encode`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return isuptool.Encode(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
}
