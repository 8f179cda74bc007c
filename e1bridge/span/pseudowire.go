package span

import (
	"context"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	"github.com/isthmus/isthmus/e1bridge/span/internal/cesopsn"
	"github.com/isthmus/isthmus/e1bridge/span/internal/udp"
)

const (
	pollTime = 5 * time.Millisecond
	// maxBacklog is the most that is sent to catch up after the host has paused.
	maxBacklog = time.Second
	// maxBatches bounds one poll, so that a flood cannot keep us from sending.
	maxBatches       = 256
	pseudowireBuffer = 2 << 20
)

type listener func(at netip.AddrPort, buffer int) (udp.Socket, error)

// pseudowire is the driver of a CESoPSN span. It sends by the host's clock, and receives at whatever pace the packets come.
type pseudowire struct {
	span   *Span
	config CESoPSNConfig
	listen listener
	socket udp.Socket
	batch  udp.Batch
	period time.Duration // the duration of a packet

	// in and out have a block for each timeslot. inFrame and outFrame count the frames of those blocks that are done.
	in, out           [][blockSize]byte
	inFrame, outFrame int

	packet    []byte
	sequence  uint16
	sequencer *cesopsn.Sequencer
	received  time.Duration
	clock     cesopsn.Clock
	defects   defects
	status    Status
}

func newPseudowire(s *Span, c CESoPSNConfig) *pseudowire {
	n := len(c.Timeslots)
	p := &pseudowire{
		span: s, config: c, listen: udp.Listen, period: time.Duration(c.Frames) * frameTime,
		in: make([][blockSize]byte, n), out: make([][blockSize]byte, n),
		packet: make([]byte, cesopsn.HeaderSize+n*c.Frames), sequence: uint16(rand.Uint32()),
		defects: defects{alarm: LossOfPackets, alarmAfter: c.AlarmAfter},
	}
	p.sequencer = cesopsn.NewSequencer(n*c.Frames, p.period, c.Jitter, p.demultiplex)
	return p
}

func (p *pseudowire) open() (err error) {
	p.socket, err = p.listen(p.config.Listen, pseudowireBuffer)
	return err
}

func (p *pseudowire) run(ctx context.Context) error {
	defer p.socket.Close()
	var polled time.Time
	for next := time.Now(); ctx.Err() == nil; time.Sleep(time.Until(next)) {
		now := time.Now()
		if now.Sub(polled) >= pollTime {
			polled, next = now, next.Add(p.poll(now))
		}
		// What fell due during a pause is sent now, so that the stream has no gap.
		if now.Sub(next) > maxBacklog {
			next = now.Add(-maxBacklog)
		}
		for ; !next.After(now); next = next.Add(p.period) {
			p.send()
		}
	}
	return ctx.Err()
}

func (p *pseudowire) send() {
	timeslots := p.config.Timeslots
	for frame := p.packet[cesopsn.HeaderSize:]; len(frame) > 0; frame = frame[len(timeslots):] {
		if p.outFrame == 0 {
			for i, timeslot := range timeslots {
				if u := p.span.user(timeslot); u != nil {
					u.writeBlock(p.out[i][:], &p.batch)
				} else {
					audio.Mute(p.out[i][:])
				}
			}
		}
		for i := range p.out {
			frame[i] = p.out[i][p.outFrame]
		}
		p.outFrame = (p.outFrame + 1) % blockSize
	}
	p.sequence++
	cesopsn.Header{Sequence: p.sequence, Loss: p.defects.alarm == LossOfPackets}.Put(p.packet)
	p.socket.Write(p.packet, p.config.Peer)
}

// poll takes what has arrived, and returns a correction of the sending clock.
func (p *pseudowire) poll(now time.Time) (correction time.Duration) {
	restarts := p.sequencer.Restarts
	for range maxBatches {
		packets := p.socket.Read(&p.batch)
		read := time.Now() // A pause since the start of the poll must not count as time spent waiting.
		for _, packet := range packets {
			p.receive(packet, read)
		}
		if len(packets) < udp.BatchSize {
			break
		}
	}
	p.sequencer.Expire(now)
	p.status.Alarm, p.status.Lost, p.status.Late = p.defects.judge(now), p.sequencer.Lost, p.sequencer.Late
	p.span.setStatus(p.status)

	if !p.config.Follow || p.status.Alarm == LossOfPackets || p.sequencer.Restarts != restarts {
		p.clock = cesopsn.Clock{}
		return 0
	}
	return p.clock.Observe(p.received, time.Now())
}

func (p *pseudowire) receive(packet udp.Packet, now time.Time) {
	if peer := p.config.Peer; packet.From.Addr() != peer.Addr() || packet.From.Port() != peer.Port() && !p.config.AnyPort {
		p.status.Foreign++
		if p.status.Foreign == 1 {
			p.span.log.Warn("packets come from another source than the peer", "source", packet.From)
		}
		return
	}
	header, payload, err := cesopsn.Parse(packet.Data, len(p.packet)-cesopsn.HeaderSize)
	if err != nil {
		p.status.Malformed++
		if p.status.Malformed == 1 {
			p.span.log.Warn("the peer's packets are discarded", "error", err, "size", len(packet.Data), "expected", len(p.packet))
		}
		return
	}
	p.defects.observe(header, p.period, now)
	p.sequencer.Put(header.Sequence, payload, now)
}

// demultiplex takes the next payload, which is empty if it was lost.
func (p *pseudowire) demultiplex(payload []byte) {
	p.received += p.period
	for frame := range p.config.Frames {
		for i := range p.in {
			octet := byte(audio.Silence)
			if len(payload) > 0 {
				octet = payload[frame*len(p.in)+i]
			}
			p.in[i][p.inFrame] = octet
		}
		p.inFrame = (p.inFrame + 1) % blockSize
		if p.inFrame != 0 {
			continue
		}
		for i, timeslot := range p.config.Timeslots {
			if u := p.span.user(timeslot); u != nil {
				u.readBlock(p.in[i][:])
			}
		}
	}
}
