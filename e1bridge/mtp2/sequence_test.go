package mtp2

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/internal/hdlc"
)

func TestErrorCorrection(t *testing.T) {
	for seed := range uint64(8) {
		a, b := inService(t)
		r := rand.New(rand.NewPCG(seed, 0))
		a.noise, b.noise = bitErrors(r, 20_000), bitErrors(r, 20_000)
		for n := 0; n < 1000; n += 50 {
			a.send(n, n+50)
			b.send(n, n+50)
			run(a, b, time.Duration(r.IntN(300))*ms)
		}
		run(a, b, 2*time.Second)
		for _, e := range []*end{a, b} {
			e.has(t, 1000)
			if c := e.counts; c.Retransmitted == 0 || c.Errors == 0 || c.Acknowledged != 1000 || len(e.kinds) > 0 || e.t7.Running() {
				t.Fatalf("seed %d: %+v, %v", seed, c, e.kinds)
			}
		}
	}
}

func TestFillInAtLineRate(t *testing.T) {
	a, b := inService(t)
	b.suerm.units = 0
	run(a, b, 100*ms)
	// Six octets each, and here four or five inserted zeros.
	if n := b.suerm.units; n < 118 || n > 134 {
		t.Errorf("%d FISUs in 100 ms", n)
	}
}

func TestLostLastMessageIsAskedFor(t *testing.T) {
	a, b := inService(t)
	a.send(0, 1)
	a.next(nil)
	if !a.pending() {
		t.Error("a line that rests would not send the FISU that shows the loss")
	}
	run(a, b, 20*ms)
	b.has(t, 1)
}

func TestWindowAndT7(t *testing.T) {
	e := reach(t, InService)
	e.send(0, 200)
	for range 200 {
		e.next(nil)
	}
	if e.counts.Sent != 127 {
		t.Errorf("%d messages are sent unacknowledged", e.counts.Sent)
	}
	e.wait(1400 * ms)
	e.receive([]byte{0x80, 0xff, 0}) // acknowledges one
	e.wait(1499 * ms)
	e.tell(sib + 1) // spare, and no acknowledgement
	e.is(t, InService)
	e.wait(ms)
	e.failed(t, t7Expired)
}

func TestAbnormalUnits(t *testing.T) {
	for why, unit := range map[input][]byte{abnormalBSN: {0x85, 0xff, 0}, abnormalFIB: {0xff, 0x7f, 0}} {
		e := reach(t, InService)
		for range 3 {
			e.tell(fisu)
			e.tell(fisu)
			e.receive(unit)
		}
		e.tell(fisu)
		e.is(t, InService)
		e.receive(unit)
		e.failed(t, why)
	}
}

func TestSignalUnitErrorRateMonitor(t *testing.T) {
	for oneIn, want := range map[int]State{256: InService, 128: OutOfService} {
		e := reach(t, InService)
		for n := range 130 * 256 {
			if n%oneIn == 0 {
				e.receive([]byte{0xff, 0xff, 5}) // its length indicator is wrong
			} else {
				e.tell(fisu)
			}
		}
		e.is(t, want)
	}

	a, b := inService(t)
	a.noise = allOnes
	run(a, b, 124*ms)
	a.is(t, InService)
	run(a, b, 10*ms)
	a.failed(t, errorRate)
	b.failed(t, sios)
}

func TestBusy(t *testing.T) {
	a, b := inService(t)
	b.deaf = true
	a.send(0, 700)
	run(a, b, 5*time.Second) // busy for twice T7
	if len(b.events) != busyOnset || !a.t6.Running() {
		t.Fatalf("%d events wait", len(b.events))
	}
	b.deaf = false
	run(a, b, 6*time.Second)
	b.has(t, 700)
	a.is(t, InService)

	b.deaf = true
	a.send(700, 1400)
	run(a, b, 8*time.Second)
	a.failed(t, t6Expired)
}

func TestProcessorOutage(t *testing.T) {
	for _, flush := range []bool{false, true} {
		a, b := inService(t)
		a.send(0, 100)
		b.send(0, 100)
		run(a, b, 100*ms)
		// In its outage b says SIPO, and neither sends nor accepts messages.
		a.encoder, b.encoder, a.decoder, b.decoder = hdlc.Encoder{}, hdlc.Encoder{}, hdlc.Decoder{}, hdlc.Decoder{}
		a.tell(sipo)
		a.wait(10 * time.Second)
		a.is(t, RemoteOutage)
		if flush {
			r, _ := a.retrieve()
			if len(r.Unacknowledged) == 0 || len(r.Unsent) == 0 {
				t.Fatalf("retrieved %d and %d", len(r.Unacknowledged), len(r.Unsent))
			}
			a.send(len(b.received), 100)
		}
		run(a, b, time.Second)
		a.has(t, 100)
		b.has(t, 100)
		if !slices.Equal(a.kinds, []Kind{Blocked, Unblocked}) || len(b.kinds) > 0 {
			t.Errorf("level 3 heard %v and %v", a.kinds, b.kinds)
		}
	}
}

func TestEventsAreBounded(t *testing.T) {
	e := reach(t, InService)
	for range 2 * maxEvents {
		e.tell(sipo)
		e.tell(fisu)
	}
	e.failed(t, overrun)
	if len(e.events) > maxEvents+1 {
		t.Errorf("%d events wait", len(e.events))
	}
}

func TestRetrieval(t *testing.T) {
	a, b := inService(t)
	if _, ok := a.retrieve(); ok {
		t.Fatal("retrieved from a link in service")
	}
	a.send(0, 400)
	run(a, b, 300*ms)
	a.noise = allOnes // so that more arrives than is acknowledged
	run(a, b, 60*ms)
	b.noise = allOnes // and more is sent than arrives
	run(a, b, 200*ms)
	ours, _ := a.retrieve()
	theirs, _ := b.retrieve()

	doubtful := len(ours.Unacknowledged)
	ours.Update(ours.acknowledged - 1)
	if len(ours.Unacknowledged) != doubtful {
		t.Fatal("an FSN that is not outstanding is believed")
	}
	unsent := len(ours.Unsent)
	ours.Update(theirs.BSNT)
	if lost := len(ours.Unsent) - unsent; lost == 0 || lost == doubtful {
		t.Fatalf("%d of %d did not arrive", lost, doubtful)
	}
	for _, msu := range ours.Unsent {
		b.received = append(b.received, number(msu))
	}
	b.has(t, 400)
}

func TestExpedite(t *testing.T) {
	a, b := inService(t)
	a.send(0, 1)
	a.next(nil)
	a.send(1+maxExpedited, 100)
	for n := range byte(maxExpedited + 5) {
		a.tx.expedite([]byte{0, 1 + n, 0})
	}
	run(a, b, time.Second)
	b.has(t, 100)
}

// FuzzMachine gives a link any units and any orders. A far end that behaves
// must then be able to align with it.
func FuzzMachine(f *testing.F) {
	f.Add([]byte("\x06\xff\x80\x03abc\x03\x80\x80\x00\x81\x82\x04\xff\xff\x01\x04\x85\x83"))
	f.Fuzz(func(t *testing.T, script []byte) {
		e := reach(t, InService)
		orders := []func(){
			func() { e.wait(400 * ms) }, func() { e.send(0, 50) }, func() { e.next(nil) }, e.start, e.stop, func() { e.retrieve() },
			func() { e.setAlarm(!e.alarmed) }, func() { e.setEmergency(!e.emergency) },
			func() { e.tx.expedite(make([]byte, 3)) }, e.unframed, e.takeEvents,
		}
		for len(script) > 0 {
			op := int(script[0])
			script = script[1:]
			if op >= 0x80 {
				orders[(op-0x80)%len(orders)]()
			} else {
				n := min(op, len(script))
				e.receive(script[:n])
				script = script[n:]
			}
			if tx := e.tx; tx.next > tx.sent || tx.sent > window || tx.sent+tx.expedited > len(tx.queue) {
				t.Fatalf("%+v", tx)
			}
		}
		far := newEnd()
		e.setAlarm(true)
		e.setAlarm(false)
		e.setEmergency(true)
		e.start()
		far.start()
		run(e, far, 520*ms)
		e.send(0, 3)
		run(e, far, 20*ms)
		far.has(t, 3)
	})
}
