package interwork

import (
	"slices"

	"github.com/isthmus/isthmus/internal/privacy"
	"github.com/isthmus/isthmus/isup"
)

// Responses reads the provisional responses and the 2xx of one INVITE. What
// each maps to depends on whether an ACM came before it.
type Responses struct {
	addressComplete bool
	withheld        bool // A provisional response has asked that the called party be withheld.
}

// Read returns the signal of a response from 101 to 299 that came on a trunk
// with the profile p.
func (r *Responses) Read(p Profile, m Message) Signal {
	if m.Status >= 200 {
		return r.answer(p, m)
	}
	s := p.read(m, func(t isup.MessageType) bool { return t == isup.ACM || isInCall(t) })
	switch {
	case s.ISUP == nil:
		s.ISUP, s.derived = r.progress(m.Status, len(s.SDP) > 0), true
		for _, reason := range m.Reasons { // This is how plain SIP announces a failure (RFC 6432).
			if cause, _ := parseReason(reason); cause != 0 && !isUnspecific(cause) {
				s.ISUP.Set(isup.CauseIndicators{Location: isup.LocationBeyondInterworking, Value: cause})
			}
		}
	case s.ISUP.Type == isup.ACM && r.addressComplete:
		s.ISUP = asCPG(s.ISUP)
	}
	p.readServices(&s, m, !s.derived)
	r.addressComplete = r.addressComplete || s.ISUP.Type == isup.ACM
	// The privacy of a 181 is that of the party who diverts the call.
	r.withheld = r.withheld || m.Status != 181 && m.Services != nil && withholdsParty(m.Services)
	return s
}

// asCPG returns a CPG with the meaning of an ACM, since a call may have only one ACM (Q.764).
func asCPG(acm *isup.Message) *isup.Message {
	event := isup.EventProgress
	if alerts(acm) {
		event = isup.EventAlerting
	}
	cpg := retyped(acm, isup.CPG)
	cpg.Set(isup.EventInformation{Event: event})
	return cpg
}

// progress returns the ACM or CPG for a provisional response (RFC 3398 8.2.3).
func (r *Responses) progress(status int, earlyMedia bool) *isup.Message {
	var m *isup.Message
	if r.addressComplete {
		m = isup.New(isup.CPG, isup.EventInformation{Event: eventOfStatus(status, earlyMedia)})
	} else {
		m = isup.New(isup.ACM, backwardIndicators(status == 180))
		if status == 181 { // The RFC adds a CPG, but a response carries only one message.
			m.Add(isup.GenericNotificationIndicator{Notification: isup.NotificationCallDiverting})
		}
	}
	if earlyMedia {
		m.Add(isup.OptionalBackwardCallIndicators{InBandInformation: true})
	}
	return m
}

// answer returns the ANM or CON for a 2xx (RFC 3398 8.2.4).
func (r *Responses) answer(p Profile, m Message) Signal {
	s := p.read(m, func(t isup.MessageType) bool { return t == isup.ANM || t == isup.CON })
	switch {
	case s.ISUP == nil && r.addressComplete:
		s.ISUP, s.derived = isup.New(isup.ANM), true
	case s.ISUP == nil:
		s.ISUP, s.derived = isup.New(isup.CON, backwardIndicators(false)), true
	case s.ISUP.Type == isup.CON && r.addressComplete:
		s.ISUP = retyped(s.ISUP, isup.ANM)
	}
	if r.withheld && !privacy.AsksFor(m.Services.privacy(), "none") { // Some PBXs state their privacy only while they ring.
		m.Services = with(slices.Clip(m.Services), headerPrivacy, "id")
	}
	p.readServices(&s, m, !s.derived)
	return s
}

// backwardIndicators are those of a call that ends in SIP (Q.1912.5).
func backwardIndicators(alerting bool) isup.BackwardCallIndicators {
	indicators := isup.BackwardCallIndicators{Charge: isup.Charge, Interworking: true}
	if alerting {
		indicators.CalledPartyStatus = isup.StatusSubscriberFree
	}
	return indicators
}

func eventOfStatus(status int, earlyMedia bool) isup.Event {
	switch {
	case status == 180:
		return isup.EventAlerting
	case status == 181:
		return isup.EventForwardedUnconditional
	case earlyMedia:
		return isup.EventInBandInformation
	default:
		return isup.EventProgress
	}
}

// statusOfProgress returns the status for an ACM or a CPG (RFC 3398 7.2.5, 7.2.6 and 7.2.9).
func statusOfProgress(m *isup.Message) int {
	// On a 180 a phone would play its own tone over the announcement. A CPG that
	// alerts with in-band information brings a ringing tone, unless it has a cause.
	if alerts(m) && !m.Has(isup.CodeCauseIndicators) && (m.Type == isup.CPG || !announces(m)) {
		return 180
	}
	if _, tells := tellsOfDiversion(m); tells {
		return 181
	}
	return 183
}

// alerts reports whether m says that the called party is being alerted.
func alerts(m *isup.Message) bool {
	if m != nil && m.Type == isup.ACM {
		indicators, _ := isup.Get[isup.BackwardCallIndicators](m)
		return indicators.CalledPartyStatus == isup.StatusSubscriberFree && !m.Has(isup.CodeCauseIndicators)
	}
	information, _ := isup.Get[isup.EventInformation](m)
	return information.Event == isup.EventAlerting
}

// Alerting reports whether the signal says that the called party is being alerted.
func (s Signal) Alerting() bool { return s.Status == 180 || alerts(s.ISUP) }

// The progress descriptions on which a terminal connects its channel (Q.931).
const (
	notEndToEndISDN = 1
	inBandAvailable = 8
)

// announces reports whether an ACM or a CPG says that there is something to hear.
func announces(m *isup.Message) bool {
	optional, _ := isup.Get[isup.OptionalBackwardCallIndicators](m)
	event, _ := isup.Get[isup.EventInformation](m)
	return optional.InBandInformation || event.Event == isup.EventInBandInformation ||
		m.Has(isup.CodeCauseIndicators) || hasProgress(m, inBandAvailable)
}

func hasProgress(m *isup.Message, description byte) bool {
	return slices.ContainsFunc(contentsOf(m, progressIndicator), func(c []byte) bool { return len(c) > 1 && c[1]&0x7f == description })
}

// InBand reports whether a response encapsulates an ACM or a CPG that calls for
// early media: it announces tones or speech, or says that the call has left ISDN,
// beyond which all progress is in band.
func (p Profile) InBand(response Message) bool {
	m, _ := p.Carried(&response)
	if m == nil || m.Type != isup.ACM && m.Type != isup.CPG {
		return false
	}
	indicators, _ := isup.Get[isup.BackwardCallIndicators](m)
	return announces(m) || indicators.Interworking || hasProgress(m, notEndToEndISDN)
}
