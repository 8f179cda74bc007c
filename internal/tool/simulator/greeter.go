package simulator

import (
	"sync"

	"github.com/pion/rtp"
)

// greeter sends silence until the caller is heard, and then the echo, as one
// stream. A phone drops what follows a step back in the sequence, even under a new source.
type greeter struct {
	media *media

	mu       sync.Mutex
	silence  *tone // nil unless some was sent
	echoing  bool
	sequence uint16 // added to the caller's
	clock    uint32
}

// greet sends a frame of silence, and reports false once the echo has taken over.
func (g *greeter) greet() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.echoing {
		return false
	}
	if g.silence == nil {
		g.silence = newTone(0)
	}
	g.silence.send(g.media)
	return true
}

func (g *greeter) echo(packet *rtp.Packet) {
	g.mu.Lock()
	defer g.mu.Unlock()
	first := !g.echoing
	g.echoing = true
	if g.silence == nil {
		g.media.echo(packet)
		return
	}
	next := g.silence.header
	if first {
		g.sequence, g.clock = next.SequenceNumber-packet.SequenceNumber, next.Timestamp-packet.Timestamp
	}
	packet.SSRC, packet.SequenceNumber, packet.Timestamp = next.SSRC, packet.SequenceNumber+g.sequence, packet.Timestamp+g.clock
	g.media.send(packet)
}
