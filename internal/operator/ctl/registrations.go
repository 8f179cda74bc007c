package ctl

import (
	"context"
	"net/http"
	"time"
)

// Registrations prints a line for each contact of each trunk's users.
func (c *Client) Registrations(ctx context.Context) error {
	_, err := show(ctx, c, get("/api/trunks"), func(trunks []trunk, _ http.Header) {
		rows := table{{"TRUNK", "USER", "NODE", "SOURCE", "EXPIRES", "CONTACT"}}
		for _, t := range trunks {
			for _, r := range t.Registrations {
				rows.add(t.Name, r.User, r.Node, r.Source, r.Expires.Format(time.RFC3339), r.Contact)
			}
		}
		if len(rows) == 1 {
			c.printLine("no registrations")
			return
		}
		c.printTable(rows)
	})
	return err
}
