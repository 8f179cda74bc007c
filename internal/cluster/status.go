package cluster

import (
	"cmp"
	"slices"
	"time"
)

// State is the state of a node, as another node sees it.
type State string

// A lease holds one of the first four states. The others appear only in [Node.Members].
const (
	Up        State = "up"
	Leaving   State = "leaving"
	Left      State = "left"
	Lost      State = "lost"
	CutOff    State = "cut_off"   // This node cannot reach the store.
	Unknown   State = "unknown"   // This node is cut off, and so cannot tell another's state.
	Duplicate State = "duplicate" // The node is up, and so is another of the same name.
)

// Member is a node as this one last saw it.
type Member struct {
	Name    string    `json:"name"`
	Self    bool      `json:"self"`
	State   State     `json:"state"`
	Started time.Time `json:"started"`
	// Calls are those in progress, and Kept those of them that outlive the node.
	Calls int `json:"calls"`
	Kept  int `json:"kept"`
}

// Members lists the nodes by name. It leaves out the old lease of a node that has started again.
func (n *Node) Members() []Member {
	reachable := n.writable()
	self := Member{Name: n.config.Node, Self: true, State: n.state(), Started: n.started.UTC(), Calls: n.calls.Admitted(), Kept: n.kept()}
	if !reachable {
		self.State = CutOff
	}
	members := []Member{self}
	n.mu.Lock()
	defer n.mu.Unlock()
	serving := map[string]int{self.Name: 1}
	for _, p := range n.members.peers {
		m := Member{Name: p.Name, State: p.State, Started: p.Started, Calls: p.Calls, Kept: p.Kept}
		switch {
		case p.gone() && n.hasRestarted(p):
			continue
		case p.gone():
			m.Calls, m.Kept = 0, 0
		case !reachable:
			m.State = Unknown
		case p.live():
			serving[p.Name]++
		}
		members = append(members, m)
	}
	for i, m := range members {
		if m.State == Up && serving[m.Name] > 1 {
			members[i].State = Duplicate
		}
	}
	slices.SortFunc(members, func(a, b Member) int { return cmp.Or(cmp.Compare(a.Name, b.Name), a.Started.Compare(b.Started)) })
	return members
}

// hasRestarted reports whether a node whose lease has ended has a later one. The caller holds n.mu.
func (n *Node) hasRestarted(gone *peer) bool {
	later := func(p *peer) bool { return p.Name == gone.Name && (!p.gone() || p.revision > gone.revision) }
	return gone.Name == n.config.Node || n.members.contains(later)
}

// Stats are a node's figures.
type Stats struct {
	InTouch bool
	// Unsaved counts the calls whose last change, or end, waits to be written.
	Unsaved int
	// Resumed counts the calls that the node has claimed since its start.
	Resumed uint64
}

// Stats returns the figures as they stand.
func (n *Node) Stats() Stats {
	s := Stats{InTouch: n.writable(), Resumed: n.claimed.Load()}
	n.mu.Lock()
	defer n.mu.Unlock()
	s.Unsaved = len(n.dirty) + n.writing
	return s
}
