package span

import (
	"context"
	"fmt"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/dahdi"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
)

// card is the driver of a DAHDI span. The line's clock paces both directions: a
// block is written for each that is read.
type card struct {
	span     *Span
	config   DAHDIConfig
	openSpan func(firstChannel int) (dahdi.Span, error)

	device     dahdi.Span
	channels   [lastTimeslot + 1]voiceChannel
	block      [blockSize]byte
	batch      udp.Batch
	echoWarned bool
}

type voiceChannel struct {
	dahdi.Channel
	ahead      int // blocks written and not yet sent
	cancelling bool
}

func (c *card) open() (err error) {
	if c.device, err = c.openSpan(c.config.FirstChannel); err != nil {
		return err
	}
	if err = c.followClaims(); err != nil {
		c.close()
	}
	return err
}

func (c *card) close() {
	for timeslot := range c.channels {
		c.closeChannel(timeslot)
	}
	c.device.Close()
}

func (c *card) closeChannel(timeslot int) {
	if ch := &c.channels[timeslot]; ch.Channel != nil {
		ch.Close()
		*ch = voiceChannel{}
	}
}

// followClaims keeps open the timeslots that have a circuit, and leaves the
// others to other programs.
func (c *card) followClaims() (err error) {
	for timeslot := range c.channels {
		ch := &c.channels[timeslot]
		if c.span.user(timeslot) == nil {
			c.closeChannel(timeslot)
		} else if ch.Channel == nil {
			if ch.Channel, err = c.device.Voice(timeslot, blockSize); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *card) run(ctx context.Context) error {
	defer c.close()
	tick := time.NewTicker(blockTime)
	defer tick.Stop()
	for ; ctx.Err() == nil; <-tick.C {
		alarms, err := c.device.Alarms()
		if err == nil {
			err = c.followClaims()
		}
		if err != nil {
			return err
		}
		c.span.setAlarm(alarmOf(alarms))
		for timeslot := range c.channels {
			if u, ch := c.span.user(timeslot), &c.channels[timeslot]; u != nil && ch.Channel != nil {
				if err := c.serve(ch, u); err != nil {
					return fmt.Errorf("timeslot %d: %w", timeslot, err)
				}
			}
		}
	}
	return ctx.Err()
}

func alarmOf(a dahdi.Alarms) Alarm {
	switch {
	case a == 0:
		return NoAlarm
	case a&(dahdi.NotOpen|dahdi.Loopback) != 0:
		return Down
	case a&dahdi.Blue != 0:
		return AIS
	case a&(dahdi.Red|dahdi.Recovering) == 0 && a&dahdi.Yellow != 0:
		return RemoteAlarm
	}
	return LossOfSignal
}

func (c *card) serve(ch *voiceChannel, u user) error {
	c.controlEcho(ch, u)
	block, read := c.block[:], 0
	for range 2 * dahdi.Buffers {
		n, event, err := ch.Read(block)
		if err != nil {
			return err
		}
		if n == blockSize {
			u.readBlock(block)
			read++
		} else if event == 0 { // The only events that matter are alarms, and those are polled.
			break
		}
	}
	// After a pause the line has run dry. The sound that it missed is dropped,
	// or it would delay all that follows.
	for range read - ch.ahead {
		u.writeBlock(block, &c.batch)
	}
	for ch.ahead = max(ch.ahead-read, 0); ch.ahead < int(c.config.Buffer/blockTime); ch.ahead++ {
		u.writeBlock(block, &c.batch)
		if written, err := ch.Write(block); !written {
			return err
		}
	}
	return nil
}

func (c *card) controlEcho(ch *voiceChannel, u user) {
	if c.config.EchoTaps == 0 || ch.cancelling == u.isVoice() {
		return
	}
	taps := 0
	ch.cancelling = !ch.cancelling
	if ch.cancelling {
		taps = c.config.EchoTaps
	}
	if err := ch.CancelEcho(taps); err != nil && !c.echoWarned {
		c.echoWarned = true
		c.span.log.Warn("calls go on without echo cancellation; does system.conf name an echocanceller?", "error", err)
	}
}
