package span

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/isthmus/isthmus/e1bridge/bearer"
	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/internal/lib/wake"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/isup"
)

// Bearer is the [bearer.Bearer] of circuits that end on our spans.
type Bearer struct {
	config   BearerConfig
	ports    *rtpport.Pool
	listen   listener
	circuits map[isup.CIC]*circuit
	bySpan   map[*Span][]isup.CIC

	ctx      context.Context
	stop     context.CancelFunc
	watching sync.WaitGroup
}

var _ bearer.Bearer = (*Bearer)(nil)

// NewBearer sets the circuits' timeslots aside. It opens nothing.
func NewBearer(c BearerConfig) (*Bearer, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c = c.withDefaults()
	b := &Bearer{
		config: c, circuits: map[isup.CIC]*circuit{}, bySpan: map[*Span][]isup.CIC{},
		ports: rtpport.New(c.FirstPort, c.LastPort), listen: udp.Listen,
	}
	b.ctx, b.stop = context.WithCancel(context.Background())
	for _, cic := range slices.Sorted(maps.Keys(c.Circuits)) {
		ct := &circuit{Slot: c.Circuits[cic]}
		ct.claim = claim{ct, fmt.Sprintf("circuit %d", cic)}
		if err := ct.Span.claim(ct.Timeslot, &ct.claim); err != nil {
			b.Close()
			return nil, err
		}
		b.circuits[cic], b.bySpan[ct.Span] = ct, append(b.bySpan[ct.Span], cic)
	}
	return b, nil
}

// Close closes the connections and frees the timeslots. The spans go on.
func (b *Bearer) Close() {
	b.stop()
	b.watching.Wait()
	for _, ct := range b.circuits {
		ct.Span.claims[ct.Timeslot].CompareAndSwap(&ct.claim, nil)
		if c := ct.connection(); c != nil {
			c.Close()
		}
	}
}

// Watch reports a span's circuits as its alarm comes and goes, and at once if it
// has one now. The calls on a span with an alarm fail.
func (b *Bearer) Watch(changed func(circuits []isup.CIC, working bool)) {
	woken := make(chan struct{}, 1)
	b.watching.Go(func() {
		for s := range b.bySpan {
			defer s.subscribe(woken)()
		}
		failed := map[*Span]bool{}
		for wake.Wait(b.ctx, woken, nil) {
			for s, circuits := range b.bySpan {
				if err := s.fault(); (err != nil) != failed[s] {
					failed[s] = err != nil
					changed(slices.Clone(circuits), err == nil)
					b.fail(circuits, err)
				}
			}
		}
	})
}

func (b *Bearer) fail(circuits []isup.CIC, err error) {
	for _, cic := range circuits {
		if c := b.circuits[cic].connection(); c != nil && err != nil && c.end(err) {
			c.failed(err)
		}
	}
}

// fault returns the refusal of a call on a span that has an alarm.
func (s *Span) fault() error {
	if alarm := s.Status().Alarm; alarm != NoAlarm {
		return &interwork.Refusal{Cause: isup.CauseNetworkOutOfOrder, Why: fmt.Sprintf("span %s is out of service: %s", s.config.Name, alarm)}
	}
	return nil
}

// Connect returns a circuit's connection, which takes its RTP port at the first offer or answer.
func (b *Bearer) Connect(cic isup.CIC, medium isup.TransmissionMediumRequirement, failed func(error)) bearer.Connection {
	ct := b.circuits[cic]
	if ct == nil || b.ctx.Err() != nil {
		return bearer.Refused(&interwork.Refusal{Cause: isup.CauseRequestedCircuitNotAvailable, Why: fmt.Sprintf("circuit %d has no timeslot", cic)})
	}
	session, err := bearer.NewSession(medium, b.config.Codecs, b.config.Address)
	if err = cmp.Or(err, ct.Span.fault()); err != nil {
		return bearer.Refused(err)
	}
	c := newConnection(b, ct, session, medium == isup.Medium64kUnrestricted, failed)
	if earlier := ct.attach(c); earlier != nil {
		earlier.Close() // Two calls must never share a circuit's sound.
	}
	return c
}

// Loop sends a circuit's sound back, bit for bit, some 40 ms later.
func (b *Bearer) Loop(cic isup.CIC) (remove func()) {
	if ct := b.circuits[cic]; ct != nil {
		return ct.startLoop()
	}
	return func() {}
}

// Check sends 2000 Hz until it has come back for 40 ms, or for two seconds.
func (b *Bearer) Check(cic isup.CIC, done func(passed bool)) {
	if ct := b.circuits[cic]; ct != nil {
		ct.startCheck(done)
		return
	}
	done(false)
}
