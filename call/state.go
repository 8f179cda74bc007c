package call

import (
	"github.com/isthmus/isthmus/call/stored"
	"github.com/isthmus/isthmus/interwork"
)

// state is an answered call as it is stored. The state of each leg follows it.
type state struct {
	trunks, kinds      [2]string // The caller's leg comes first.
	emergency, relayed bool
	bridge             interwork.BridgeState
	holds              [2]interwork.HoldState
}

func (s *state) walk(c *stored.Coder) {
	c.Version(1)
	c.String(&s.trunks[0], &s.kinds[0], &s.trunks[1], &s.kinds[1])
	c.Flags(&s.emergency, &s.relayed, &s.holds[0].Holding, &s.holds[0].Deaf, &s.holds[1].Holding, &s.holds[1].Deaf)
	b := &s.bridge
	c.Strings(&b.Secrets)
	c.Flags(&b.Withheld, &b.Hidden, &b.Private, &b.Emergency, &b.WantsConnected, &b.International)
	stored.Int(c, &b.Category)
}

// Save writes the call's state. It reports false if the call is not Up or a leg is not ready, and what it has written
// must then be discarded.
func (k *Kept) Save(c *stored.Coder) bool {
	if !k.Up() {
		return false
	}
	in, out := k.in.leg.(Durable), k.out.leg.(Durable)
	s := state{
		trunks: [2]string{k.in.trunk.Name, k.out.trunk.Name}, kinds: [2]string{in.Kind(), out.Kind()},
		emergency: k.emergency, relayed: k.held.anchor != nil,
		bridge: k.bridge.State(), holds: [2]interwork.HoldState{k.holds[0].State(), k.holds[1].State()},
	}
	s.walk(c)
	return in.Save(c) && out.Save(c)
}
