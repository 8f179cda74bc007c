package interwork

import (
	"github.com/isthmus/isthmus/interwork/sdp"
	"github.com/isthmus/isthmus/isup"
)

// facsimile is the high layer compatibility "facsimile group 2/3" (Q.931).
const facsimile = "\x7d\x02\x91\x84"

// bearerOf returns what an SDP offer asks of the network (Q.1912.5).
// The first format that a circuit can carry decides. Anything else, and no
// offer at all, is 3.1 kHz audio, which every exchange accepts.
func bearerOf(offer []byte) (isup.TransmissionMediumRequirement, []isup.Parameter) {
	service := isup.UserServiceInformation{Capability: isup.Capability3k1Audio, Rate: isup.Rate64k}
	for _, f := range sdp.First(offer).Formats {
		switch f.Encoding {
		case sdp.ClearMode:
			service.Capability = isup.CapabilityUnrestricted
			return isup.Medium64kUnrestricted, []isup.Parameter{service}
		case sdp.PCMA:
			service.Layer1 = isup.Layer1ALaw
			return isup.Medium3k1Audio, []isup.Parameter{service}
		case sdp.PCMU:
			service.Layer1 = isup.Layer1MuLaw
			return isup.Medium3k1Audio, []isup.Parameter{service}
		case sdp.T38:
			return isup.Medium3k1Audio, []isup.Parameter{service, isup.AccessTransport{Elements: facsimile}}
		case sdp.TelephoneEvent: // Key presses go with any bearer.
		}
	}
	return isup.Medium3k1Audio, nil
}

func isDigital(iam *isup.Message) bool {
	medium, _ := isup.Get[isup.TransmissionMediumRequirement](iam)
	return medium == isup.Medium64kUnrestricted
}
