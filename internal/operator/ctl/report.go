package ctl

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/isup"
)

// Status prints the gateway in a few lines.
func (c *Client) Status(ctx context.Context) error {
	return show(ctx, c, get("/api/status"), func(s admin.Status, _ http.Header) {
		state := "taking calls"
		if !s.Ready {
			state = "shutting down"
		}
		var trunks []string
		for _, state := range []admin.State{admin.Up, admin.Standby, admin.Degraded, admin.Down, admin.Unknown} {
			if n := s.Trunks[state]; n > 0 {
				trunks = append(trunks, fmt.Sprint(n, " ", state))
			}
		}
		loaded := "loaded " + s.Loaded.Format(time.RFC3339)
		if s.ReloadRefused {
			loaded += "; the last reload was refused"
		}
		c.printTable(table{
			{"gateway", c.url + ", " + state},
			{"version", s.Build.String()},
			{"uptime", formatDuration(s.Now.Sub(s.Started))},
			{"config", loaded},
			{"calls", fmt.Sprintf("%d of at most %d", s.Calls, s.MaxCalls)},
			{"trunks", strings.Join(trunks, ", ")},
			{"draining", strings.Join(s.Draining, ", ")},
		})
	})
}

// trunk is an [admin.Trunk] as the client decodes it. It leaves out the states of links, which have no JSON decoder.
type trunk struct {
	admin.Trunk
	SS7 *struct {
		Idle, Busy, Unavailable int
		Standby                 bool
	} `json:"ss7"`
}

// Trunks prints a line for each trunk.
func (c *Client) Trunks(ctx context.Context) error {
	return show(ctx, c, get("/api/trunks"), func(trunks []trunk, _ http.Header) {
		rows := table{{"TRUNK", "TYPE", "STATE", "CALLS", "IDLE", "PEERS", "NOTE"}}
		for _, t := range trunks {
			state, idle, peers := string(t.State), "", t.Peers
			if t.Draining {
				state += ", draining"
			}
			if s := t.SS7; s != nil && !s.Standby {
				idle = fmt.Sprintf("%d/%d", s.Idle, s.Idle+s.Busy+s.Unavailable)
			}
			if len(peers) > 2 {
				peers = []string{peers[0], fmt.Sprintf("%d more", len(peers)-1)}
			}
			if n := len(t.Registrations); n > 0 {
				peers = append(peers, fmt.Sprintf("%d registered", n))
			}
			rows.add(t.Name, t.Type, state, strconv.Itoa(t.Calls), idle, strings.Join(peers, ", "), t.Reason)
		}
		c.printTable(rows)
	})
}

// Filter selects calls. Its zero value selects all.
type Filter struct {
	Trunk, Number, Phase string
	OlderThan            time.Duration
	Limit                int
}

func (f Filter) query() url.Values {
	return url.Values{
		"trunk": {f.Trunk}, "number": {f.Number}, "phase": {f.Phase}, "older_than": {f.OlderThan.String()}, "limit": {strconv.Itoa(f.Limit)},
	}
}

// Calls prints calls in progress, the oldest first.
func (c *Client) Calls(ctx context.Context, f Filter) error {
	return show(ctx, c, request{method: http.MethodGet, path: "/api/calls", query: f.query()}, func(calls []admin.Call, h http.Header) {
		if len(calls) == 0 {
			c.printLine("no calls")
			return
		}
		now, _ := http.ParseTime(h.Get("Date")) // Ages go by the gateway's clock, which may differ from ours.
		now = cmp.Or(now, time.Now())
		rows := table{{"ID", "FROM", "TO", "CALLING", "CALLED", "PHASE", "AGE"}}
		for _, call := range calls {
			if call.Emergency {
				call.Called += " (emergency)"
			}
			age := now.Sub(call.Started.Truncate(time.Second))
			rows.add(call.ID, side(call.From, call.FromCIC), side(call.To, call.ToCIC), call.Calling, call.Called, call.Phase, formatDuration(age))
		}
		c.printTable(rows)
		if total, _ := strconv.Atoi(h.Get(admin.TotalHeader)); total > len(calls) {
			fmt.Fprintf(c.Err, "the oldest %d of %d calls: --limit 0 shows all\n", len(calls), total)
		}
	})
}

func side(trunk string, cic *isup.CIC) string {
	if cic == nil {
		return trunk
	}
	return fmt.Sprintf("%s/%d", trunk, *cic)
}

// Circuits prints a trunk's circuits. Neighbouring circuits in the same state share a line.
func (c *Client) Circuits(ctx context.Context, trunk string) error {
	return show(ctx, c, get(trunkPath(trunk)+"/circuits"), func(circuits []admin.Circuit, _ http.Header) {
		rows := table{{"CIC", "STATE", "BLOCKED HERE", "BLOCKED THERE", "UNACKNOWLEDGED", "CALL"}}
		var alike []isup.CIC
		for i, circuit := range circuits {
			alike = append(alike, circuit.CIC)
			cells := cellsOf(circuit)
			if i == len(circuits)-1 || !slices.Equal(cells, cellsOf(circuits[i+1])) {
				rows.add(append([]string{ranges(alike)}, cells...)...)
				alike = nil
			}
		}
		c.printTable(rows)
	})
}

func cellsOf(c admin.Circuit) []string {
	pending := make([]string, len(c.Pending))
	for i, action := range c.Pending {
		pending[i] = string(action)
	}
	return []string{
		c.State, strings.Join(c.BlockedLocally, ", "), strings.Join(c.BlockedRemotely, ", "),
		strings.Join(pending, ", "), strings.TrimSpace(c.CallID + " " + c.Call),
	}
}

// Nodes prints a line for each node of the gateway's cluster.
func (c *Client) Nodes(ctx context.Context) error {
	return show(ctx, c, get("/api/nodes"), func(nodes []cluster.Member, _ http.Header) {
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
}

// Registrations prints a line for each contact of each trunk's users.
func (c *Client) Registrations(ctx context.Context) error {
	return show(ctx, c, get("/api/trunks"), func(trunks []trunk, _ http.Header) {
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
}
