package span

import (
	"bytes"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/dahdi"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

// loopedCard is a model of a card whose line is looped back, at line rate.
type loopedCard struct {
	sync.Mutex
	alarms   dahdi.Alarms
	gone     error
	pause    time.Duration
	channels map[int]*loopedChannel
}

type loopedChannel struct {
	card     *loopedCard
	timeslot int
	isHDLC   bool
	sent     time.Time // when the wire finished the last block or frame
	out, in  [][]byte
	events   []dahdi.Event
	taps     []int
}

func (c *loopedCard) do(f func()) { c.Lock(); defer c.Unlock(); f() }

func (c *loopedCard) Alarms() (a dahdi.Alarms, err error) {
	var pause time.Duration
	c.do(func() { a, err, pause, c.pause = c.alarms, c.gone, c.pause, 0 })
	time.Sleep(pause)
	return a, err
}

func (c *loopedCard) open(timeslot int, isHDLC bool) (dahdi.Channel, error) {
	c.Lock()
	defer c.Unlock()
	if c.channels[timeslot] != nil {
		return nil, errors.New("busy")
	}
	c.channels[timeslot] = &loopedChannel{card: c, timeslot: timeslot, isHDLC: isHDLC, sent: time.Now()}
	return c.channels[timeslot], nil
}

func (c *loopedCard) Voice(timeslot, _ int) (dahdi.Channel, error) { return c.open(timeslot, false) }
func (c *loopedCard) HDLC(timeslot, _ int) (dahdi.Channel, error)  { return c.open(timeslot, true) }
func (c *loopedCard) Close()                                       {}

func (ch *loopedChannel) advance() {
	for {
		next := bytes.Repeat([]byte{0xff}, blockSize)
		if len(ch.out) > 0 {
			next = ch.out[0]
		} else if ch.isHDLC {
			ch.sent = time.Now()
			return
		}
		done := ch.sent.Add(time.Duration(len(next)) * frameTime)
		if done.After(time.Now()) {
			return
		}
		ch.sent, ch.out = done, ch.out[min(1, len(ch.out)):]
		if len(ch.in) < dahdi.Buffers {
			ch.in = append(ch.in, next)
		}
	}
}

func (ch *loopedChannel) Read(b []byte) (n int, e dahdi.Event, _ error) {
	ch.card.do(func() {
		ch.advance()
		if len(ch.events) > 0 {
			e, ch.events = ch.events[0], ch.events[1:]
		} else if len(ch.in) > 0 {
			n, ch.in = copy(b, ch.in[0]), ch.in[1:]
		}
	})
	return n, e, nil
}

func (ch *loopedChannel) Write(b []byte) (written bool, _ error) {
	ch.card.do(func() {
		ch.advance()
		if written = len(ch.out) < dahdi.Buffers && len(ch.events) == 0; written {
			ch.out = append(ch.out, bytes.Clone(b))
		}
	})
	return written, nil
}

func (ch *loopedChannel) CancelEcho(taps int) error {
	ch.card.do(func() { ch.taps = append(ch.taps, taps) })
	return nil
}

func (ch *loopedChannel) Close() { ch.card.do(func() { delete(ch.card.channels, ch.timeslot) }) }

func onCard(t *testing.T, test func(*scene, *Span, *loopedCard)) {
	synctest.Test(t, func(t *testing.T) {
		c := &loopedCard{channels: map[int]*loopedChannel{}}
		span := must(New(Config{Name: "card", DAHDI: &DAHDIConfig{FirstChannel: 1, EchoTaps: 128}}))
		span.driver.(*card).openSpan = func(int) (dahdi.Span, error) {
			c.Lock()
			defer c.Unlock()
			return c, c.gone
		}
		s := &scene{T: t, network: newNetwork()}
		s.near = s.bearer(span, nearEnd.Addr(), BearerConfig{})
		started(t, span)
		time.Sleep(100 * time.Millisecond)
		test(s, span, c)
		span.Close()
		c.do(func() {
			if c.channels[1] != nil {
				t.Error("a channel was left open")
			}
		})
	})
}

func TestVoiceOnACard(t *testing.T) {
	onCard(t, func(s *scene, _ *Span, c *loopedCard) {
		alice := s.phone("192.0.2.10:4000", netip.AddrPort{})
		alice.Call = bt.Connect(s, s.near, 1, isup.MediumSpeech)
		alice.gateway = bt.Address(s, alice.MustAnswer(bt.SDP(alice.address, "8")))
		time.AfterFunc(95*time.Millisecond, func() { c.do(func() { c.pause, c.channels[1].events = 25*time.Millisecond, []dahdi.Event{5} }) })
		if !reaches(alice, alice) {
			s.Error("a pause shorter than the buffer broke the sound")
		}
		c.do(func() { c.pause = 200 * time.Millisecond })
		time.Sleep(time.Second)
		if !reaches(alice, alice) || !bt.Check(s, s.near, 1) {
			s.Error("the sound is not back after a long pause")
		}
		time.Sleep(2 * blockTime)
		bt.Connect(s, s.near, 1, isup.Medium64kUnrestricted)
		time.Sleep(2 * blockTime)
		c.do(func() {
			if ch := c.channels[1]; len(ch.out) > 4 || !slices.Equal(ch.taps, []int{128, 0, 128, 0}) {
				s.Errorf("%d blocks wait, and the echo canceller was set to %v", len(ch.out), ch.taps)
			}
		})
	})
}

func TestSignallingOnACard(t *testing.T) {
	for size, atLeast := range map[int]int{4: 800, 276: 23} {
		onCard(t, func(s *scene, span *Span, c *loopedCard) {
			term := runTerminal(s.T, span, size)
			time.AfterFunc(500*time.Millisecond, func() {
				c.do(func() { c.channels[16].events = []dahdi.Event{dahdi.BadFCS, 5, dahdi.Abort} })
			})
			if got := term.during(time.Second); got.received < atLeast || got.gaps != 0 || got.damaged != 2 {
				s.Errorf("units of %d octets: %+v", size, got)
			}
			c.do(func() {
				if ahead := len(slices.Concat(c.channels[16].out...)); ahead > 160+size {
					s.Errorf("%d octets are ahead of the wire", ahead)
				}
			})
		})
	}
}

func TestAlarmsOfACard(t *testing.T) {
	onCard(t, func(s *scene, span *Span, c *loopedCard) {
		reports, term := bt.Watch(s.near), runTerminal(s.T, span, 4)
		for _, tc := range []struct {
			alarms dahdi.Alarms
			gone   error
			want   Alarm
		}{
			{dahdi.Red | dahdi.Yellow, nil, LossOfSignal},
			{dahdi.Red | dahdi.Blue, nil, AIS},
			{dahdi.Yellow, nil, RemoteAlarm},
			{0, errors.New("no such device"), Down},
		} {
			c.do(func() { c.alarms, c.gone = tc.alarms, tc.gone })
			raised := term.during(3 * time.Second).alarms
			bt.WantReport(s, reports, "[1 2] false")
			alarm := span.Status().Alarm
			c.do(func() { c.alarms, c.gone = 0, nil })
			cleared := term.during(2 * time.Second).alarms
			bt.WantReport(s, reports, "[1 2] true")
			if alarm != tc.want || fmt.Sprint(raised, cleared) != "[true] [false]" {
				s.Errorf("%+v: %q, and at the link %v and %v", tc, alarm, raised, cleared)
			}
		}
	})
}
