package span

import "github.com/isthmus/isthmus/internal/lib/wake"

// Alarm says why a span is out of service.
type Alarm string

// The alarms. Any of them blocks the span's circuits and fails its links.
const (
	NoAlarm Alarm = ""
	// Down is a span that is not started, is looped by the card, or has lost its device.
	Down Alarm = "down"
	// LossOfSignal is a card's red alarm.
	LossOfSignal Alarm = "loss of signal"
	// LossOfPackets is a pseudowire whose packets do not come.
	LossOfPackets Alarm = "loss of packets"
	// AIS is a fault beyond the peer: a card's blue alarm, or the L bit.
	AIS Alarm = "alarm indication signal"
	// RemoteAlarm is a peer that does not hear us: a card's yellow alarm, the R bit or RDI.
	RemoteAlarm Alarm = "remote alarm"
)

// Status is a span's state. The counts are of a pseudowire's packets.
type Status struct {
	Alarm Alarm
	// Lost packets were replaced by silence. Late ones came after that, or twice.
	Lost, Late uint64
	// Malformed packets came from the peer, and Foreign ones from elsewhere.
	Malformed, Foreign uint64
}

// Status returns the span's state.
func (s *Span) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

func (s *Span) working() bool { return s.Status().Alarm == NoAlarm }

func (s *Span) setAlarm(a Alarm) {
	status := s.Status()
	status.Alarm = a
	s.setStatus(status)
}

// setStatus logs and announces a change of alarm. Only the span's goroutine calls it.
func (s *Span) setStatus(status Status) {
	s.mu.Lock()
	before := s.status.Alarm
	s.status = status
	if status.Alarm != before {
		for c := range s.subscribers {
			wake.Signal(c)
		}
	}
	s.mu.Unlock()
	switch {
	case status.Alarm == before:
	case status.Alarm == NoAlarm:
		s.log.Info("the span is in service")
	case before == NoAlarm && status.Alarm != Down: // A span passes through alarms as it starts, and those need no warning.
		s.log.Warn("the span has an alarm", "alarm", status.Alarm)
	default:
		s.log.Info("the span is out of service", "alarm", status.Alarm)
	}
}

// subscribe wakes a channel now and at each change of alarm, so that no user's
// code need run on the span's goroutine.
func (s *Span) subscribe(c chan<- struct{}) (cancel func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscribers[c] = true
	wake.Signal(c)
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.subscribers, c)
	}
}
