package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"encoding/json"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	ct "github.com/isthmus/isthmus/internal/test/capturetest"
)

func gzipped(b []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.HuffmanOnly)
	_, _ = w.Write(b)
	_ = w.Close()
	return out.Bytes()
}

func words(order binary.AppendByteOrder, values ...uint32) (b []byte) {
	for _, v := range values {
		b = order.AppendUint32(b, v)
	}
	return b
}

func TestATruncatedFileIsReadAsFarAsItGoes(t *testing.T) {
	one, two := on(141, rel.MTP3()), on(141, rel.MTP3(), rel.MTP3())
	for _, files := range [][2][]byte{{one.Pcap(), two.Pcap()}, {ct.Pcapng(one), ct.Pcapng(two)}} {
		for n := len(files[0]) + 1; n < len(files[1]); n++ {
			if frames, s := read(t, files[1][:n]); len(frames) != 1 || s.Damage != "the file is truncated after frame 1" {
				t.Errorf("%d of %d octets: got frames %v and damage %q", n, len(files[1]), frames, s.Damage)
			}
		}
		zipped := gzipped(files[1])
		if frames, s := read(t, zipped[:len(zipped)-4]); len(frames) != 2 || !strings.Contains(s.Damage, "truncated") {
			t.Errorf("gzip without its end: got frames %v and damage %q", frames, s.Damage)
		}
	}
}

func TestWhatIsNoCaptureIsRefused(t *testing.T) {
	for input, want := range map[string]string{
		"":                     "is empty",
		"INVITE sip:":          "not a pcap or pcapng file",
		"\x28\xb5\x2f\xfd\x00": "zstd -dc",
		"\x1f\x8bxxxxxxxxxx":   "not a gzip file",
		"\xd4\xc3\xb2\xa1\x02": "header cannot be read",
		pcapngMagic:            "header cannot be read",
	} {
		if _, err := Read(strings.NewReader(input), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", input, err, want)
		}
	}
}

func TestBigEndianSectionsAndOlderBlocks(t *testing.T) {
	be, msu := binary.BigEndian, append(rel.MTP3(), 0, 0, 0)
	frames, s := read(t, slices.Concat(
		ct.Pcapng(on(140, rel.MTP2(0))),
		words(be, blockSection, 28, 0x1a2b3c4d, 1<<16, 0, 0, 28),
		words(be, blockInterface, 20, 141<<16, 0, 20),
		words(be, 4, 16, 0, 16), // names
		words(be, blockSimple, 32, 13), msu, words(be, 32),
		words(be, blockPacket, 48, 0, 0, 0, 13, 13), msu, words(be, 48),
		words(be, blockEnhanced, 48, 0, 0, 0, 13, 99), msu, words(be, 48),
	))
	if len(frames) != 3 || s.Damage != "" || len(s.Skipped) != 1 || s.Skipped[0].Name != skipSnapped {
		t.Errorf("got frames %v and %+v", frames, s)
	}
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) { clear(p); return len(p), nil }

func TestNoLengthMakesTheReaderAllocate(t *testing.T) {
	const huge = 1 << 30
	le, ng := binary.LittleEndian, ct.Pcapng(on(141))
	for want, start := range map[string][]byte{
		"exceeds snap length":      words(le, 0xa1b2c3d4, 4<<16|2, 0, 0, 1<<32-1, 141, 0, 0, huge, huge),
		"exceeds the limit of 524": slices.Concat(ng, words(le, blockEnhanced, huge)),
		"in a block of 20":         slices.Concat(ng, words(le, blockEnhanced, 32, 0, 0, 0, huge, huge, 32)),
		"in a block of 4":          slices.Concat(ng, words(le, blockSimple, 16, huge, 16)),
		"a length of 4 ":           slices.Concat(ng, words(le, blockInterface, 4)),
		"1024 interfaces":          slices.Concat(ng, bytes.Repeat(words(le, blockInterface, 20, 1, 0, 20), maxInterfaces)),
		"a length of 0":            slices.Concat(ng, words(le, 10, 32<<20, 0x544c534b, 32<<20-20)), // secrets
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s, err := Read(io.MultiReader(bytes.NewReader(start), io.LimitReader(zeros{}, huge)), nil)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; err != nil || !strings.Contains(s.Damage, want) || allocated > 8<<20 {
			t.Errorf("got %v, damage %q and %d octets allocated; want %q", err, s.Damage, allocated, want)
		}
	}
}

func FuzzFile(f *testing.F) {
	i := on(141, rel.MTP3(), long.MTP3())
	for _, file := range [][]byte{i.Pcap(), ct.Pcapng(i, on(140, rel.MTP2(0))), gzipped(ct.Pcapng(i))} {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		s, _ := Read(bytes.NewReader(file), func(*Message) {})
		if _, err := json.Marshal(s); err != nil {
			t.Error(err)
		}
	})
}
