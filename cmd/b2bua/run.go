package main

import (
	"context"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
	"github.com/isthmus/isthmus/internal/gateway/headroom"
	"github.com/isthmus/isthmus/internal/report/telemetry"
)

// releaseTime is how long peers get to confirm the release of their calls. Over
// UDP it covers three transmissions of a BYE.
const releaseTime = 2 * time.Second

func newRunCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "run -c FILE",
		Short: "Run the gateway",
		Long: "Run the gateway, with its log on standard error.\n" +
			"On SIGHUP it reads FILE and its tables again, and drops no call.\n" +
			"On SIGINT or SIGTERM it refuses new calls, and gives those in progress the time shutdown.drain\n" +
			"to end. Then it releases the rest and exits. It waits for emergency calls however long they take.\n" +
			"A second signal releases all calls at once.",
		Example: "  b2bua run -c configs/sip-i-transit.yaml",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// SIGHUP is caught from the start, because it would kill the process while a large table is being read.
			hangups := make(chan os.Signal, 1)
			signal.Notify(hangups, syscall.SIGHUP)
			defer signal.Stop(hangups)
			cfg, err := loadConfig(path, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			ctx, hurry, stop := untilSignals(cmd.Context())
			defer stop()
			return listProblems(path, serve(ctx, hurry, cfg, hangups, cmd.ErrOrStderr()), cmd.ErrOrStderr())
		},
	}
	addConfigFlag(cmd, &path)
	return cmd
}

// untilSignals returns a context that the first SIGINT or SIGTERM ends, and one
// that the second ends. A third has its usual effect.
func untilSignals(ctx context.Context) (first, second context.Context, stop func()) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	second, endSecond := context.WithCancel(ctx)
	first, endFirst := context.WithCancel(second)
	go func() {
		defer signal.Stop(signals)
		for _, end := range []context.CancelFunc{endFirst, endSecond} {
			select {
			case <-signals:
			case <-second.Done():
			}
			end()
		}
	}()
	return first, second, endSecond
}

// serve runs a gateway until ctx ends, and then drains it unless hurry ends too.
func serve(ctx, hurry context.Context, cfg *config.Config, hangups <-chan os.Signal, stderr io.Writer) error {
	level := new(slog.LevelVar)
	level.Set(cfg.Log.Level)
	log, flush := telemetry.NewLogger(stderr, level, cfg.Log.JSON)
	defer flush()
	for _, warning := range cfg.AllWarnings() {
		log.Warn("check the configuration", "problem", warning.String())
	}
	headroom.Keep()
	g, err := gateway.Start(ctx, cfg, gateway.Options{Logger: log, Level: level})
	if err != nil {
		return err
	}
	for _, listener := range g.SIP() {
		log.Info("listening", "sip", listener.String())
	}
	if g.Admin() != "" {
		log.Info("listening", "admin", cfg.Admin.Scheme()+"://"+g.Admin())
	}
	go g.ReloadOn(hurry, hangups) // Reloads go on during the drain, but the exit does not wait for one.

	<-ctx.Done()
	log.Info("shutting down", "drain", g.Config().Drain.String())
	g.Drain(hurry)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTime)
	defer cancel()
	if err := g.Shutdown(ctx); err != nil {
		log.Warn("shut down all the same", "error", err)
	}
	return nil
}
