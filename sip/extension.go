package sip

import (
	"fmt"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip/internal/dialog"
	"github.com/isthmus/isthmus/sip/internal/sessiontimer"
	"github.com/isthmus/isthmus/sip/internal/wire"
)

// These are the option tags that the gateway supports.
const (
	tag100rel = "100rel"
	tagTimer  = sessiontimer.OptionTag
)

var (
	supportsTimer = wire.Header{Name: "Supported", Value: tagTimer}
	supportsAll   = wire.Header{Name: "Supported", Value: tag100rel + ", " + tagTimer}
	require100rel = wire.Header{Name: "Require", Value: tag100rel}
)

func (t *trunk) supported() wire.Header {
	if t.PRACK == PRACKOff {
		return supportsTimer
	}
	return supportsAll
}

func unsupported(tags []string) wire.Header {
	return wire.Header{Name: "Unsupported", Value: strings.Join(tags, ", ")}
}

// rejection is why a request is refused, with the header that tells its sender
// what to change.
type rejection struct {
	*interwork.Refusal
	header wire.Header
}

func newRejection(status int, cause isup.Cause, why string, header wire.Header) *rejection {
	return &rejection{&interwork.Refusal{Cause: cause, Status: status, Why: why}, header}
}

// checkRequest checks a request's extensions and body (RFC 3261 8.2.2.3, 8.2.3). An
// emergency call goes on without whatever is not understood.
func (t *trunk) checkRequest(req *wire.Message, body mime.Body, emergency bool) *rejection {
	if emergency {
		return nil
	}
	unknown := slices.DeleteFunc(req.List("Require"), func(tag string) bool {
		return strings.EqualFold(tag, tagTimer) || strings.EqualFold(tag, tag100rel) && (t.PRACK != PRACKOff || req.To.Tag != "")
	})
	if len(unknown) > 0 {
		return newRejection(420, isup.CauseInterworking, "the request requires an extension", unsupported(unknown))
	}
	if req.To.Tag == "" && t.PRACK == PRACKRequired && !req.Supports(tag100rel) {
		return newRejection(421, isup.CauseInterworking, "the trunk requires reliable provisional responses", require100rel)
	}
	if mediaType := t.unsupportedPart(req.Method, body); mediaType != "" {
		return newRejection(415, isup.CauseServiceNotImplemented, fmt.Sprintf("a required body of type %.64q is not understood", mediaType), t.accept())
	}
	if minSE, short := t.timerPolicy().TooShort(req); short && dialog.IsTargetRefresh(req.Method) {
		return newRejection(422, isup.CauseInterworking, "the session interval is too short", minSE)
	}
	return nil
}

func (t *trunk) timerPolicy() sessiontimer.Policy {
	return sessiontimer.Policy{Interval: t.Session, Min: max(t.MinSession, MinSession)}
}

// unsupportedPart returns the type of a body part that its sender requires us to understand and that we do not, or "". A
// part beside SDP or ISUP counts as required only if it has an explicit handling parameter, since most senders leave that
// out.
func (t *trunk) unsupportedPart(method wire.Method, body mime.Body) string {
	if body.ISUP != nil && !t.Profile.ISUP && body.ISUP.Handling == mime.Required {
		return mime.TypeISUP // RFC 3204
	}
	if method == sipgo.INFO { // The body of an INFO is for the other party.
		return ""
	}
	alone := body.SDP == nil && body.ISUP == nil
	for _, part := range body.Other {
		_, insists := wire.Params(part.Get("Content-Disposition")).Lookup("handling")
		mediaType := part.MediaType()
		known := mediaType == "application/pidf+xml" || mediaType == mime.TypeISUP && t.Profile.ISUP
		if part.Required() && (insists || alone) && !known {
			return mediaType
		}
	}
	return ""
}
