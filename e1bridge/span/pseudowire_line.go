package span

import (
	"context"
	"sync"

	"github.com/isthmus/isthmus/e1bridge/internal/hdlc"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/internal/lib/wake"
)

// pseudowireLine runs our own HDLC over a timeslot's octets.
type pseudowireLine struct {
	span     *Span
	timeslot int

	mu       sync.Mutex
	terminal mtp2.Terminal // nil unless Run is running
	encoder  hdlc.Encoder
	decoder  hdlc.Decoder
}

func (p *pseudowire) signalling(timeslot int) (mtp2.Line, user) {
	l := &pseudowireLine{span: p.span, timeslot: timeslot}
	return l, l
}

func (l *pseudowireLine) String() string { return l.span.nameOf(l.timeslot) }

func (l *pseudowireLine) Run(ctx context.Context, t mtp2.Terminal) error {
	l.attach(t)
	defer l.attach(nil)
	changed := make(chan struct{}, 1)
	defer l.span.subscribe(changed)()
	alarm := lineAlarm{terminal: t}
	for wake.Wait(ctx, changed, nil) {
		alarm.follow(l.span)
	}
	return ctx.Err()
}

func (l *pseudowireLine) attach(t mtp2.Terminal) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.terminal, l.encoder, l.decoder = t, hdlc.Encoder{}, hdlc.Decoder{}
}

func (l *pseudowireLine) readBlock(block []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.terminal != nil {
		l.decoder.Feed(block, l.terminal)
	}
}

func (l *pseudowireLine) writeBlock(block []byte, _ *udp.Batch) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.terminal != nil {
		l.encoder.Fill(block, l.terminal)
	} else {
		audio.Mute(block)
	}
}

func (*pseudowireLine) isVoice() bool { return false }

// lineAlarm tells a terminal when its span's alarm comes and goes.
type lineAlarm struct {
	terminal mtp2.Terminal
	raised   bool
}

func (a *lineAlarm) follow(s *Span) {
	if raised := !s.working(); raised != a.raised {
		a.raised = raised
		a.terminal.Alarm(raised)
	}
}
