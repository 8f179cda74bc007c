// Package offeranswer holds the SDP offer/answer state of one dialog (RFC 3264): the descriptions in force, and
// the offers that wait to go to the peer in a re-INVITE or an UPDATE. It decides what is offered next and what
// the other leg is told. The leg sends the requests.
//
// The "peer" is the far end of this dialog. The "other party" is the far end of the call's other leg.
package offeranswer

import "github.com/isthmus/isthmus/interwork/sdp"

// Session holds the outcome of a dialog's offers and answers, in plain values.
type Session struct {
	// Local and Remote are the descriptions in force that we and the peer gave. An answered call keeps them only if it may
	// have to send SDP without asking the other party.
	Local, Remote []byte
	// Agreed says that the first offer and answer have both passed reliably, so
	// that no later response can change them.
	Agreed bool
	// Origin is the last o= line that the peer saw. It is set once the gateway has sent an offer or an answer of its own,
	// because from then on the other party's version numbers no longer fit (RFC 3264 8).
	Origin string
}

// Pin makes every later description a version of the current one.
func (s *Session) Pin() {
	if s.Origin == "" {
		s.Origin = sdp.OriginLine(s.Local)
	}
}

// Stamp returns a description as it must go to the peer. After Pin, that is with the next version of Origin.
func (s *Session) Stamp(description []byte) []byte {
	if s.Origin == "" || len(description) == 0 {
		return description
	}
	if sdp.Same(description, s.Local) && sdp.OriginLine(s.Local) == s.Origin {
		return s.Local
	}
	description = sdp.Succeeding(s.Origin, description)
	s.Origin = sdp.OriginLine(description)
	return description
}

// Agree notes descriptions that have come into force. Either may be empty.
func (s *Session) Agree(local, remote []byte) {
	if len(local) > 0 {
		s.Local = local
	}
	if len(remote) > 0 {
		s.Remote = remote
	}
}

// SkipVersions makes the next description's version jump by n, past any that stale state may have missed.
func (s *Session) SkipVersions(n uint64) {
	s.Pin()
	if s.Origin != "" {
		s.Origin = sdp.SkipVersions(s.Origin, n)
	}
}
