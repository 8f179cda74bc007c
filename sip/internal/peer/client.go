package peer

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/isthmus/isthmus/sip/internal/transaction"
	"github.com/isthmus/isthmus/sip/internal/transport"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// Client sends the requests of one trunk that belong to no call.
type Client struct {
	Transactions *transaction.Layer
	// Timeout is how long a peer may stay silent.
	Timeout time.Duration
	// Headers applies the trunk's header rules.
	Headers func([]wire.Header) []wire.Header
	Log     *slog.Logger
}

// send sends a non-INVITE request, and waits for its final response.
func (c Client) send(ctx context.Context, req *wire.Request, to transport.Flow) (*wire.Message, error) {
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	type result struct {
		res *wire.Message
		err error
	}
	done := make(chan result, 1)
	tx, _ := c.Transactions.Send(req, to, func(res *wire.Message, err error) { done <- result{res, err} }, nil)
	select {
	case r := <-done:
		return r.res, r.err
	case <-ctx.Done():
		tx.Abandon()
		return nil, transaction.ErrTimeout
	}
}

func refusedWith(res *wire.Message) error {
	return fmt.Errorf("the peer answered %d %s", res.Status, wire.Phrase(res.Status))
}
