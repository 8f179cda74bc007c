package mgcp

import (
	"fmt"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// code is a response code.
type code uint16

const (
	codeAcknowledgement   code = 0
	codeOK                code = 200
	codeEndpointUnknown   code = 500
	codeEndpointNotReady  code = 501
	codeUnknownCommand    code = 504
	codeProtocolError     code = 510
	codeUnknownConnection code = 515
	codeUnknownCall       code = 516
	codeUnsupportedMode   code = 517
	codeUnknownRestart    code = 536
)

func (c code) provisional() bool { return c/100 == 1 }
func (c code) succeeded() bool   { return c/100 == 2 }

// gone reports whether the code says that the gateway does not have the connection.
func (c code) gone() bool { return c == codeUnknownConnection || c == codeUnknownCall }

// unusable reports whether the code says that no call can use the endpoint for now.
func (c code) unusable() bool { return c == codeEndpointUnknown || c == codeEndpointNotReady }

func (c code) cause() isup.Cause {
	switch c {
	case 405, codeEndpointUnknown, codeEndpointNotReady, 520: // Only this endpoint has failed, so another circuit may do.
		return isup.CauseRequestedCircuitNotAvailable
	case 409: // The gateway is overloaded.
		return isup.CauseSwitchingEquipmentCongestion
	case 403, 404, 502, 526, 540: // The gateway is short of resources, bandwidth or connections.
		return isup.CauseResourceUnavailable
	case 505, 509, codeUnsupportedMode, 532, 534, 535, 541: // The SDP, mode, codec or options are refused.
		return isup.CauseBearerCapabilityNotImplemented
	case 529, 531: // The hardware or the trunk has failed.
		return isup.CauseNetworkOutOfOrder
	default:
		if c/100 == 4 || c.gone() {
			return isup.CauseTemporaryFailure
		}
		return isup.CauseInterworking
	}
}

func (c code) refusal(v verb) error {
	return refusal(c.cause(), fmt.Sprintf("the media gateway answered %s with %03d", v, c))
}

func refusal(cause isup.Cause, why string) error {
	r := &interwork.Refusal{Cause: cause, Why: why}
	if cause == isup.CauseBearerCapabilityNotImplemented {
		r.Status = 488
	}
	return r
}

var (
	errSilent       = refusal(isup.CauseNetworkOutOfOrder, "the media gateway does not answer")
	errClosed       = refusal(isup.CauseTemporaryFailure, "the media gateway is no longer controlled")
	errRestarted    = refusal(isup.CauseTemporaryFailure, "the media gateway has restarted the endpoint")
	errOutOfService = refusal(isup.CauseRequestedCircuitNotAvailable, "the media gateway's endpoint is out of service")
	errForcedOut    = refusal(isup.CauseNetworkOutOfOrder, "the media gateway has taken the endpoint out of service")
	errBacklog      = refusal(isup.CauseSwitchingEquipmentCongestion, "too many commands are waiting for the media gateway's endpoint")
	errNoCodec      = refusal(isup.CauseBearerCapabilityNotImplemented, "the media gateway's SDP has none of the codecs that it was asked for")
	errNoConnection = refusal(isup.CauseInterworking, "the media gateway's response lacks the connection's identifier or address")
)
