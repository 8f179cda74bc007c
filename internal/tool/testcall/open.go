package testcall

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"github.com/isthmus/isthmus/internal/tool/simulator"
)

// clearTime is how long the other end gets to confirm a release. Over UDP it covers four transmissions of a BYE.
const clearTime = 5 * time.Second

func open(ctx context.Context, end simulator.End) (simulator.Link, error) {
	link, err := end.Open(ctx)
	return link, explainOpen(err, end)
}

// explainOpen adds the likely reason to an error from opening an end.
func explainOpen(err error, end simulator.End) error {
	switch taken := errors.Is(err, syscall.EADDRINUSE); {
	case taken && end.Far:
		return fmt.Errorf("%w\nAnother program plays this far end, or has left its socket behind", err)
	case taken:
		return fmt.Errorf("%w\nIf the gateway is running, call through it with --far-end on another of its trunks", err)
	case errors.Is(err, syscall.EADDRNOTAVAIL) && end.Far:
		return fmt.Errorf("%w\nThe far end's address in the file is not one of this host's: see --listen and --rtp", err)
	default:
		return err
	}
}

func describe(end simulator.End, link simulator.Link) string {
	text := fmt.Sprintf("%s at %s", end.Trunk.Type, link)
	if t := end.Trunk.SS7; t != nil {
		text += fmt.Sprintf(", as point code %s toward %s", t.OPC, t.DPC)
	}
	return text
}

// shutdown stops a party, and gives it clearTime to release its calls even if the tool was interrupted.
func shutdown(stop func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), clearTime)
	defer cancel()
	err := stop(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("the other end did not confirm every release")
	}
	return err
}
