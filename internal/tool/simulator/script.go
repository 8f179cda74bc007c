package simulator

import (
	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// script is what the legs of a caller and of a called party share.
type script struct {
	port  *call.Port
	media *media
}

// handle acts on the events that a caller and a called party treat alike.
func (s *script) handle(e call.Event) {
	switch e := e.(type) {
	case call.Modify:
		s.port.Emit(call.Modified{Signal: s.modify(e.SDP)})
	case call.Confirm:
		if s.media.accept(e.SDP) != nil {
			s.hangUp(isup.CauseBearerCapabilityNotImplemented)
		}
	case call.Release:
		s.port.Close()
	}
}

// modify answers an offer, or makes one if there is none (RFC 3261 14.2).
func (s *script) modify(offer []byte) (reply interwork.Signal) {
	var err error
	if len(offer) > 0 {
		reply.SDP, err = s.media.answer(offer)
	} else {
		reply.SDP = s.media.offerAgain()
	}
	if err != nil {
		return interwork.Signal{Status: 488}
	}
	return reply
}

func (s *script) hangUp(cause isup.Cause) {
	rel := isup.New(isup.REL, isup.CauseIndicators{Location: isup.LocationUser, Value: cause})
	s.port.Emit(call.Release{Signal: interwork.Signal{ISUP: rel}})
	s.port.Close()
}
