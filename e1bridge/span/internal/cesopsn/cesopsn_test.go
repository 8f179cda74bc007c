package cesopsn

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for _, tc := range []struct {
		packet  string
		header  Header
		payload string
		err     error
	}{
		{"\x00\x06\x12\x34ab", Header{Sequence: 0x1234}, "ab", nil},
		{"\x06\x06\x00\x01ab\x00\x00", Header{Sequence: 1, Loss: true, RemoteDefect: true}, "ab", nil},
		{"\x08\x04\x00\x01", Header{Sequence: 1, Invalid: true}, "", nil},
		{packet: "\x00\x00\x00", err: ErrNoControlWord},
		{packet: "\x80\x60\x00\x01ab", err: ErrNoControlWord},
		{packet: "\x03\x00\x00\x01ab", err: ErrReserved},
		{packet: "\x0a\x00\x00\x01ab", err: ErrReserved},
		{packet: "\x00\x40\x00\x01ab", err: ErrReserved},
		{packet: "\x00\x00\x00\x01abc", err: ErrSize},
		{packet: "\x00\x02\x00\x01ab", err: ErrSize},
	} {
		h, payload, err := Parse([]byte(tc.packet), 2)
		if !errors.Is(err, tc.err) || err == nil && (h != tc.header || string(payload) != tc.payload) {
			t.Errorf("% x gives %+v, %q, %v", tc.packet, h, payload, err)
		}
	}
}

func TestSequencer(t *testing.T) {
	const pause = -1 // of 20 ms
	for _, tc := range []struct {
		name string
		in   []int
		want string
	}{
		{"late but in order", []int{1, pause, pause, pause, 2}, "[1 2]"},
		{"overtaken", []int{65534, 0, 1, 65535}, "[65534 65535 0 1]"},
		{"lost", []int{1, 4, pause, 2, 5}, "[1 - - 4 5]"},
		{"twice", []int{1, 1, 3, 3, 2}, "[1 2 3]"},
		{"a stray", []int{1, 9000, 2, 9001, 3, 9002, pause}, "[1 2 3]"},
		{"the peer restarts", []int{1, 3, 40000, 40001, 40002, 40003}, "[1 - 3 40002 40003]"},
		{"a backlog", []int{1, 3, 4, 5, 6}, "[1 - 3 4 5 6]"},
	} {
		var out []string
		now := time.Unix(0, 0)
		s := NewSequencer(5, reach/4, 20*time.Millisecond, func(payload []byte) { out = append(out, cmp.Or(string(payload), "-")) })
		for _, n := range tc.in {
			if n == pause {
				now = now.Add(20 * time.Millisecond)
			} else {
				s.Put(uint16(n), fmt.Append(nil, n), now)
			}
			s.Expire(now)
		}
		if got := fmt.Sprint(out); got != tc.want {
			t.Errorf("%s: got %s, want %s", tc.name, got, tc.want)
		}
	}
}

func TestClockFollowsThePeer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, ppm := range []time.Duration{-100, 0, 50} {
		var c Clock
		var corrected time.Duration
		for sent := time.Duration(0); sent < time.Hour; sent += 5 * time.Millisecond {
			corrected += c.Observe(sent, time.Unix(1, 0).Add(sent+sent*ppm/1e6+time.Duration(random.Int64N(int64(4*time.Millisecond)))))
		}
		if off := (corrected - time.Hour*ppm/1e6).Abs(); off > 2*time.Millisecond {
			t.Errorf("after an hour at %d ppm the clock is off by %s", ppm, off)
		}
	}
}

// Each six octets are a packet, whose payload is made to repeat its sequence number.
func FuzzReceive(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x01..\x04\x06\x00\x03..\x08\x00\x00\x02..\x00\x00\x70\x00.."))
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _, _ = Parse(data, len(data)-HeaderSize)
		var s *Sequencer
		s = NewSequencer(2, reach/8, 3*time.Millisecond, func(payload []byte) {
			if len(payload) > 0 && binary.BigEndian.Uint16(payload) != s.next-1 {
				t.Errorf("packet %x is delivered in the place of %x", payload, s.next-1)
			}
		})
		now := time.Unix(0, 0)
		for packet := range slices.Chunk(data, 6) {
			h, payload, err := Parse(packet, 2)
			if err != nil {
				continue
			}
			again := bytes.Clone(packet)
			h.Put(again)
			if same, _, err := Parse(again, 2); same != h || err != nil {
				t.Errorf("%+v reads back as %+v, %v", h, same, err)
			}
			now = now.Add(time.Millisecond)
			s.Put(h.Sequence, packet[2:2+len(payload)], now)
			s.Expire(now)
		}
		s.Expire(now.Add(time.Second))
		if s.held != 0 {
			t.Errorf("%d packets are stuck", s.held)
		}
	})
}
