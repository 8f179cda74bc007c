package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/report/telemetry"
	"github.com/isthmus/isthmus/internal/tool/demo"
)

func newDemoCommand() *cobra.Command {
	var options demo.Options
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Place calls through a gateway to a simulated exchange",
		Long: "Start the gateway and simulated exchanges on loopback, place a few calls, and draw each\n" +
			"with its decoded ISUP. Then keep running, so that you can call the exchange\n" +
			"from a softphone and hear your echo.",
		Example: "  b2bua demo\n  b2bua demo --once --otlp http://127.0.0.1:4318",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := untilSignal(cmd.Context())
			defer stop()
			log, flush := telemetry.NewLogger(cmd.ErrOrStderr(), slog.LevelWarn, false)
			defer flush()
			options.Logger = log
			if !options.Once {
				options.SIPPort, options.AdminPort = 5060, 8080
			}
			return demo.Run(ctx, cmd.OutOrStdout(), options)
		},
	}
	cmd.Flags().BoolVar(&options.Once, "once", false, "exit after the demo's own calls, with status 1 if one failed")
	cmd.Flags().StringVar(&options.OTLP, "otlp", "", "send traces to the OTLP/HTTP collector at `URL`, such as Jaeger")
	return cmd
}
