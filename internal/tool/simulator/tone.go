package simulator

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/internal/lib/g711"
	"github.com/isthmus/isthmus/interwork/sdp"
)

const (
	sampleRate   = 8000
	frameTime    = 20 * time.Millisecond
	frameSamples = 160

	echoFrames   = 150               // frames for which an echo is awaited
	proofSamples = 15 * frameSamples // samples that must come back to count as an echo
)

// tone is a sine as an RTP source. With 0 hertz it is silence.
type tone struct {
	hertz  float64
	header rtp.Header
	frames int
}

func newTone(hertz float64) *tone {
	return &tone{hertz: hertz, header: rtp.Header{Version: 2, SSRC: rand.Uint32(), SequenceNumber: uint16(rand.Uint32()), Timestamp: rand.Uint32()}}
}

// send sends the next frame and returns it. It returns nil if no stream has been agreed.
func (t *tone) send(m *media) []byte {
	remote := m.remote.Load()
	if remote == nil {
		return nil
	}
	compress := g711.ALaw // CLEARMODE is transparent, so it gets A-law too.
	if remote.codec == sdp.PCMU {
		compress = g711.MuLaw
	}
	frame := make([]byte, frameSamples)
	for i := range frame {
		seconds := float64(t.frames*frameSamples+i) / sampleRate
		frame[i] = compress(int16(math.MaxInt16 / 4 * math.Sin(2*math.Pi*t.hertz*seconds)))
	}
	t.header.Marker, t.header.PayloadType = t.frames == 0, remote.payloads[0]
	m.send(&rtp.Packet{Header: t.header, Payload: frame})
	t.header.SequenceNumber++
	t.header.Timestamp += frameSamples
	t.frames++
	return frame
}

// playTone sends a tone for the time hold or, if that is 0, until enough of it has come back
// sample for sample. It reports whether it has. Each call has its own pitch, so that crossed media
// paths show. The comparison ignores packet boundaries, which a timeslot on the path may change.
func playTone(ctx context.Context, m *media, hold time.Duration, stopped <-chan struct{}) bool {
	heard := make(chan []byte, echoFrames)
	m.listen(func(p *rtp.Packet) {
		select {
		case heard <- slices.Clone(p.Payload):
		default:
		}
	})

	frames := echoFrames
	if hold > 0 {
		frames = int(hold / frameTime)
	}
	var unheard []byte
	sine, echoed, tick := newTone(400+400*rand.Float64()), 0, time.NewTicker(frameTime)
	defer tick.Stop()
	for frames > 0 && (hold > 0 || echoed < proofSamples) {
		select {
		case <-tick.C:
			unheard = append(unheard[max(len(unheard)-echoFrames*frameSamples, 0):], sine.send(m)...)
			frames--
		case sound := <-heard:
			if _, rest, found := bytes.Cut(unheard, sound); found && len(sound) >= frameSamples/2 {
				unheard, echoed = rest, echoed+len(sound)
			}
		case <-stopped:
			frames = 0
		case <-ctx.Done():
			frames = 0
		}
	}
	return echoed >= proofSamples
}
