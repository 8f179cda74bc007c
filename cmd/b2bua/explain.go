package main

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/tool/explain"
	"github.com/isthmus/isthmus/internal/tool/isuptool"
	"github.com/isthmus/isthmus/isup"
)

func newExplainCommand() *cobra.Command {
	var (
		query     explain.Query
		category  isup.CallingPartyCategory
		path, iam string
		asJSON    bool
	)
	cmd := &cobra.Command{
		Use:   "explain -c FILE --from TRUNK DIALLED",
		Short: "Show what the gateway would do with a call",
		Long: "Show how a call would be routed, each rule that applies with the clause of its standard, and the message\n" +
			"that would leave on each trunk of the route. If the call would be refused, show why.\n" +
			"The command runs the same code as a live call, but opens no socket.\n" +
			"DIALLED is a number, a name or a URI. From a trunk that carries ISUP, it may be the digits of an IAM.",
		Example: "  b2bua explain -c configs/softphone-se.yaml --from phones --user alice 112\n" +
			"  b2bua explain -c configs/sweden.yaml --from carrier --noa 8 220846500412\n" +
			"  b2bua explain -c configs/g500-gateway.yaml --from old --iam 01002001f30002000a82104165035255103204",
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("iam") {
				return cobra.MaximumNArgs(1)(cmd, args)
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if len(args) > 0 {
				query.Dialled = args[0]
			}
			if cmd.Flags().Changed("category") {
				query.Category = &category
			}
			if cmd.Flags().Changed("iam") {
				if query.IAM, err = parseMessage(iam); err != nil {
					return fmt.Errorf("--iam: %w", err)
				}
			}
			cfg, err := loadConfig(path, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			explainer, err := explain.New(cfg)
			if err != nil {
				return err
			}
			result, err := explainer.Explain(query)
			if err != nil {
				return err
			}
			return printExplanation(cmd.OutOrStdout(), result, asJSON)
		},
	}
	addConfigFlag(cmd, &path)
	flags := cmd.Flags()
	flags.StringVar(&query.From, "from", "", "the `TRUNK` that the call comes in on")
	flags.StringVar(&query.User, "user", "", "the `NAME` of the trunk's user who calls")
	flags.StringVar(&query.Calling, "calling", "", "the caller's `NUMBER` or URI")
	flags.BoolVar(&query.Withheld, "privacy", false, "withhold the caller's number (CLIR)")
	flags.Uint8Var((*uint8)(&query.Nature), "noa", 0, "take DIALLED for the digits of an IAM, with the nature of address `N`")
	flags.StringVar(&query.TNS, "tns", "", "the `DIGITS` of that IAM's Transit Network Selection")
	flags.Uint8Var((*uint8)(&category), "category", 0, "the calling party's category `N` of that IAM")
	flags.StringVar(&iam, "iam", "", "the whole IAM in `HEX`, from its message type on")
	flags.BoolVar(&asJSON, "json", false, "write a JSON object")
	cobra.CheckErr(cmd.MarkFlagRequired("from"))
	for _, name := range []string{"noa", "tns", "category"} {
		cmd.MarkFlagsMutuallyExclusive("iam", name)
	}
	return cmd
}

func parseMessage(text string) (*isup.Message, error) {
	octets, err := isuptool.ParseHex(text)
	if err != nil {
		return nil, err
	}
	return isup.Decode(octets)
}

// printExplanation prints a result, and returns the refusal in it as an error.
func printExplanation(out io.Writer, result *explain.Result, asJSON bool) (err error) {
	if asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(result)
	} else {
		_, err = fmt.Fprint(out, result)
	}
	if err == nil && result.Refusal != nil {
		return fmt.Errorf("the call would be refused with %w", result.Refusal)
	}
	return err
}
