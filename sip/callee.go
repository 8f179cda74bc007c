package sip

import (
	"cmp"
	"slices"

	"github.com/isthmus/isthmus/interwork"
)

// ProfileOf returns the profile by which the calls of one of the trunk's users are read.
func (t Trunk) ProfileOf(u User) interwork.Profile {
	p := t.Profile
	p.TrunkCaller = p.Caller
	p.Numbers, p.User, p.Caller = u.Numbers.Or(p.Numbers), u.Numbers, cmp.Or(u.Number, p.Caller)
	return p
}

// namesOf returns what a user is called by, of which some may be empty. A name
// that is a number is called in whatever form the plan gives it.
func (t Trunk) namesOf(u User) []string {
	nameAsNumber, _ := t.ProfileOf(u).Parse(u.Name)
	return []string{u.Name, nameAsNumber.String(), u.Number.String()}
}

// Callee returns the user to whom a [Server] would give a call on the trunk, or
// nil if the peers would get it. The error is the refusal of a call for nobody.
func (t Trunk) Callee(setup interwork.Setup) (*User, error) {
	called := cmp.Or(setup.User, setup.Called.String())
	for i, u := range t.Users {
		if called != "" && slices.Contains(t.namesOf(u), called) {
			return &t.Users[i], nil
		}
	}
	if len(t.Peers) == 0 {
		return nil, errNoSuchUser
	}
	return nil, nil
}
