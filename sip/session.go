package sip

import "github.com/isthmus/isthmus/interwork/sdp"

// session is the offer and answer (RFC 3264) of one dialog, in plain values.
type session struct {
	// local and remote are the descriptions in force that we and the peer gave.
	// An answered call keeps them only if it may have to speak for a party.
	local, remote []byte
	// agreed says that the first offer and answer have both passed reliably, so
	// that no later response can change them.
	agreed bool
	// origin is the last o= line that the peer saw. It is set once the gateway
	// has taken a hand in the session, from when the parties' versions no longer fit.
	origin string
}

// pin makes every later description a version of the current one.
func (s *session) pin() {
	if s.origin == "" {
		s.origin = sdp.OriginLine(s.local)
	}
}

// stamp returns a description as it must go to the peer.
func (s *session) stamp(description []byte) []byte {
	if s.origin == "" || len(description) == 0 {
		return description
	}
	if sdp.Same(description, s.local) && sdp.OriginLine(s.local) == s.origin {
		return s.local
	}
	description = sdp.Succeeding(s.origin, description)
	s.origin = sdp.OriginLine(description)
	return description
}

// agree notes descriptions that have come into force. Either may be empty.
func (s *session) agree(local, remote []byte) {
	if len(local) > 0 {
		s.local = local
	}
	if len(remote) > 0 {
		s.remote = remote
	}
}
