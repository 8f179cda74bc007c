package audio

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/lib/g711"
	bt "github.com/isthmus/isthmus/internal/test/bearertest"
)

const keyNames = "0123456789*#ABCD"

// sox converts raw sound between the types al, ul and s16.
func sox(t *testing.T, in []byte, from, to string) []byte {
	return bt.Run(t, in, "sox", "-D", "-t", from, "-r", "8000", "-c", "1", "-L", "-", "-t", to, "-L", "-")
}

func TestG711AgreesWithSox(t *testing.T) {
	octets := table(func(b byte) byte { return b })
	for law, expand := range map[string]func(byte) int16{"al": Linear, "ul": expandMuLaw} {
		if ours, _ := binary.Append(nil, binary.LittleEndian, table(expand)); !bytes.Equal(ours, sox(t, octets[:], law, "s16")) {
			t.Errorf("%s is expanded differently", law)
		}
	}
	mu := octets
	ToMuLaw(mu[:])
	if !bytes.Equal(mu[:], sox(t, octets[:], "al", "ul")) {
		t.Errorf("A-law becomes % x", mu)
	}
	a := octets
	FromMuLaw(a[:])
	// Some levels of µ-law lie exactly between two of A-law, and either will do.
	for i, theirs := range sox(t, octets[:], "ul", "al") {
		off := func(octet byte) float64 { return math.Abs(float64(Linear(octet)) - float64(expandMuLaw(byte(i)))) }
		if off(a[i]) > off(theirs) {
			t.Errorf("µ-law %#x becomes %#x, and in sox %#x", i, a[i], theirs)
		}
	}
	for _, octet := range octets {
		if g711.ALaw(Linear(octet)) != octet {
			t.Errorf("%#x does not survive expansion", octet)
		}
	}
}

// detect returns the keys in a sound, and how many blocks were muted.
func detect(sound []byte) (keys string, muted int) {
	var d Detector
	for block := range slices.Chunk(sound[:len(sound)/BlockSize*BlockSize], BlockSize) {
		before := d.Pressed
		if d.Hear(block) {
			muted++
		}
		if d.Pressed && !before {
			keys += keyNames[d.Key : d.Key+1]
		}
	}
	return keys, muted
}

func TestDetectsWhatSoxPlays(t *testing.T) {
	args := []string{"-D", "-r", "8000", "-c", "1", "-n", "-t", "al", "-"}
	for _, low := range []string{"697", "770", "852", "941"} {
		for _, high := range []string{"1209", "1336", "1477", "1633"} {
			args = append(args, "synth", "0.043", "sine", low, "synth", "0.043", "sine", "mix", high, "gain", "-10", "pad", "0", "0.04", ":")
		}
	}
	if keys, _ := detect(bt.Run(t, nil, "sox", args[:len(args)-1]...)); keys != "123A456B789C*0#D" {
		t.Errorf("heard %q", keys)
	}
}

func TestMultimonHearsOurKeys(t *testing.T) {
	var sound []byte
	for key := range Key(Keys) {
		tone := bytes.Repeat([]byte{Silence}, 1200)
		key.Tone(-8).Fill(tone[:640], 0)
		sound = append(sound, tone...)
	}
	raw := bt.Run(t, sound, "sox", "-t", "al", "-r", "8000", "-c", "1", "-", "-t", "s16", "-r", "22050", "-")
	out := string(bt.Run(t, raw, "multimon-ng", "-q", "-c", "-a", "DTMF", "-t", "raw", "-"))
	if keys := strings.NewReplacer("DTMF: ", "", "\n", "").Replace(out); keys != keyNames {
		t.Errorf("multimon-ng heard %q", keys)
	}
}

func TestDetectorLimits(t *testing.T) {
	type signal struct {
		ms                  []int // on, off, on, …
		low, high           float64
		lowOff, highOff, sn float64
	}
	random := rand.New(rand.NewPCG(1, 2))
	ok := []int{40}
	for _, tc := range []struct {
		name string
		signal
		presses int
	}{
		{"loud", signal{ms: ok, low: -4, high: -4}, 1},
		{"faint", signal{ms: ok, low: -28, high: -28}, 1},
		{"too faint", signal{ms: []int{200}, low: -40, high: -40}, 0},
		{"too short", signal{ms: []int{20}, low: -10, high: -10}, 0},
		{"twice", signal{ms: []int{40, 40, 40}, low: -10, high: -10}, 2},
		{"interrupted", signal{ms: []int{60, 10, 60}, low: -10, high: -10}, 1},
		{"twist of 8 dB", signal{ms: ok, low: -10, high: -18}, 1},
		{"reverse twist of 6 dB", signal{ms: ok, low: -16, high: -10}, 1},
		{"twist of 14 dB", signal{ms: []int{200}, low: -10, high: -24}, 0},
		{"1.5 % off", signal{ms: ok, low: -10, high: -10, lowOff: 1.5, highOff: -1.5}, 1},
		{"1.5 % off the other way", signal{ms: ok, low: -10, high: -10, lowOff: -1.5, highOff: 1.5}, 1},
		{"row 3.5 % off", signal{ms: []int{200}, low: -10, high: -10, lowOff: 3.5}, 0},
		{"column 3.5 % off", signal{ms: []int{200}, low: -10, high: -10, highOff: -3.5}, 0},
		{"noise 15 dB below", signal{ms: ok, low: -10, high: -10, sn: 15}, 1},
	} {
		wrong := 0
		for trial := range 20 * Keys {
			key, phase := Key(trial%Keys), 2*math.Pi*random.Float64()
			hertz := key.Tone(0).hertz
			sound := bytes.Repeat([]byte{Silence}, random.IntN(BlockSize))
			for i, ms := range append(slices.Clone(tc.ms), 60) {
				for range 8 * ms {
					at := 2 * math.Pi * float64(len(sound)) / Rate
					x := float64(amplitude(tc.low))*math.Sin(at*float64(hertz[0])*(1+tc.lowOff/100)) +
						float64(amplitude(tc.high))*math.Sin(at*float64(hertz[1])*(1+tc.highOff/100)+phase)
					x *= float64(1 - i%2)
					if tc.sn != 0 {
						x += float64(amplitude(tc.low-tc.sn)) * random.NormFloat64()
					}
					sound = append(sound, g711.ALaw(int16(x)))
				}
			}
			if keys, _ := detect(sound); keys != strings.Repeat(keyNames[key:key+1], tc.presses) {
				wrong++
			}
		}
		if wrong > 0 {
			t.Errorf("%s: %d of %d trials went wrong", tc.name, wrong, 20*Keys)
		}
	}
}

func TestSpeechIsNoKey(t *testing.T) {
	const text = "Hello, are you there? I am calling about the old exchange in the harbour. We moved all our lines early on Monday, " +
		"and nobody heard a thing. Oh, how far away you are! Please hold, while I ask whether anyone here knows the way. Aaah, ooh, eeh, err."
	var speech []byte
	for i, voice := range []string{"en", "en+f2", "en-us+f4", "sv+f3", "sv+m3", "de+f5", "de+m7", "en+f1"} {
		for _, pitch := range []int{30, 60, 99} {
			wav := bt.Run(t, nil, "espeak-ng", "--stdout", "-v", voice, "-p", fmt.Sprint(pitch), "-s", fmt.Sprint(120+10*i), text)
			speech = append(speech, bt.Run(t, wav, "sox", "-R", "-t", "wav", "-", "-t", "al", "-r", "8000", "-", "highpass", "300")...)
		}
	}
	keys, muted := detect(speech)
	t.Logf("%d s of speech: %d keys, %d blocks muted", len(speech)/Rate, len(keys), muted)
	if keys != "" || muted*BlockSize*1000 > len(speech) {
		t.Errorf("heard %q, and muted %d blocks", keys, muted)
	}
}

func TestCheckDetector(t *testing.T) {
	for _, tc := range []struct {
		tone Tone
		want bool
	}{
		{CheckTone, true},
		{Tone{hertz: [2]int{2030}, amplitude: [2]float32{amplitude(-18)}}, true},
		{Tone{hertz: [2]int{2100}, amplitude: [2]float32{amplitude(-12)}}, false},
		{Tone{hertz: [2]int{2000}, amplitude: [2]float32{amplitude(-25)}}, false},
		{Tone{CheckTone.hertz, CheckTone.amplitude, []int{20, 20}}, false},
		{Tone{}, false},
	} {
		var d CheckDetector
		heard, block := false, make([]byte, BlockSize)
		for i := range 50 {
			tc.tone.Fill(block, i*BlockSize)
			heard = d.Hear(block) || heard
		}
		if heard != tc.want {
			t.Errorf("%+v: want %t", tc.tone, tc.want)
		}
	}
}
