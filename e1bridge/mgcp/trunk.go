package mgcp

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/isup"
)

const (
	continuityTone = "T/co1"         // an event and signal of the trunk package (RFC 3660)
	checkTime      = 2 * time.Second // T24 of Q.764
)

// trunk is a [bearer.Bearer].
type trunk struct {
	gateway   *Gateway
	endpoints []*endpoint // sorted by CIC
	watcher   func([]isup.CIC, bool)
	custody   bearer.Custody
}

func (t *trunk) endpoint(cic isup.CIC) *endpoint {
	if i, ok := slices.BinarySearchFunc(t.endpoints, cic, func(e *endpoint, cic isup.CIC) int { return cmp.Compare(e.cic, cic) }); ok {
		return t.endpoints[i]
	}
	return nil
}

func (t *trunk) Watch(changed func([]isup.CIC, bool)) {
	t.gateway.mu.Lock()
	defer t.gateway.mu.Unlock()
	t.watcher = changed
	wake.Signal(t.gateway.changed)
}

func (t *trunk) Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, failed func(error)) bearer.Connection {
	e := t.endpoint(cic)
	if e == nil {
		return bearer.Refused(refusal(isup.CauseRequestedCircuitNotAvailable, fmt.Sprintf("circuit %d has no MGCP endpoint", cic)))
	}
	session, err := bearer.NewSession(medium, t.gateway.config.Codecs, netip.Addr{})
	if err != nil {
		return bearer.Refused(err)
	}
	return &voice{connection: e.connect(failed), session: session}
}

// Loop makes a connection in loopback mode.
func (t *trunk) Loop(cic isup.CIC) (remove func()) {
	e := t.endpoint(cic)
	if e == nil || t.gateway.config.Bridge {
		return func() {}
	}
	c := e.connect(func(error) {})
	c.do(func() error { return c.apply(nil, parameter{connectionMode, "loopback"}) }, func(err error) {
		if err != nil {
			t.gateway.config.Logger.Warn("cannot loop a circuit", "endpoint", e.name, "error", err)
		}
	})
	return c.Close
}

// check is a continuity check that awaits its tone.
type check struct {
	request string
	heard   chan struct{}
}

func (t *trunk) Check(cic isup.CIC, done func(bool)) {
	if e := t.endpoint(cic); e == nil || e.request(func() { done(e.checkContinuity()) }) != nil {
		done(false)
	}
}

func (e *endpoint) checkContinuity() bool {
	c := &check{newID(), make(chan struct{}, 1)}
	e.locked(func() { e.check = c })
	defer e.locked(func() { e.check = nil })
	if !e.signal(c.request, continuityTone, parameter{requestedEvents, continuityTone}) {
		return false
	}
	defer e.signal(newID(), "")
	select {
	case <-c.heard:
		return true
	case <-time.After(checkTime):
	case <-e.gateway.ctx.Done():
	}
	return false
}

func (e *endpoint) notified(command *message) {
	if e.check == nil || !strings.EqualFold(command.get(requestID), e.check.request) {
		return
	}
	for event := range strings.SplitSeq(command.get(observedEvents), ",") {
		// An endpoint may leave out the name of its default package.
		if event = strings.TrimSpace(event); strings.EqualFold(event, continuityTone) || strings.EqualFold("T/"+event, continuityTone) {
			wake.Signal(e.check.heard)
		}
	}
}

// signal replaces what the endpoint plays, and reports whether it could. Only a job may call it.
func (e *endpoint) signal(request, signal string, more ...parameter) bool {
	response, err := e.send(rqnt, nil, append([]parameter{{requestID, request}, {signalRequests, signal}}, more...)...)
	if err == nil && !response.code.succeeded() {
		err = response.code.refusal(rqnt)
	}
	if err != nil {
		e.gateway.config.Logger.Debug("cannot change an endpoint's tone", "endpoint", e.name, "signal", signal, "error", err)
	}
	return err == nil
}

func newID() string { return fmt.Sprintf("%X", rand.Uint64()|1<<63) }
