package stream

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/interwork/sdp"
)

var withEvents = Format{Codec: sdp.PCMA, PayloadType: 8, Events: true, EventType: 101, Blocks: 2}

func newReceiver() *Receiver {
	r := NewReceiver(margin, false)
	r.Types[0], r.Types[8], r.Types[101] = sdp.PCMU, sdp.PCMA, sdp.TelephoneEvent
	return r
}

func (r *Receiver) receive(datagram []byte) {
	if p, ok := r.Parse(datagram); ok {
		r.Put(p)
	}
}

// dial returns keys of some milliseconds, each after a pause.
func dial(pause, ms int, keys ...audio.Key) (sound []byte) {
	for _, key := range keys {
		part := bytes.Repeat([]byte{audio.Silence}, 8*(pause+ms))
		key.Tone(-10).Fill(part[8*pause:], 0)
		sound = append(sound, part...)
	}
	return append(sound, bytes.Repeat([]byte{audio.Silence}, 20*block-len(sound)%block)...)
}

// send returns the packets that each block of a sound gives.
func send(f Format, sound []byte) (packets [][][]byte) {
	s := NewSender(func(p []byte) { packets[len(packets)-1] = append(packets[len(packets)-1], bytes.Clone(p)) })
	s.now, s.header.SSRC = 0, 1
	s.SetFormat(f)
	for b := range slices.Chunk(sound, block) {
		packets = append(packets, nil)
		s.Hear(b)
	}
	return packets
}

// keysOn returns the keys on the line, as the packets arrive and for four seconds after.
func keysOn(packets [][][]byte) (keys []audio.Key, blocks int) {
	var d audio.Detector
	r, out := newReceiver(), make([]byte, block)
	for _, arrived := range append(packets, make([][][]byte, 400)...) {
		for _, p := range arrived {
			r.receive(p)
		}
		r.Take(out)
		before := d.Pressed
		d.Hear(out)
		if d.Pressed {
			blocks++
			if !before {
				keys = append(keys, d.Key)
			}
		}
	}
	return keys, blocks
}

func isEvent(packet []byte) bool { return packet[1]&0x7f == 101 }

func TestTsharkReadsAKey(t *testing.T) {
	events := slices.DeleteFunc(slices.Concat(send(withEvents, dial(100, 80, 11))...), func(p []byte) bool { return !isEvent(p) })
	got := bt.Dissect(t, "rtp", events, "rtp.marker", "rtp.timestamp", "rtpevent.event_id", "rtpevent.end_of_event", "rtpevent.volume", "rtpevent.duration")
	want := "1|1040|11|0|10|80 0|1040|11|0|10|240 0|1040|11|0|10|400 0|1040|11|0|10|560" + strings.Repeat(" 0|1040|11|1|10|560", 3)
	if strings.Join(got, " ") != want {
		t.Errorf("tshark shows %v", got)
	}
}

func TestNoToneLeaksBesideItsEvent(t *testing.T) {
	for pause := 40; pause < 60; pause++ {
		loud := 0
		for _, p := range slices.Concat(send(withEvents, dial(pause, 90, 5))...) {
			for _, octet := range p[headerSize:] {
				if !isEvent(p) && octet != audio.Silence {
					loud++
				}
			}
		}
		if loud >= 8*20 {
			t.Errorf("%d ms of the tone were sent as sound", loud/8)
		}
	}
}

func TestKeysComeOutOnce(t *testing.T) {
	keys := []audio.Key{1, 1, 1, 10, 0, 0, 15, 11}
	random := rand.New(rand.NewPCG(3, 3))
	for name, change := range map[string]func(packets [][][]byte){
		"as sent": func([][][]byte) {},
		"in band": func(packets [][][]byte) {
			copy(packets, send(Format{Codec: sdp.PCMU, Blocks: 3}, dial(73, 90, keys...)))
		},
		"in band as well": func(packets [][][]byte) {
			for i, sound := range send(Format{Codec: sdp.PCMA, PayloadType: 8, Blocks: 2}, dial(73, 90, keys...)) {
				packets[i] = append(slices.DeleteFunc(packets[i], func(p []byte) bool { return !isEvent(p) }), sound...)
			}
		},
		"all at once": func(packets [][][]byte) {
			all := slices.Concat(packets...)
			clear(packets)
			packets[0] = all
		},
		"every end lost": func(packets [][][]byte) {
			for i := range packets {
				packets[i] = slices.DeleteFunc(packets[i], func(p []byte) bool { return isEvent(p) && p[headerSize+1]&endBit != 0 })
			}
		},
		"lost, late and repeated": func(packets [][][]byte) {
			for i := len(packets) - 7; i >= 0; i-- {
				later := i + 1 + random.IntN(6)
				packets[later] = append(packets[later], packets[i]...)
				if random.IntN(3) == 0 {
					packets[i] = nil
				}
			}
		},
	} {
		packets := send(withEvents, dial(73, 90, keys...))
		change(packets)
		if got, _ := keysOn(packets); !slices.Equal(got, keys) {
			t.Errorf("%s: the line has %v", name, got)
		}
	}
}

func TestLongKeyStaysOne(t *testing.T) {
	if keys, blocks := keysOn(send(withEvents, dial(50, 20_000, 7))); !slices.Equal(keys, []audio.Key{7}) || blocks < 1995 || blocks > 2005 {
		t.Errorf("the line has %v for %d blocks", keys, blocks)
	}
}

func TestNoAllocationForAPacket(t *testing.T) {
	r, out, sound := newReceiver(), make([]byte, block), dial(200, 100, 4)
	s := NewSender(r.receive)
	s.SetFormat(Format{Codec: sdp.PCMU, Events: true, EventType: 101, Blocks: 2})
	if n := testing.AllocsPerRun(3, func() {
		for i := 0; i < len(sound); i += block {
			s.Hear(sound[i : i+block])
			r.Take(out)
		}
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

// The input is packets, each after its length. Whatever they were, a sound stream
// that follows must be played.
func FuzzReceiver(f *testing.F) {
	var seed []byte
	for _, p := range slices.Concat(send(withEvents, dial(20, 50, 3)[:12*block])...) {
		seed = append(append(seed, byte(len(p))), p...)
	}
	f.Add(seed)
	f.Add([]byte("\x1c\xb1\x08\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01abcd\xbe\xde\x00\x01\x10abc123\x02"))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, out := newReceiver(), make([]byte, block)
		for data = bytes.Clone(data); len(data) > 0; r.Take(out) {
			n := min(1+int(data[0]), len(data))
			r.receive(data[1:n])
			data = data[n:]
		}
		r.keys = keyPlayer{} // whose tones may rightly last for minutes
		want := bytes.Repeat([]byte{0x2a}, block)
		for n := range uint32(150) {
			p, _ := (&rtp.Packet{Header: rtp.Header{Version: 2, PayloadType: 8, SSRC: 1, Timestamp: n * block}, Payload: want}).Marshal()
			r.receive(p)
			r.Take(out)
		}
		if !bytes.Equal(out, want) {
			t.Errorf("the line has % x", out)
		}
	})
}
