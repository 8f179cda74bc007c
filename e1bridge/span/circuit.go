package span

import (
	"sync"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/e1bridge/span/internal/stream"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
)

const (
	checkTime  = 2 * time.Second // T24 of Q.764
	loopMargin = 4 * blockSize
)

// circuit is the user of a voice timeslot. A loop or a check takes the line from
// the call, so that neither party hears the check tone.
type circuit struct {
	Slot
	claim claim

	// mu also guards the call's connection.
	mu    sync.Mutex
	call  *connection
	loop  *loop
	check *check
}

// loop is a continuity check loop. It has a buffer because the line's two directions have their own clocks.
type loop struct {
	buffer *stream.Jitter
	heard  uint32
}

type check struct {
	detector audio.CheckDetector
	sent     int
	timer    *time.Timer
	done     func(passed bool)
}

func (ct *circuit) readBlock(block []byte) {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	if ct.check != nil && ct.check.detector.Hear(block) {
		ct.endCheck(true)
	}
	if ct.loop != nil {
		ct.loop.buffer.Put(ct.loop.heard, block)
		ct.loop.heard += blockSize
	}
	if ct.call != nil {
		if ct.loop != nil || ct.check != nil {
			audio.Mute(block)
		}
		ct.call.sender.Hear(block)
	}
}

func (ct *circuit) writeBlock(block []byte, batch *udp.Batch) {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	if ct.call != nil {
		ct.call.writeBlock(block, batch)
	} else {
		audio.Mute(block)
	}
	switch {
	case ct.loop != nil:
		ct.loop.buffer.Take(block)
	case ct.check != nil:
		audio.CheckTone.Fill(block, ct.check.sent)
		ct.check.sent += blockSize
	}
}

// isVoice is false during a continuity check, whose tone is nothing but echo.
func (ct *circuit) isVoice() bool {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	return ct.call != nil && !ct.call.isData && ct.loop == nil && ct.check == nil
}

func (ct *circuit) connection() *connection {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	return ct.call
}

func (ct *circuit) attach(c *connection) (earlier *connection) {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	earlier, ct.call = ct.call, c
	return earlier
}

func (ct *circuit) startLoop() (remove func()) {
	l := &loop{buffer: stream.NewJitter(loopMargin, true)}
	ct.mu.Lock()
	defer ct.mu.Unlock()
	ct.loop = l
	return func() {
		ct.mu.Lock()
		defer ct.mu.Unlock()
		if ct.loop == l {
			ct.loop = nil
		}
	}
}

func (ct *circuit) startCheck(done func(passed bool)) {
	ct.mu.Lock()
	defer ct.mu.Unlock()
	if ct.check != nil {
		ct.endCheck(false)
	}
	c := &check{done: done}
	ct.check, c.timer = c, time.AfterFunc(checkTime, func() {
		ct.mu.Lock()
		defer ct.mu.Unlock()
		if ct.check == c {
			ct.endCheck(false)
		}
	})
}

func (ct *circuit) endCheck(passed bool) {
	ct.check.timer.Stop()
	go ct.check.done(passed)
	ct.check = nil
}
