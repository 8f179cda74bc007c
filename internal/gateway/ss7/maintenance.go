package ss7

import (
	"fmt"

	"github.com/isthmus/isthmus/e1bridge"
	"github.com/isthmus/isthmus/isup"
)

// Action is what an operator can do to circuits.
type Action string

// The actions.
const (
	Block   Action = "block"
	Unblock Action = "unblock"
	Reset   Action = "reset"
)

var actions = map[Action]func(*e1bridge.Exchange, string, ...isup.CIC) error{
	Block: (*e1bridge.Exchange).Block, Unblock: (*e1bridge.Exchange).Unblock, Reset: (*e1bridge.Exchange).Reset,
}

// Maintain blocks, unblocks or resets circuits of a trunk. It does nothing if any of them is
// not the trunk's. Status shows when the far end has acknowledged.
func (s *Stack) Maintain(name string, action Action, circuits []isup.CIC) error {
	t, ok := s.trunks[name]
	if !ok {
		return fmt.Errorf("trunk %s has no circuits", name)
	}
	return actions[action](t.path.exchange, name, circuits...)
}

func pending(c e1bridge.CircuitStatus) (list []Action) {
	if c.ResetPending {
		list = append(list, Reset)
	}
	if c.BlockingPending && c.Local.Maintenance {
		list = append(list, Block)
	} else if c.BlockingPending {
		list = append(list, Unblock)
	}
	return list
}
