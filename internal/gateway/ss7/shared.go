package ss7

import (
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/e1bridge/m3ua"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// withdrawTime is how long to wait for the acknowledgement of ASP Inactive (ASPIA). The wait uses up part
// of the STP's recovery timer T(r), during which it buffers traffic for the next ASP (RFC 4666 4.3.2).
const withdrawTime = 500 * time.Millisecond

// Shared is the group of M3UA trunks on which the gateway is an ASP. One node of a cluster serves them at a
// time, and they move together, because a call may pass from one to another. It implements [cluster.Circuits].
type Shared struct {
	*e1bridge.Group
	name      string
	digest    uint32
	endpoints []*m3ua.Endpoint
	changes   chan struct{}
}

// Shared returns the trunks that a cluster shares, or nil outside a cluster.
func (s *Stack) Shared() *Shared { return s.shared }

func (s *Shared) gather(paths []*signallingPath) {
	var exchanges []*e1bridge.Exchange
	var names []string
	for _, c := range paths {
		if !c.shared {
			continue
		}
		exchanges, s.endpoints = append(exchanges, c.exchange), append(s.endpoints, c.provider.(*m3ua.Endpoint))
		for _, t := range c.trunks {
			names = append(names, fmt.Sprintf("%d-%05d", t.Network, t.OPC))
			for _, cic := range t.Circuits { // A sum makes the digest independent of the circuits' order.
				s.digest += crc32.ChecksumIEEE(fmt.Append(nil, t.Network, t.OPC, t.DPC, cic))
			}
		}
	}
	s.Group = e1bridge.NewGroup(s.changed, exchanges...)
	if len(names) > 0 {
		s.name = slices.Min(names)
	}
}

func (s *Shared) changed() {
	wake.Signal(s.changes)
}

// Name implements [cluster.Circuits]: the network indicator and the lowest own point code.
func (s *Shared) Name() string { return s.name }

// Digest implements [cluster.Circuits].
func (s *Shared) Digest() uint32 { return s.digest }

// Changes implements [cluster.Circuits].
func (s *Shared) Changes() <-chan struct{} { return s.changes }

// ASCounts implements [cluster.Circuits].
func (s *Shared) ASCounts() (all cluster.ASCounts) {
	for _, e := range s.endpoints {
		switch e.Standing() {
		case m3ua.Detached:
			continue
		case m3ua.Vacant:
			all.Vacant++
		case m3ua.Active:
			all.Active++
		case m3ua.Overridden:
			all.Overridden = true
		case m3ua.Unheard, m3ua.Served, m3ua.Withdrawing:
		}
		all.Reachable++
	}
	return all
}

// Activate implements [cluster.Circuits].
func (s *Shared) Activate() {
	for _, e := range s.endpoints {
		e.Activate()
	}
}

// Inquire implements [cluster.Circuits].
func (s *Shared) Inquire() {
	for _, e := range s.endpoints {
		e.Inquire()
	}
}

// StandBy implements [cluster.Circuits]. The returned state includes all that the STP sent
// before it acknowledged ASPIA. The STP buffers later traffic for the next ASP.
func (s *Shared) StandBy() []byte {
	s.Yield()
	for _, e := range s.endpoints {
		e.Deactivate()
	}
	timeout := time.After(withdrawTime)
	for slices.ContainsFunc(s.endpoints, func(e *m3ua.Endpoint) bool { return e.Standing() == m3ua.Withdrawing }) {
		select {
		case <-s.changes:
		case <-timeout:
			return s.Group.StandBy()
		}
	}
	return s.Group.StandBy()
}
