package stored_test

import (
	"encoding/hex"
	"errors"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call/stored"
)

type sample struct {
	small      uint8
	yes, no    bool
	text       string
	octets     []byte
	list       []string
	peer, none netip.AddrPort
	at, never  time.Time
}

func (s *sample) walk(c *stored.Coder) {
	c.Version(1)
	stored.Int(c, &s.small)
	c.Flags(&s.no, &s.yes)
	c.String(&s.text)
	c.Bytes(&s.octets)
	c.Strings(&s.list)
	c.AddrPort(&s.peer, &s.none)
	c.Time(&s.at, &s.never)
}

var (
	value = sample{
		small: 200, yes: true, text: "hi", octets: []byte{9}, list: []string{"a", ""},
		peer: netip.MustParseAddrPort("192.0.2.1:5060"), at: time.UnixMicro(129),
	}
	octets, _ = hex.DecodeString("01" + "c801" + "02" + "026869" + "0109" + "02016100" + "06c0000201c413" + "020000" + "8101" + "00")
)

func read(data []byte) (s sample, err error) {
	c := stored.Reader(data)
	s.walk(c)
	return s, c.End()
}

func write(s sample) []byte {
	c := stored.Writer(nil)
	s.walk(c)
	return c.Written()
}

func TestBothWays(t *testing.T) {
	if got := write(value); string(got) != string(octets) {
		t.Errorf("wrote %x, want %x", got, octets)
	}
	if got, err := read(octets); err != nil || !reflect.DeepEqual(got, value) {
		t.Errorf("read %+v and %v, want %+v", got, err, value)
	}
}

func TestBadState(t *testing.T) {
	damaged := [][]byte{append(slices.Clip(octets), 0), append([]byte{1, 0x80, 2}, octets[3:]...)}
	for n := range octets {
		damaged = append(damaged, octets[:n])
	}
	for _, data := range damaged {
		if _, err := read(data); !errors.Is(err, stored.ErrDamaged) {
			t.Errorf("%x: got %v", data, err)
		}
	}
	if _, err := read([]byte{2, 0xff}); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("version 2: got %v", err)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(octets)
	f.Fuzz(func(t *testing.T, data []byte) {
		if first, err := read(data); err == nil {
			if second, err := read(write(first)); err != nil || !reflect.DeepEqual(first, second) {
				t.Errorf("%+v became %+v and %v", first, second, err)
			}
		}
	})
}
