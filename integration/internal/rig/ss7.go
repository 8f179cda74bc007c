package rig

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"testing"
)

// SS7Trunk is the "ss7" of a trunk in /api/trunks, as a client of the API reads it.
type SS7Trunk struct {
	Reachable, Standby      bool
	Idle, Busy, Unavailable int
	M3UA                    struct {
		Listen       string
		Associations []struct{ Peer, ASP, Problem string }
	}
	Linkset struct {
		Refused, Dropped int
		Links            []struct {
			Share  int
			Level2 struct{ Errors, Failures int }
		}
	}
	Spans    []struct{ Alarm string }
	Circuits []struct {
		CIC             int
		State, Call     string
		BlockedLocally  []string `json:"blocked_locally"`
		BlockedRemotely []string `json:"blocked_remotely"`
	}
}

// SS7 returns the state of a trunk of type m3ua or e1.
func (g *Gateway) SS7(trunk string) SS7Trunk {
	g.t.Helper()
	var trunks []struct {
		Name string
		SS7  *SS7Trunk
	}
	_, body := g.Get("/api/trunks")
	check(g.t, json.Unmarshal([]byte(body), &trunks))
	for _, t := range trunks {
		if t.Name == trunk && t.SS7 != nil {
			return *t.SS7
		}
	}
	g.t.Fatalf("there is no SS7 trunk %q in %s", trunk, body)
	return SS7Trunk{}
}

// ExpectSS7 waits until a trunk's state is as described.
func (g *Gateway) ExpectSS7(trunk, what string, holds func(SS7Trunk) bool) {
	g.t.Helper()
	g.until(fmt.Sprintf("show trunk %s %s", trunk, what), func() bool { return holds(g.SS7(trunk)) })
}

// ExpectCircuitsIdle waits until every circuit of the trunks could take a call.
func (g *Gateway) ExpectCircuitsIdle(trunks ...string) {
	g.t.Helper()
	for _, trunk := range trunks {
		g.ExpectSS7(trunk, "with every circuit idle", func(s SS7Trunk) bool { return s.Idle == len(s.Circuits) })
	}
}

// ExpectCircuits waits until a trunk reaches its far exchange, and has so many
// circuits that are idle, and so many in a call.
func (g *Gateway) ExpectCircuits(trunk string, idle, busy int) {
	g.t.Helper()
	g.ExpectSS7(trunk, fmt.Sprintf("with %d idle and %d busy circuits", idle, busy), func(s SS7Trunk) bool {
		return s.Reachable && s.Idle == idle && s.Busy == busy
	})
}

// FreeAddress returns a loopback address whose port is free on UDP and TCP, and kept for the test.
func FreeAddress(t testing.TB) netip.AddrPort {
	t.Helper()
	return loopback(freePorts(t))
}
