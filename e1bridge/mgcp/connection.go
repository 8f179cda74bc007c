package mgcp

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/isthmus/isthmus/interwork/sdp"
)

// connection is one connection of an endpoint, which the gateway may not have yet.
type connection struct {
	*endpoint
	call   string
	failed func(error)

	// The gateway's lock guards these fields. Only the endpoint's jobs write id.
	id     string
	ended  error // why the connection is lost or closed
	used   bool  // A job has been queued for the connection.
	closed bool

	// Only the endpoint's jobs use these fields.
	local   sdp.Stream // the gateway's side
	ringing bool
}

func (e *endpoint) connect(failed func(error)) *connection {
	c := &connection{endpoint: e, call: newID(), failed: failed}
	if e.gateway.config.Bridge {
		// An endpoint serves one call, so both exchanges must give the same call identifier.
		c.call = fmt.Sprintf("C1C%X", e.cic)
	}
	e.locked(func() { e.connections = append(e.connections, c) })
	return c
}

// do queues a job, and passes on its result unless the connection has been closed.
func (c *connection) do(job func() error, done func(error)) {
	c.locked(func() { c.used = true })
	err := c.request(func() {
		var err error
		c.locked(func() { err = c.ended })
		if err == nil {
			err = job()
		}
		var closed bool
		c.locked(func() { closed, err = c.closed, cmp.Or(err, c.ended) })
		if !closed {
			done(err)
		}
	})
	if err != nil {
		done(err)
	}
}

// apply creates the connection, or modifies it. Only a job may call it.
func (c *connection) apply(remote []byte, parameters ...parameter) error {
	if c.id == "" {
		return c.create(remote, parameters)
	}
	response, err := c.sendWithMode(mdcx, remote, append([]parameter{{callID, c.call}, {connectionID, c.id}}, parameters...))
	if err == nil && response.code.succeeded() {
		c.learn(response)
		return nil
	}
	// A refusal leaves the connection as it was. After a timeout its state is unknown.
	lost := err != nil || response.code.gone() || response.code.unusable()
	if err == nil {
		err = response.code.refusal(mdcx)
	}
	if lost {
		c.locked(func() { c.lose(err) })
	}
	return err
}

func (c *connection) create(remote []byte, parameters []parameter) (err error) {
	c.locked(func() {
		if c.gateway.silent {
			err = errSilent
		} else if !c.available() {
			err = errOutOfService
		}
	})
	if err == nil {
		err = c.clear()
	}
	if err != nil {
		return err
	}
	response, err := c.sendWithMode(crcx, remote, append([]parameter{{callID, c.call}}, parameters...))
	switch {
	case err != nil:
	case !response.code.succeeded():
		err = response.code.refusal(crcx)
	case response.get(connectionID) == "":
		err = errNoConnection
	default:
		c.learn(response)
	}
	c.locked(func() {
		if err != nil {
			// The connection may have been created all the same, or an old one may be in the way.
			c.markStale()
			return
		}
		c.id = response.get(connectionID)
		c.created++
	})
	return err
}

// sendWithMode falls back from the mode inactive, which osmo-mgw lacks, to recvonly.
func (c *connection) sendWithMode(v verb, remote []byte, parameters []parameter) (*message, error) {
	response, err := c.send(v, remote, parameters...)
	if i := slices.Index(parameters, parameter{connectionMode, sdp.Inactive.String()}); i >= 0 && err == nil && response.code == codeUnsupportedMode {
		parameters[i].value = sdp.RecvOnly.String()
		return c.send(v, remote, parameters...)
	}
	return response, err
}

// learn takes the gateway's description, which it sends only if that has changed.
func (c *connection) learn(response *message) {
	for _, s := range sdp.Read(response.sdp) {
		if s.Media == "audio" && s.Port != 0 && s.Address.IsValid() && !s.Address.IsUnspecified() {
			c.local = s
			return
		}
	}
}

func (c *connection) address() netip.AddrPort {
	return netip.AddrPortFrom(c.local.Address, c.local.Port)
}

// lose ends a connection that the call still needs. The caller holds the lock.
func (c *connection) lose(why error) {
	if c.ended == nil && !c.gateway.closed {
		c.end(why)
		c.gateway.running.Go(func() { c.failed(why) })
	}
}

func (c *connection) Close() { c.locked(c.close) }

func (c *connection) close() {
	c.closed = true
	if c.ended == nil {
		c.end(errClosed)
	}
}

// end queues the deletion behind any CRCX that is under way.
func (c *connection) end(why error) {
	c.ended = why
	c.forget(c)
	if c.used {
		c.queue(c.delete)
	}
}

func (c *connection) delete() {
	if c.ringing {
		c.signal(newID(), "")
	}
	if c.id == "" {
		return
	}
	response, err := c.send(dlcx, nil, parameter{callID, c.call}, parameter{connectionID, c.id})
	c.locked(func() {
		c.created--
		if err != nil || !response.code.succeeded() && !response.code.gone() {
			c.markStale()
		}
	})
}
