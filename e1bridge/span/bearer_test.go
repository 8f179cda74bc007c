package span

import (
	"bytes"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/rtpport"
	"github.com/isthmus/isthmus/e1bridge/span/internal/audio"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
	"github.com/isthmus/isthmus/isup"
)

func TestToneAndKeysCrossBothWays(t *testing.T) {
	play(t, BearerConfig{}, func(s *scene) {
		alice, bob := s.call(isup.MediumSpeech, "0 101", "8 101")
		alice.say(0, bytes.Repeat(milliwattMu, 1000))
		bob.say(8, bytes.Repeat(milliwatt, 1000))
		if !bytes.Contains(bob.heard()[8], bytes.Repeat(milliwatt, 1000)) || !bytes.Contains(alice.heard()[0], bytes.Repeat(milliwattMu, 1000)) {
			s.Error("a second of tone did not arrive whole, in the other's law")
		}
		for _, way := range [][2]*phone{{alice, bob}, {bob, alice}} {
			var ends []byte
			for _, key := range []byte{1, 1, 11} {
				way[0].say(101, []byte{key, 0x80 | 10, 3, 32})
			}
			for event := range slices.Chunk(way[1].heard()[101], 4) {
				if event[1]&0x80 != 0 {
					ends = append(ends, event[0])
				}
			}
			if !bytes.Equal(ends, []byte{1, 1, 1, 1, 1, 1, 11, 11, 11}) {
				s.Errorf("the events that end are %v", ends)
			}
		}
	})
}

func TestClearModeIsBitExact(t *testing.T) {
	data := make([]byte, 6*audio.Rate)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	audio.Key(5).Tone(-10).Fill(data[:audio.Rate], 0)
	audio.Mute(data[2*audio.Rate : 5*audio.Rate])
	play(t, BearerConfig{}, func(s *scene) {
		alice, bob := s.call(isup.Medium64kUnrestricted, "8 97 101", "97")
		alice.Ring(true)
		random := rand.New(rand.NewPCG(1, 1))
		s.set(func(_ []byte, from netip.AddrPort) time.Duration {
			return map[netip.AddrPort]time.Duration{alice.address: 35, nearEnd: 10}[from] * time.Duration(random.IntN(1e6))
		})
		alice.say(97, data)
		if !bytes.Contains(bob.heard()[97], data) {
			s.Error("the data were changed")
		}
	})
}

func TestHold(t *testing.T) {
	play(t, BearerConfig{}, func(s *scene) {
		alice, bob := s.call(isup.MediumSpeech, "8", "8")
		for _, tc := range []struct {
			offer           string
			sends, receives bool
		}{
			{bt.SDP(alice.address, "8", "sendonly"), true, false},
			{bt.SDP(alice.address, "8", "recvonly"), false, true},
			{bt.SDP(alice.address, "8", "inactive"), false, false},
			{bt.SDP(netip.MustParseAddrPort("0.0.0.0:4000"), "8"), true, false},
			{bt.SDP(alice.address, "8"), true, true},
			{bt.SDP(netip.MustParseAddrPort("192.0.2.11:4000"), "18"), true, true},
			{bt.SDP(netip.MustParseAddrPort("127.0.0.1:4000"), "8"), true, true},
		} {
			_, _ = alice.TryAnswer(tc.offer) // the last two are refused
			if sends, receives := reaches(alice, bob), reaches(bob, alice); sends != tc.sends || receives != tc.receives {
				s.Errorf("sends %t and receives %t after\n%s", sends, receives, tc.offer)
			}
		}
	})
}

func TestOnlyTheCallsPartyIsHeard(t *testing.T) {
	play(t, BearerConfig{Latch: []netip.Prefix{netip.MustParsePrefix("198.51.100.0/24")}}, func(s *scene) {
		alice, bob := s.call(isup.MediumSpeech, "8", "8")
		stranger, otherPort := s.phone("203.0.113.1:4000", alice.gateway), s.phone("192.0.2.10:5000", alice.gateway)
		behindNAT, neighbour := s.phone("198.51.100.1:4000", alice.gateway), s.phone("198.51.100.2:4000", alice.gateway)
		want := func(what string, got, want bool) {
			if got != want {
				s.Errorf("%s: %t", what, got)
			}
		}
		want("a stranger is heard", reaches(stranger, bob), false)
		neighbour.say(8, milliwatt)
		want("another port of the host is heard", reaches(otherPort, bob), true)
		want("the described port still hears", reaches(bob, alice), true)
		want("the described port takes over", reaches(alice, bob), true)
		want("the other port is still heard", reaches(otherPort, bob), false)
		want("a call is taken over midway", reaches(behindNAT, bob), false)

		alice.MustAnswer(bt.SDP(netip.MustParseAddrPort("10.0.0.1:4000"), "8"))
		want("the old address is heard", reaches(alice, bob), false)
		want("a party behind NAT is heard", reaches(behindNAT, bob), true)
		want("its neighbour is heard", reaches(neighbour, bob), false)
		want("a party behind NAT hears", reaches(bob, behindNAT), true)
		want("others were sent RTP", len(stranger.heard())+len(otherPort.heard())+len(neighbour.heard()) > 0, false)
	})
}

func TestRingingTone(t *testing.T) {
	for tones, want := range map[string][]int{"": {100, 400}, "se": {100, 500}, "at": {100, 500}, "au": {40, 20, 40, 200}} {
		play(t, BearerConfig{Tones: tones}, func(s *scene) {
			alice, bob := s.call(isup.MediumSpeech, "8", "8")
			bob.Ring(true)
			time.Sleep(6500 * time.Millisecond)
			bob.Ring(false)
			var runs []int // of blocks, starting with the first that is loud
			for block := range slices.Chunk(alice.heard()[8], blockSize) {
				if isLoud := !audio.IsQuiet(block); isLoud == (len(runs)%2 == 0) {
					runs = append(runs, 1)
				} else if len(runs) > 0 {
					runs[len(runs)-1]++
				}
			}
			if len(runs) <= len(want) || !slices.Equal(runs[:len(want)], want) || !reaches(bob, alice) {
				s.Errorf("the cadence of %q is %v, or it did not stop", tones, runs)
			}
		})
	}
}

func TestContinuityCheck(t *testing.T) {
	play(t, BearerConfig{}, func(s *scene) {
		alice, bob := s.call(isup.MediumSpeech, "8", "8")
		remove := s.far.Loop(1)
		if !bt.Check(s, s.near, 1) || bt.Check(s, s.near, 2) || bt.Check(s, s.near, 3) {
			s.Error("the looped circuit alone must pass")
		}
		if !audio.IsQuiet(bob.heard()[8]) {
			s.Error("the called party heard the check tone")
		}
		remove()
		if before := time.Now(); bt.Check(s, s.near, 1) || time.Since(before) != checkTime || !reaches(alice, bob) {
			s.Error("the loop is still there")
		}
	})
}

func TestAlarmFailsCallsAndBlocksCircuits(t *testing.T) {
	play(t, BearerConfig{}, func(s *scene) {
		reports := bt.Watch(s.near)
		alice, _ := s.call(isup.MediumSpeech, "8", "8")
		s.set(func([]byte, netip.AddrPort) time.Duration { return lost })
		bt.WantReport(s, reports, "[1 2] false")
		bt.WantCause(s, bt.Await(s, alice.Failed, "the failure"), 38)
		_, err := bt.Connect(s, s.near, 2, isup.MediumSpeech).TryOffer()
		bt.WantCause(s, err, 38)
		bt.WantReport(s, bt.Watch(s.far), "[1 2] false")
		s.set(nil)
		bt.WantReport(s, reports, "[1 2] true")
		bt.Connect(s, s.near, 1, isup.MediumSpeech).MustOffer()
	})
}

func TestPortsRest(t *testing.T) {
	play(t, BearerConfig{FirstPort: 20001, LastPort: 20010}, func(s *scene) {
		s.phone("192.0.2.1:20004", netip.AddrPort{}) // another program's
		next := func(want uint16) {
			s.Helper()
			c := bt.Connect(s, s.near, 1, isup.MediumSpeech)
			defer c.Close()
			offer, err := c.TryOffer()
			if want == 0 {
				bt.WantCause(s, err, 47)
			} else if got := bt.Address(s, offer).Port(); got != want {
				s.Errorf("got port %d, want %d", got, want)
			}
		}
		for _, port := range []uint16{20002, 20006, 20008, 0} {
			next(port)
		}
		time.Sleep(rtpport.Rest)
		next(20002)
	})
}
