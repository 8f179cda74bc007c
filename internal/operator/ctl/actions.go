package ctl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/isthmus/isthmus/internal/gateway/ss7"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/isup"
)

// pollInterval is the time between two checks of a draining trunk.
const pollInterval = 500 * time.Millisecond

// Release ends calls. If one of them has already ended, it still releases the others.
func (c *Client) Release(ctx context.Context, ids []string, cause int) (failed error) {
	for _, id := range ids {
		r := request{method: http.MethodDelete, path: "/api/calls/" + url.PathEscape(id), query: url.Values{"cause": {strconv.Itoa(cause)}}}
		err := show(ctx, c, r, func(r admin.Released, _ http.Header) {
			c.printLine("released %s with cause %d", r.ID, r.Cause)
		})
		failed = errors.Join(failed, err)
		if refusal, ok := errors.AsType[*admin.Error](err); err != nil && (!ok || refusal.Status != http.StatusNotFound) {
			break
		}
	}
	return failed
}

var participles = map[ss7.Action]string{ss7.Block: "blocked", ss7.Unblock: "unblocked", ss7.Reset: "reset"}

// Maintain blocks, unblocks or resets circuits. It fails if the far end cannot
// be reached, or does not acknowledge within a timeout other than 0.
func (c *Client) Maintain(ctx context.Context, action ss7.Action, trunk, circuits string, timeout time.Duration) error {
	query := url.Values{"circuits": {circuits}, "timeout": {timeout.String()}}
	r := request{method: http.MethodPost, path: trunkPath(trunk) + "/circuits/" + string(action), query: query}
	var m admin.Maintenance
	res, err := c.do(ctx, r, &m)
	if err != nil {
		return err
	}
	line := func(cics []isup.CIC, outcome string) {
		if len(cics) > 0 {
			c.printLine("%s %s: %s%s", m.Trunk, ranges(cics), participles[action], outcome)
		}
	}
	if c.JSON {
		c.printJSON(res)
	} else {
		line(m.Acknowledged, ", and the far end has acknowledged")
		line(m.Pending, " here, and not yet acknowledged")
		line(m.Unequipped, " here, and unequipped at the far end")
	}
	switch {
	case len(m.Pending) > 0 && !m.Reachable:
		return fmt.Errorf("the link of trunk %s is down: the far end will be told when it can be reached", trunk)
	case len(m.Pending) > 0 && timeout > 0:
		return fmt.Errorf("the far end has not acknowledged %s within %s: the gateway repeats the request until it does", ranges(m.Pending), timeout)
	case len(m.Unequipped) > 0:
		return fmt.Errorf("the far end does not have %s", ranges(m.Unequipped))
	default:
		return nil
	}
}

// Drain has a trunk take no new calls.
func (c *Client) Drain(ctx context.Context, name string) error {
	return show(ctx, c, post(trunkPath(name)+"/drain"), c.printDraining)
}

// Undrain undoes Drain.
func (c *Client) Undrain(ctx context.Context, name string) error {
	return show(ctx, c, post(trunkPath(name)+"/undrain"), c.printDraining)
}

func (c *Client) printDraining(t trunk, _ http.Header) {
	switch {
	case !t.Draining:
		c.printLine("%s is no longer draining", t.Name)
	case t.Calls == 0:
		c.printLine("%s is drained", t.Name)
	default:
		c.printLine("%s is draining: %s left", t.Name, count(t.Calls, "call"))
	}
}

// DrainAndWait drains a trunk, and returns when it has no calls left. A timeout of 0 waits
// for ever. With JSON set, it prints only the trunk's last state.
func (c *Client) DrainAndWait(ctx context.Context, name string, timeout time.Duration) (failed error) {
	r, start, said := post(trunkPath(name)+"/drain"), time.Now(), -1
	for {
		var t trunk
		a, err := c.do(ctx, r, &t)
		if err != nil {
			return err
		}
		if !c.JSON && t.Draining && t.Calls != said {
			c.printDraining(t, nil)
		}
		r, said = get(trunkPath(name)), t.Calls
		switch {
		case !t.Draining:
			failed = fmt.Errorf("someone has ended the draining of %s", name)
		case t.Calls == 0:
		case timeout > 0 && time.Since(start) >= timeout:
			failed = fmt.Errorf("%s still has %s after %s, and goes on draining", name, count(t.Calls, "call"), timeout)
		default:
			time.Sleep(min(pollInterval, cmp.Or(timeout, pollInterval)))
			continue
		}
		if c.JSON {
			c.printJSON(a)
		}
		return failed
	}
}

// Reload has the gateway read its configuration again.
func (c *Client) Reload(ctx context.Context) error {
	r := request{method: http.MethodPost, path: "/api/reload", timeout: admin.ReloadTime}
	return show(ctx, c, r, func(r admin.Reloaded, _ http.Header) {
		for _, warning := range r.Warnings {
			fmt.Fprintln(c.Err, "warning:", printable(warning))
		}
		c.printLine("reloaded: %s", count(len(r.Changes), "change"))
		for _, change := range r.Changes {
			c.printLine("  %s", change)
		}
	})
}
