package span

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"runtime"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/internal/lib/g711"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

// load is spans in pairs over real sockets, with a call on each voice timeslot
// whose RTP goes to its twin. So all the process's work is a gateway's.
type load struct {
	spans          []*Span
	blocks, silent atomic.Int64 // that came out of the jitter buffers
}

// talker counts what a call has for the line, and puts fresh sound there instead.
type talker struct {
	user
	load *load
	said int
}

// vowel is a second of sines that pass the DTMF detector's first tests.
var vowel = func() []byte {
	sound := make([]byte, audio.Rate)
	for i := range sound {
		at := 2 * math.Pi * float64(i) / audio.Rate
		sound[i] = g711.ALaw(int16(3000 * (math.Sin(350*at) + math.Sin(700*at) + math.Sin(1200*at))))
	}
	return sound
}()

func (t *talker) writeBlock(block []byte, batch *udp.Batch) {
	t.user.writeBlock(block, batch)
	t.load.blocks.Add(1)
	if audio.IsQuiet(block) {
		t.load.silent.Add(1)
	}
	t.said = (t.said + copy(block, vowel[t.said:])) % len(vowel)
}

func newLoad(t testing.TB, pairs, frames int) *load {
	// An address of its own has all ports free.
	ip := netip.AddrFrom4([4]byte{127, 200 + rand.N[byte](50), rand.N[byte](255), 1 + rand.N[byte](250)})
	l, slots := new(load), map[isup.CIC]Slot{}
	for i := range 2 * pairs {
		end := func(i int) netip.AddrPort { return netip.AddrPortFrom(ip, uint16(2000+i)) }
		c := CESoPSNConfig{Listen: end(i), Peer: end(i ^ 1), Frames: frames, AlarmAfter: time.Minute}
		l.spans = append(l.spans, started(t, must(New(Config{Name: fmt.Sprint(i), CESoPSN: &c}))))
		runTerminal(t, l.spans[i], 4)
		for timeslot := 1; timeslot <= lastTimeslot; timeslot++ {
			if timeslot != 16 {
				slots[isup.CIC(32*i+timeslot)] = Slot{l.spans[i], timeslot}
			}
		}
	}
	b := must(NewBearer(BearerConfig{Circuits: slots, Address: ip}))
	t.Cleanup(b.Close)
	for _, s := range l.spans {
		waitFor(t, s.working)
	}
	for cic, slot := range slots {
		slot.Span.claims[slot.Timeslot].Store(&claim{user: &talker{user: b.circuits[cic], load: l}})
		if twin := cic ^ 32; cic < twin {
			one, other := bt.Connect(t, b, cic, isup.MediumSpeech), bt.Connect(t, b, twin, isup.MediumSpeech)
			one.MustAccept(other.MustAnswer(one.MustOffer()))
		}
	}
	l.await(t, len(slots)*50)
	return l
}

// await waits for so many more blocks of sound.
func (l *load) await(t testing.TB, blocks int) {
	target := l.blocks.Load() - l.silent.Load() + int64(blocks)
	waitFor(t, func() bool { return l.blocks.Load()-l.silent.Load() >= target })
}

func waitFor(t testing.TB, condition func() bool) {
	for deadline := time.Now().Add(bt.Patience); !condition(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain")
		}
	}
}

func TestNoAllocationForAPacket(t *testing.T) {
	l := newLoad(t, 1, 8)
	// Each run is 200 packets of the pseudowire, and 300 of RTP.
	if n := testing.AllocsPerRun(10, func() { l.await(t, 60*10) }); n != 0 {
		t.Errorf("%v allocations in 100 ms", n)
	}
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// An operation is a second of 480 calls, in real time.
func Benchmark16E1(b *testing.B) {
	for _, frames := range []int{8, 40} {
		b.Run(fmt.Sprint("frames=", frames), func(b *testing.B) {
			l := newLoad(b, 8, frames)
			runtime.GC()
			b.ReportAllocs()
			used, blocks, silent := cpuTime(), l.blocks.Load(), l.silent.Load()
			for b.Loop() {
				time.Sleep(time.Second)
			}
			heard := l.blocks.Load() - blocks - (l.silent.Load() - silent)
			b.ReportMetric(100*float64(cpuTime()-used)/float64(b.Elapsed()), "%core")
			b.ReportMetric(100*float64(heard)/(480*float64(b.Elapsed())/float64(blockTime)), "%sound")
		})
	}
}
