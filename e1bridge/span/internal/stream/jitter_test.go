package stream

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/internal/lib/g711"
)

const margin = 4 * block

// path is what happens to a stream of 20 ms packets.
type path struct {
	seconds int
	ppm     int // by which the sender is fast
	jitter  int // in samples
	loss    float64
	pauses  bool // every second second is silent
}

// outcome counts loud blocks.
type outcome struct {
	sent, played, misordered int
	longestDelay             int // in the second half, in samples
}

// run numbers each loud block, and looks for the numbers on the line.
func (p path) run(j *Jitter) (o outcome) {
	type packet struct {
		arrives int
		first   int // block
		sound   []byte
	}
	loud := bytes.Repeat([]byte{0x2a}, block)
	sentAt := func(n int) int { return n*block - n*block*p.ppm/1_000_000 }
	random := rand.New(rand.NewPCG(7, 7))
	var packets []packet
	for n := 0; n < 100*p.seconds; n += 2 {
		sound := bytes.Repeat([]byte{audio.Silence}, 2*block)
		if random.Float64() < p.loss {
			continue
		}
		for i := 0; i < 2 && (!p.pauses || n/100%2 == 0); i++ {
			copy(sound[i*block:], loud)
			binary.BigEndian.PutUint32(sound[i*block:], uint32(n+i))
			o.sent++
		}
		packets = append(packets, packet{sentAt(n) + random.IntN(p.jitter+1), n, sound})
	}
	slices.SortStableFunc(packets, func(a, b packet) int { return cmp.Compare(a.arrives, b.arrives) })

	out, last := make([]byte, block), -1
	for now := 0; now < (p.seconds+1)*audio.Rate; now += block {
		for ; len(packets) > 0 && packets[0].arrives <= now; packets = packets[1:] {
			j.Put(0xffff_0000+uint32(packets[0].first*block), packets[0].sound) // which wraps
		}
		j.Take(out)
		if n := int(binary.BigEndian.Uint32(out)); bytes.Equal(out[4:], loud[4:]) && n != last {
			o.played++
			if n < last {
				o.misordered++
			}
			last = n
			if now > p.seconds*audio.Rate/2 {
				o.longestDelay = max(o.longestDelay, now-sentAt(n))
			}
		}
	}
	return o
}

func TestJitterBuffer(t *testing.T) {
	const ms = audio.Rate / 1000
	for _, tc := range []struct {
		name string
		path
		isData     bool
		mayMiss    int // blocks
		delayBelow int // ms
	}{
		{"steady", path{seconds: 10}, false, 0, 50},
		{"loss", path{seconds: 10, loss: 0.2}, false, 0, 50},
		{"reordering", path{seconds: 30, jitter: 35 * ms}, true, 0, 90},
		{"more jitter than the margin", path{seconds: 60, jitter: 120 * ms, pauses: true}, false, 10, 200},
		{"a fast sender", path{seconds: 300, ppm: 1000, jitter: 10 * ms, pauses: true}, false, 0, 90},
		{"a slow sender", path{seconds: 300, ppm: -1000, jitter: 10 * ms, pauses: true}, false, 0, 70},
		{"a fast sender that never pauses", path{seconds: 300, ppm: 1000}, false, 30, 140},
		{"slow data", path{seconds: 300, ppm: -1000}, true, 0, 60},
		{"fast data, before it must slip", path{seconds: 300, ppm: 100}, true, 0, 80},
	} {
		o := tc.run(NewJitter(margin, tc.isData))
		if o.played < o.sent-tc.mayMiss || o.played > o.sent || o.misordered > 0 || o.longestDelay >= tc.delayBelow*ms {
			t.Errorf("%s: %+v", tc.name, o)
		}
	}
}

func TestLossFadesOut(t *testing.T) {
	j, out := NewJitter(0, false), make([]byte, block)
	j.Put(0, bytes.Repeat([]byte{g711.ALaw(8448)}, block))
	var levels []int16
	for range 5 {
		j.Take(out)
		levels = append(levels, audio.Linear(out[0]))
	}
	if !slices.Equal(levels, []int16{8448, 8448, 4224, 2112, 8}) {
		t.Errorf("the levels are %v", levels)
	}
}

func TestTimestampsThatJump(t *testing.T) {
	j, out := NewJitter(margin, true), make([]byte, block)
	var played []byte
	for n := range uint32(60) {
		timestamp := n * block
		if n >= 30 {
			timestamp -= 1 << 30 // for good
		}
		j.Put(timestamp, bytes.Repeat([]byte{byte(n)}, block))
		if n == 10 {
			j.Put(1<<20, out) // once
		}
		j.Take(out)
		if out[0] != noData {
			played = append(played, out[0])
		}
	}
	if !slices.IsSorted(played) || played[26] != 26 || played[len(played)-1] != 55 || len(played) < 50 {
		t.Errorf("played %v", played)
	}
}
