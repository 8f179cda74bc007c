package interwork

import (
	"github.com/isthmus/isthmus/interwork/internal/g500"
	"github.com/isthmus/isthmus/isup"
)

// BridgeState is what a [Bridge] must still know once its call is answered, as
// plain data. A redirection number that still awaits consent stays restricted.
type BridgeState struct {
	// Secrets are the last digits of the restricted numbers.
	Secrets []string
	// Withheld restricts the caller, Hidden the caller's location, and Private a party to a diversion.
	Withheld, Hidden, Private bool

	Emergency, WantsConnected bool
	// Category and International are the caller's, for a later INF.
	Category      isup.CallingPartyCategory
	International bool
}

// State returns the state of an answered call's bridge. It shares the bridge's memory.
func (b *Bridge) State() BridgeState {
	return BridgeState{b.secrets, b.withheld, b.hidden, b.private, b.emergency, b.wantsConnected, b.origin.Category, b.origin.International}
}

// Bridge returns a bridge that goes on from the state.
func (s BridgeState) Bridge() Bridge {
	return Bridge{
		secrets: s.Secrets, withheld: s.Withheld, hidden: s.Hidden, private: s.Private, emergency: s.Emergency,
		wantsConnected: s.WantsConnected, origin: g500.Origin{Category: s.Category, International: s.International},
	}
}

// HoldState is a [Hold] between two offers, as plain data.
type HoldState struct{ Holding, Deaf bool }

// State returns the hold's state.
func (h Hold) State() HoldState { return HoldState{h.holding, h.receivesNothing} }

// Hold returns a hold that goes on from the state.
func (s HoldState) Hold() Hold { return Hold{holding: s.Holding, receivesNothing: s.Deaf} }
