package testcall

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/isup"
)

// Answerer implements "b2bua answer".
type Answerer struct {
	Target
	// Ring, Hold, Cause and Silent are as in a simulator.ExchangeConfig.
	Ring, Hold time.Duration
	Cause      isup.Cause
	Silent     bool
	// Count, unless 0, is the number of calls after which Run returns.
	Count        int
	Ladder, JSON bool
}

// Run answers calls until ctx ends, and writes a report of each to out when it is over. Status messages go to notes.
func (a Answerer) Run(ctx context.Context, out, notes io.Writer) error {
	end, err := a.end()
	if err != nil {
		return err
	}
	end.Trunk.Profile.Lenient = true // A number that breaks the plan should be shown rather than refused.
	link, err := open(ctx, end)
	if err != nil {
		return err
	}
	var unshown atomic.Int64
	reports := make(chan Report, 2*simulator.MaxCalls)
	exchange, err := simulator.StartExchange(link, simulator.ExchangeConfig{
		Ring: a.Ring, Hold: a.Hold, Cause: a.Cause, Silent: a.Silent, SendSilence: true,
		Observers: []call.Observer{func(id string) func(call.Record) {
			return (&reportBuilder{done: func(r Report) {
				select {
				case reports <- r:
				default:
					unshown.Add(1)
				}
			}}).observe(id)
		}},
	})
	if err != nil {
		return explainOpen(err, end)
	}
	fmt.Fprintf(notes, "Answering %s.\n", describe(end, link))

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	inService, stopped := make(chan struct{}), make(chan error)
	go func() {
		if end.Trunk.SS7 != nil && link.Ready(ctx) == nil {
			close(inService)
		}
		<-ctx.Done()
		stopped <- shutdown(exchange.Shutdown)
	}()
	for shown, ready := 0, inService; ; {
		select {
		case <-ready:
			fmt.Fprintln(notes, "The circuits are in service.")
			ready = nil
		case r := <-reports:
			if err = errors.Join(err, a.show(out, r)); err != nil || shown+1 == a.Count {
				cancel()
			}
			shown++
		case stopErr := <-stopped:
			for len(reports) > 0 && err == nil {
				err = a.show(out, <-reports)
			}
			if n := unshown.Load(); n > 0 {
				fmt.Fprintf(notes, "%d calls were not shown, as the output was too slow.\n", n)
			}
			return errors.Join(err, stopErr)
		}
	}
}

func (a Answerer) show(out io.Writer, r Report) (err error) {
	switch {
	case a.JSON:
		return writeJSON(out, r)
	case a.Ladder:
		_, err = fmt.Fprintf(out, "\n%s\n%s\n", r.ladder.TwoParty("caller", "b2bua answer"), r)
	default:
		_, err = fmt.Fprintln(out, time.Now().Format(time.TimeOnly), r)
	}
	return err
}
