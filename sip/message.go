package sip

import (
	"slices"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// encode returns a message's headers, after those given, and its body.
func encode(m interwork.Message, headers []wire.Header) ([]wire.Header, []byte) {
	own, body, err := m.Encode()
	check(err)
	if len(headers) == 0 {
		return own, body
	}
	return append(headers, own...), body
}

// encodeInvite is encode for the first INVITE, less the headers that every
// wire.Request has a field for.
func encodeInvite(inv interwork.Invite, headers []wire.Header) ([]wire.Header, []byte) {
	own, body, err := inv.Encode("")
	check(err)
	return append(headers, slices.DeleteFunc(own, func(h wire.Header) bool {
		return h.Name == "From" || h.Name == "To" || h.Name == "Max-Forwards"
	})...), body
}

// check ends the call if a message cannot be written. Signals hold only what
// was parsed or built here, so that is the gateway's own fault.
func check(err error) {
	if err != nil {
		panic(err)
	}
}
