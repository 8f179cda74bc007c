package span

import (
	"bytes"
	"context"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp2"
	"github.com/isthmus/isthmus/e1bridge/span/internal/dahdi"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

// These tests run on the kernel's DAHDI, with its two spans wired to each other.
func TestLoopedSpans(t *testing.T) {
	if !testenv.LoopedSpans(t) {
		return
	}
	t.Run("our HDLC against the kernel's", testHDLCAgainstKernel)
	t.Run("echo canceller", testKernelEchoCanceller)
	t.Run("refusals", testKernelRefusals)
}

func loopedSpan(t *testing.T, c DAHDIConfig, users map[int]user) *Span {
	t.Helper()
	s, err := New(Config{Name: "card", DAHDI: &c})
	for timeslot, u := range users {
		s.claims[timeslot].Store(&claim{user: u})
	}
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

// reciter is a terminal that sends the same units over and over, and keeps what comes.
type reciter struct {
	mtp2.Terminal
	units [][]byte

	mu      sync.Mutex
	sent    int
	came    [][]byte
	damaged int // since the first that came
}

func (r *reciter) Next(buf []byte) []byte {
	r.sent++
	return append(buf, r.units[r.sent%len(r.units)]...)
}

func (r *reciter) Receive(unit []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.came = append(r.came, slices.Clone(unit))
}

func (r *reciter) Damaged() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.damaged += min(len(r.came), 1)
}

func (r *reciter) Unframed()  { r.Damaged() }
func (r *reciter) Alarm(bool) {}

// A pseudowire's line puts our own HDLC on a clear channel. Only this shows that
// its order of bits, its zeros and its check bits are those of a real timeslot.
func testHDLCAgainstKernel(t *testing.T) {
	units := [][]byte{{0xff, 0xff, 0}, bytes.Repeat([]byte{0x7e}, 20), bytes.Repeat([]byte{0xff}, mtp2.MaxUnit)}
	random := rand.NewChaCha8([32]byte{})
	for length := 3; length <= mtp2.MaxUnit; length += 21 {
		units = append(units, make([]byte, length))
		_, _ = random.Read(units[len(units)-1])
	}

	const timeslot = 1
	ours := &pseudowireLine{timeslot: timeslot}
	ours.span = loopedSpan(t, DAHDIConfig{FirstChannel: 1}, map[int]user{timeslot: ours})
	kernels, err := loopedSpan(t, DAHDIConfig{FirstChannel: 32}, nil).Signalling(timeslot)
	if err != nil {
		t.Fatal(err)
	}
	ends := map[mtp2.Line]*reciter{ours: {units: units}, kernels: {units: units}}
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	for line, r := range ends {
		running.Go(func() {
			err := line.Run(ctx, r)
			if ctx.Err() == nil {
				t.Error(err)
			}
		})
	}
	time.Sleep(3 * time.Second) // of the guest's own time, in which the units pass ten times
	for line, r := range ends {
		r.mu.Lock()
		first := slices.IndexFunc(units, func(u []byte) bool { return len(r.came) > 0 && bytes.Equal(u, r.came[0]) })
		if first < 0 || len(r.came) < 8*len(units) || r.damaged > 0 {
			t.Errorf("%T got %d units, and %d damaged ones", line, len(r.came), r.damaged)
		} else {
			for i, unit := range r.came {
				if want := units[(first+i)%len(units)]; !bytes.Equal(unit, want) {
					t.Errorf("%T got %x as unit %d, want %x", line, unit, i, want)
					break
				}
			}
		}
		r.mu.Unlock()
	}
	cancel()
	running.Wait()
}

// noisy is a user that sends noise, and keeps what it hears.
type noisy struct {
	mu          sync.Mutex
	voice       bool
	random      *rand.ChaCha8
	said, heard []byte
}

func (u *noisy) readBlock(block []byte) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.heard = append(u.heard, block...)
}

func (u *noisy) writeBlock(block []byte, _ *udp.Batch) {
	u.mu.Lock()
	defer u.mu.Unlock()
	_, _ = u.random.Read(block)
	u.said = append(u.said, block...)
}

func (u *noisy) isVoice() bool {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.voice
}

// A data call after a voice call must find the timeslot transparent again.
func testKernelEchoCanceller(t *testing.T) {
	const timeslot = 2
	near, far := &noisy{random: rand.NewChaCha8([32]byte{1})}, &noisy{random: rand.NewChaCha8([32]byte{2})}
	loopedSpan(t, DAHDIConfig{FirstChannel: 1, EchoTaps: 32}, map[int]user{timeslot: near})
	loopedSpan(t, DAHDIConfig{FirstChannel: 32}, map[int]user{timeslot: far})
	for _, voice := range []bool{false, true, false} {
		near.mu.Lock()
		near.voice = voice
		near.mu.Unlock()
		time.Sleep(time.Second)

		near.mu.Lock()
		far.mu.Lock()
		latest := func(u *noisy) []byte { return u.heard[len(u.heard)-4000:] }
		sent, came := bytes.Contains(near.said, latest(far)), bytes.Contains(far.said, latest(near))
		far.mu.Unlock()
		near.mu.Unlock()
		channels, err := os.ReadFile("/proc/dahdi/1")
		if cancelling := bytes.Contains(channels, []byte("MG2 - ACTIVE")); err != nil || cancelling != voice {
			t.Errorf("with voice %v: %v\n%s", voice, err, channels)
		}
		if !sent || !voice && !came {
			t.Errorf("with voice %v, what is sent is intact: %v, and what comes: %v", voice, sent, came)
		}
	}
}

func testKernelRefusals(t *testing.T) {
	refused := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := dahdi.Open(63)
	refused(err, "there is no channel 63")
	_, err = dahdi.Open(33)
	refused(err, "channel 33 is timeslot 2")

	device, err := dahdi.Open(1)
	if err != nil {
		t.Fatal(err)
	}
	defer device.Close()
	_, err = device.Voice(16, blockSize)
	refused(err, "not a bchan")
	channel, err := device.Voice(3, blockSize)
	if err != nil {
		t.Fatal(err)
	}
	defer channel.Close()
	_, err = device.Voice(3, blockSize)
	refused(err, "busy")
}
