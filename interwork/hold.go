package interwork

import (
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// Hold tracks whether one party of an answered call holds the other, by the direction of its media (RFC 3264), and
// expresses the changes in ISUP (Q.733).
type Hold struct {
	holding         bool
	receivesNothing bool // The party's last offer or answer received no media.
	former          bool // This is the value of holding before the last offer.
}

// Offered takes the party's offer, and returns the CPG that it calls for, or nil.
func (h *Hold) Offered(offer []byte) *isup.Message {
	h.former = h.holding
	sends, receives, ok := flowOf(offer)
	if !ok {
		return nil
	}
	// A party that is held without media may well offer "inactive" itself.
	h.holding = !receives && (h.holding || sends || !h.receivesNothing)
	h.receivesNothing = !receives
	return h.notice(h.former)
}

// Refused undoes the last offer.
func (h *Hold) Refused() { h.holding, h.receivesNothing = h.former, h.former }

// Answered takes the party's answer to the other's offer.
func (h *Hold) Answered(answer []byte) {
	if _, receives, ok := flowOf(answer); ok {
		h.receivesNothing = !receives
	}
}

// Confirmed takes the party's answer to an offer that it asked for, which is one way to retrieve a call. It returns the
// CPG that this calls for, or nil.
func (h *Hold) Confirmed(answer []byte) *isup.Message {
	before := h.holding
	h.Answered(answer)
	h.holding = h.holding && h.receivesNothing
	return h.notice(before)
}

func flowOf(description []byte) (sends, receives, ok bool) {
	s := sdp.First(description)
	// The address 0.0.0.0 is the hold of RFC 2543.
	return s.Direction.Sends(), s.Direction.Receives() && !s.Address.IsUnspecified(), s.Port != 0
}

func (h *Hold) notice(before bool) *isup.Message {
	if h.holding == before {
		return nil
	}
	notification := isup.NotificationRemoteRetrieval
	if h.holding {
		notification = isup.NotificationRemoteHold
	}
	return isup.New(isup.CPG, isup.EventInformation{Event: isup.EventProgress}, isup.GenericNotificationIndicator{Notification: notification})
}

// Holds reports in tells whether the signal is a CPG for a hold or a retrieval, and in held which of the two it is.
func (s Signal) Holds() (held, tells bool) {
	if s.ISUP == nil || s.ISUP.Type != isup.CPG {
		return false, false
	}
	held = notifies(s.ISUP, isup.NotificationRemoteHold)
	return held, held || notifies(s.ISUP, isup.NotificationRemoteRetrieval)
}
