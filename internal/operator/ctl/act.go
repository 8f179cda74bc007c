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

// lookInterval lies between two looks at a trunk that drains.
const lookInterval = 500 * time.Millisecond

// Release ends calls. One that has ended by itself does not spare the others.
func (c *Client) Release(ctx context.Context, ids []string, cause int) (failed error) {
	for _, id := range ids {
		r := request{method: http.MethodDelete, path: "/api/calls/" + url.PathEscape(id), query: url.Values{"cause": {strconv.Itoa(cause)}}}
		_, err := show(ctx, c, r, func(r admin.Released, _ http.Header) {
			c.say("released %s with cause %d", r.ID, r.Cause)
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
	m, err := show(ctx, c, r, func(m admin.Maintenance, _ http.Header) {
		line := func(cics []isup.CIC, outcome string) {
			if len(cics) > 0 {
				c.say("%s %s: %s%s", m.Trunk, ranges(cics), participles[action], outcome)
			}
		}
		line(m.Acknowledged, ", and the far end has acknowledged")
		line(m.Pending, " here, and not yet acknowledged")
		line(m.Unequipped, " here, and unequipped at the far end")
	})
	switch {
	case err != nil:
		return err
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
	_, err := show(ctx, c, request{method: http.MethodPost, path: trunkPath(name) + "/drain"}, c.sayDraining)
	return err
}

// Undrain undoes Drain.
func (c *Client) Undrain(ctx context.Context, name string) error {
	_, err := show(ctx, c, request{method: http.MethodPost, path: trunkPath(name) + "/undrain"}, c.sayDraining)
	return err
}

func (c *Client) sayDraining(t trunk, _ http.Header) {
	switch {
	case !t.Draining:
		c.say("%s is no longer draining", t.Name)
	case t.Calls == 0:
		c.say("%s is drained", t.Name)
	default:
		c.say("%s is draining: %s left", t.Name, count(t.Calls, "call"))
	}
}

// DrainAndWait is Drain, and returns when the trunk is empty. A timeout of 0
// waits for ever. The JSON is that of the last look at the trunk.
func (c *Client) DrainAndWait(ctx context.Context, name string, timeout time.Duration) (failed error) {
	r, start, said := request{method: http.MethodPost, path: trunkPath(name) + "/drain"}, time.Now(), -1
	for {
		var t trunk
		a, err := c.ask(ctx, r, &t)
		if err != nil {
			return err
		}
		if !c.JSON && t.Draining && t.Calls != said {
			c.sayDraining(t, nil)
		}
		r, said = get(trunkPath(name)), t.Calls
		switch {
		case !t.Draining:
			failed = fmt.Errorf("someone has ended the draining of %s", name)
		case t.Calls == 0:
		case timeout > 0 && time.Since(start) >= timeout:
			failed = fmt.Errorf("%s still has %s after %s, and goes on draining", name, count(t.Calls, "call"), timeout)
		default:
			time.Sleep(min(lookInterval, cmp.Or(timeout, lookInterval)))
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
	r := request{method: http.MethodPost, path: "/api/reload", patience: admin.ReloadTime}
	_, err := show(ctx, c, r, func(r admin.Reloaded, _ http.Header) {
		for _, warning := range r.Warnings {
			fmt.Fprintln(c.Err, "warning:", printable(warning))
		}
		c.say("reloaded: %s", count(len(r.Changes), "change"))
		for _, change := range r.Changes {
			c.say("  %s", change)
		}
	})
	return err
}
