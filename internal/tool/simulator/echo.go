package simulator

import (
	"sync"

	"github.com/pion/rtp"
)

// echoStream sends silence until the caller's RTP arrives, and then echoes that RTP, as one continuous
// stream. Phones drop packets after a step back in the sequence numbers, even if the SSRC has changed.
type echoStream struct {
	media *media

	mu       sync.Mutex
	silence  *tone // nil until some silence has been sent
	echoing  bool
	sequence uint16 // the offset added to the caller's sequence numbers
	clock    uint32
}

// sendSilence sends a frame of silence. It reports false, and sends nothing, once the echo has started.
func (g *echoStream) sendSilence() bool {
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

func (g *echoStream) echo(packet *rtp.Packet) {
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
