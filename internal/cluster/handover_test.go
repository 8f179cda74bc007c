package cluster

import (
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/natstest"
)

// terminate does what the gateway does at SIGTERM. The function that it returns reports whether the node has left.
func (h *host) terminate() (left func() bool) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		h.HandOver(h.t.Context())
		h.leave()
	}()
	h.t.Cleanup(func() { <-done })
	return func() bool {
		select {
		case <-done:
			return true
		default:
			return false
		}
	}
}

// awaitRenewals lets some rounds of the node's work pass.
func (h *host) awaitRenewals() {
	h.t.Helper()
	for range 3 {
		last := h.validUntil.Load()
		h.until("renew its lease", func() bool { return h.validUntil.Load() > last || h.stopped.Load() })
	}
}

func (h *host) awaitPeer() {
	h.until("see another node", func() bool { return h.hasSuccessor(false) })
}

const shortLease = 2 * time.Second

func TestEmergencyCallHoldsBackTheHandOver(t *testing.T) {
	t.Parallel()
	withStandby := func(t *testing.T) *asp {
		a, _ := pair(t, natstest.Start(t), shortLease)
		return a
	}
	leader := func(t *testing.T, server *natstest.Server) *asp {
		a := new(stp).node(t, server, "a", shortLease)
		a.expect(firstStart)
		return a
	}
	// Each case returns a leader whose last call is the emergency call that it must go on serving.
	for name, prepare := range map[string]func(*testing.T) *asp{
		"it rings": func(t *testing.T) *asp {
			a := withStandby(t)
			a.host.rings.Store(true)
			a.host.place(emergencySetup)
			return a
		},
		"it cannot be kept": func(t *testing.T) *asp {
			a := withStandby(t)
			a.host.fragile.Store(true)
			a.host.place(emergencySetup)
			return a
		},
		"it rings while a kept one is being released": func(t *testing.T) *asp {
			a := withStandby(t)
			a.host.place(emergencySetup)
			a.host.expectCalls(4)
			a.host.silent.Store(true)
			a.host.hangUp()
			a.host.rings.Store(true)
			a.host.place(emergencySetup)
			return a
		},
		"the node is alone": func(t *testing.T) *asp {
			a := leader(t, natstest.Start(t))
			a.host.place(emergencySetup)
			a.host.expectCalls(1)
			return a
		},
		"the other node lacks the circuits": func(t *testing.T) *asp {
			server := natstest.Start(t)
			a := leader(t, server)
			start(t, server, "b", patient)
			a.host.awaitPeer()
			a.host.place(emergencySetup)
			a.host.expectCalls(1)
			return a
		},
		"the standby reaches no STP": func(t *testing.T) *asp {
			a, b := pair(t, natstest.Start(t), shortLease)
			b.detach()
			a.host.place(emergencySetup)
			a.host.expectCalls(4)
			a.host.awaitRenewals()
			return a
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			a := prepare(t)
			calls, left := a.host.calls.Admitted(), a.host.terminate()
			a.host.awaitRenewals()
			if left() || a.host.state() != Up || a.ASCounts().Active != 1 || a.host.calls.Admitted() != calls || a.host.calls.Emergencies() != 1 {
				t.Fatalf("the node is %s with %+v, and has %d of %d calls", a.host.state(), a.ASCounts(), a.host.calls.Admitted(), calls)
			}
			a.host.hangUp()
			a.host.until("leave once the call has ended", left)
			if a.ASCounts().Active != 0 {
				t.Error("the node has left, and its ASP is still active")
			}
		})
	}
}

func TestKeptEmergencyCallIsHandedOverAtOnce(t *testing.T) {
	t.Parallel()
	a, b := pair(t, natstest.Start(t), time.Hour) // No lease expires, so only a hand-over can move the calls.
	a.host.place(emergencySetup)
	a.host.expectCalls(4)
	left := a.host.terminate()
	b.expect(firstStart, `b from "a" with 4 calls, recent true`)
	a.host.until("leave", left)
	if here, there, records := a.host.calls.Emergencies(), b.host.calls.Emergencies(), a.host.records.Load(); here != 0 || there != 1 || records != 0 {
		t.Errorf("a has %d emergency calls and b has %d, and %d calls have ended at a", here, there, records)
	}
}

func TestEmergencyCallThatIsNotStoredHoldsBackTheHandOver(t *testing.T) {
	t.Parallel()
	a, _ := pair(t, natstest.Start(t), 20*time.Second)
	a.host.way.Cut()
	a.host.place(emergencySetup)
	if !a.host.mustServe() {
		t.Error("the node would give up the circuits under an emergency call that the store does not have")
	}
}

// A draining node still admits emergency calls, and by then the other node may have stopped too.
func TestLateEmergencyCallIsNotHandedToNobody(t *testing.T) {
	t.Parallel()
	server := natstest.Start(t)
	lease := func(h *host) { h.config.Lease = shortLease }
	a, b := start(t, server, "a", lease), start(t, server, "b", lease)
	a.awaitPeer()
	a.HandOver(t.Context())
	b.leave()
	a.expectState("b", Left)
	a.place(emergencySetup)
	a.awaitRenewals()
	if a.calls.Emergencies() != 1 {
		t.Fatal("the call was dropped, with no node to resume it")
	}

	a.leave() // A second signal leaves the call in the store.
	start(t, server, "a", lease).expectCalls(1)
}
