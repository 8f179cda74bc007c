package ctl

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/internal/cluster"
)

// Nodes prints a line for each node of the gateway's cluster.
func (c *Client) Nodes(ctx context.Context) error {
	_, err := show(ctx, c, get("/api/nodes"), func(nodes []cluster.Member, _ http.Header) {
		if len(nodes) == 0 {
			fmt.Fprintln(c.Out, "the gateway is in no cluster")
			return
		}
		rows := table{{"NODE", "STATE", "CALLS", "KEPT", "STARTED", "NOTE"}}
		for _, n := range nodes {
			var note string
			if n.Self {
				note = "this one"
			}
			rows.add(n.Name, string(n.State), strconv.Itoa(n.Calls), strconv.Itoa(n.Kept), n.Started.Format(time.RFC3339), note)
		}
		c.printTable(rows)
	})
	return err
}
