package mtp2

import (
	"encoding/binary"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/hdlc"
)

const ms = time.Millisecond

var epoch = time.Unix(1e9, 0)

// end is a machine with the two halves of a timeslot, and a level 3 that only takes notes.
type end struct {
	*machine
	encoder  hdlc.Encoder
	decoder  hdlc.Decoder
	noise    func(slot []byte) // on what it receives
	deaf     bool              // its level 3 takes no events
	kinds    []Kind            // other than Received
	received []int
}

func newEnd() *end {
	var timers Timers
	_ = timers.resolve()
	e := &end{machine: newMachine(timers)}
	e.advance(epoch)
	return e
}

func (e *end) Next(buf []byte) []byte { return e.next(buf) }
func (e *end) Receive(unit []byte)    { e.receive(unit) }
func (e *end) Damaged()               { e.damaged() }
func (e *end) Unframed()              { e.unframed() }

func (e *end) wait(d time.Duration) { e.advance(e.now.Add(d)) }

func (e *end) takeEvents() {
	for !e.deaf {
		switch event, ok := e.poll(); {
		case !ok:
			return
		case event.Kind == Received:
			e.received = append(e.received, number(event.MSU))
		default:
			e.kinds = append(e.kinds, event.Kind)
		}
	}
}

// send queues the messages with the numbers from to to-1, of various lengths.
func (e *end) send(from, to int) {
	for n := from; n < to; n++ {
		msu := make([]byte, 3+n%16+n%61/60*255)
		binary.BigEndian.PutUint16(msu, uint16(n))
		e.tx.queue = append(e.tx.queue, msu)
	}
}

func number(msu []byte) int { return int(binary.BigEndian.Uint16(msu)) }

// sends returns what the next unit would say to the far end.
func (e *end) sends() input {
	u, _ := ParseUnit(e.next(nil))
	return u.signal()
}

// tell gives the machine a FISU or an LSSU from a far end that has just started.
func (e *end) tell(signal input) {
	if signal == fisu {
		e.receive([]byte{0xff, 0xff, 0})
	} else {
		e.receive([]byte{0xff, 0xff, 1, byte(signal)})
	}
}

// run joins two ends by a timeslot for a while.
func run(a, b *end, d time.Duration) {
	const tick = 2 * ms
	var toA, toB [tick / octetTime]byte
	for range d / tick {
		a.wait(tick)
		b.wait(tick)
		a.encoder.Fill(toB[:], a)
		b.encoder.Fill(toA[:], b)
		a.feed(toA[:])
		b.feed(toB[:])
	}
}

func (e *end) feed(slot []byte) {
	if e.noise != nil {
		e.noise(slot)
	}
	e.decoder.Feed(slot, e)
	e.takeEvents()
}

// inService returns two ends that have just aligned.
func inService(t *testing.T) (a, b *end) {
	t.Helper()
	a, b = newEnd(), newEnd()
	a.setEmergency(true)
	a.start()
	b.start()
	run(a, b, 520*ms)
	a.is(t, InService)
	b.is(t, InService)
	a.kinds, b.kinds = nil, nil
	return a, b
}

func (e *end) is(t *testing.T, want State) {
	t.Helper()
	if e.state != want {
		t.Fatalf("at %v the link is %v (%s), want %v", e.now.Sub(epoch), e.state, e.cause, want)
	}
}

func (e *end) failed(t *testing.T, why input) {
	t.Helper()
	e.is(t, OutOfService)
	if e.cause != causes[why] || e.sends() != sios {
		t.Fatalf("the cause is %q, want %q and SIOS", e.cause, causes[why])
	}
}

// has checks that the messages 0 to n-1 have arrived, in order and once.
func (e *end) has(t *testing.T, n int) {
	t.Helper()
	for i, got := range e.received {
		if got != i {
			t.Fatalf("message %d arrived in place %d", got, i)
		}
	}
	if len(e.received) != n {
		t.Fatalf("%d messages arrived, want %d", len(e.received), n)
	}
}

// bitErrors returns noise that inverts one bit in so many.
func bitErrors(r *rand.Rand, oneIn int) func([]byte) {
	return func(slot []byte) {
		if bit := r.IntN(oneIn); bit < 8*len(slot) {
			slot[bit/8] ^= 1 << (bit % 8)
		}
	}
}

func allOnes(slot []byte) {
	for i := range slot {
		slot[i] = 0xff
	}
}
