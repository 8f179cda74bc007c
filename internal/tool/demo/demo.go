// Package demo runs the gateway between a simulated phone and simulated
// exchanges, all on loopback, and shows the calls that cross it.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/report/ladder"
	"github.com/isthmus/isthmus/internal/report/telemetry"
)

// Options describe a demo.
type Options struct {
	// Once ends the demo after its own calls.
	Once bool
	// SIPPort and AdminPort are the preferred ports. If one is 0 or in use, any free port is taken.
	SIPPort, AdminPort uint16
	// OTLP is the base URL of a collector for the traces, or "".
	OTLP string
	// Logger gets the gateway's log. Nil discards it.
	Logger *slog.Logger
}

// stopTime is how long the calls in progress may take to end.
const stopTime = 5 * time.Second

// Run places the demo's calls and prints them. Unless o.Once is set, it then
// serves softphones until ctx ends. It fails if a call did not go as it should.
func Run(ctx context.Context, out io.Writer, o Options) error {
	return run(ctx, out, o, gatewayYAML)
}

func run(ctx context.Context, out io.Writer, o Options, configuration string) (err error) {
	collector, err := telemetry.Collector(o.OTLP)
	if err != nil {
		return err
	}
	n, err := startNetwork(ctx, o, configuration)
	if err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTime)
		defer cancel()
		err = errors.Join(err, n.shutdown(ctx))
	}()

	fmt.Fprint(out, "Isthmus demo: real calls on loopback, through a gateway with national number plans.\n\n",
		"    simulated phone ── SIP ── gateway ── SIP-I, M3UA or E1 ── simulated exchange\n\n")
	if collector != nil {
		fmt.Fprintf(out, "Traces go to %s.\n", collector)
	} else {
		fmt.Fprintln(out, "To see these calls in Jaeger, add --otlp http://127.0.0.1:4318.")
	}
	if err := n.play(ctx, out); err != nil || o.Once {
		return err
	}
	n.serve(ctx, out)
	return nil
}

func printTitle(out io.Writer, title string) {
	fmt.Fprintf(out, "\n━━ %s %s\n\n", title, strings.Repeat("━", max(ladder.Width-4-len([]rune(title)), 0)))
}
