package simulator

import (
	"slices"
	"strings"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
	"github.com/isthmus/isthmus/numberfmt"
)

// silenceInterval is the time between the frames of silence that are sent before the echo starts.
const silenceInterval = 100 * time.Millisecond

// subscriber is the leg of a called party.
type subscriber struct {
	script
	config        *ExchangeConfig
	rtp           RTP
	next, silence *call.Timer // the timers for the answer or hang-up, and for the next frame of silence
	echoStream    echoStream
}

func (s *subscriber) Start(port *call.Port) { s.port = port }

func (s *subscriber) Handle(e call.Event) {
	setup, ok := e.(call.Setup)
	if !ok {
		s.handle(e)
	} else if err := s.ring(setup.Setup); err != nil {
		s.hangUp(interwork.Refuse(err).Cause())
	}
}

func (s *subscriber) Stop() {
	s.next.Stop()
	s.silence.Stop()
	s.media.close()
}

var errBusy = &interwork.Refusal{Cause: isup.CauseUserBusy, Why: "the subscriber is busy"}

func (s *subscriber) ring(setup interwork.Setup) error {
	arrival, err := s.read(setup)
	if s.config.Arrived != nil {
		s.config.Arrived(arrival)
	}
	switch {
	case err != nil || s.config.Silent:
		return err
	case s.config.Cause != 0:
		s.hangUp(s.config.Cause)
		return nil
	case slices.Contains(s.config.Busy, arrival.Number.String()):
		return errBusy
	}

	if s.media, err = s.rtp.open(); err != nil {
		return err
	}
	var description []byte
	if len(setup.SDP) > 0 {
		description, err = s.media.answer(setup.SDP)
	} else {
		description, err = s.media.offer(setup.ISUP)
	}
	if err != nil {
		return err
	}
	s.echoStream.media = s.media
	s.media.listen(s.echoStream.echo)

	indicators := isup.BackwardCallIndicators{
		Charge: isup.Charge, CalledPartyStatus: isup.StatusSubscriberFree, CalledPartyCategory: isup.CalledOrdinary, ISUPAllTheWay: true,
	}
	if arrival.Number.Emergency() {
		indicators.Charge = isup.NoCharge
	}
	s.port.Emit(call.Progress{Signal: interwork.Signal{ISUP: isup.New(isup.ACM, indicators)}})
	if !slices.Contains(s.config.Absent, arrival.Number.String()) {
		s.next = s.port.After(s.config.Ring, func() { s.answer(description) })
	}
	return nil
}

func (s *subscriber) answer(description []byte) {
	s.port.Emit(call.Answer{Signal: interwork.Signal{ISUP: isup.New(isup.ANM), SDP: description}})
	if s.config.Hold > 0 {
		s.next = s.port.After(s.config.Hold, func() { s.hangUp(isup.CauseNormalClearing) })
	}
	if s.config.SendSilence {
		s.sendSilence()
	}
}

func (s *subscriber) sendSilence() {
	if s.echoStream.sendSilence() {
		s.silence = s.port.After(silenceInterval, s.sendSilence)
	}
}

func (s *subscriber) read(setup interwork.Setup) (a Arrival, err error) {
	a.Called, _ = isup.Get[isup.CalledPartyNumber](setup.ISUP)
	a.Calling, _ = isup.Get[isup.CallingPartyNumber](setup.ISUP)
	a.Category, _ = isup.Get[isup.CallingPartyCategory](setup.ISUP)
	a.Number = setup.Called
	if s.config.Plan != nil {
		digits := strings.TrimSuffix(string(a.Called.Digits), "F") // A final F is the end-of-pulsing signal (ST).
		a.Number, _, err = s.config.Plan.Decode(numberfmt.Address{Nature: a.Called.Nature, Digits: isup.Digits(digits)}, numberfmt.Settings{})
	}
	return a, err
}
