package varint

import "testing"

type row struct {
	number       uint64
	yes          bool
	text, octets string
}

const octets = "\xc8\x01" + "\x01" + "\x02hi" + "\x01\x09"

func write(r row) Writer {
	return Writer(nil).Uint(r.number).Bool(r.yes).Text(r.text).Bytes([]byte(r.octets))
}

func read[T string | []byte](data T) (_ row, ok bool) {
	r := Reader[T]{Rest: data}
	got := row{r.Uint(), r.Bool(), r.Text(), string(r.Bytes())}
	return got, !r.Damaged
}

func TestBothWays(t *testing.T) {
	want := row{200, true, "hi", "\x09"}
	if got := write(want); string(got) != octets {
		t.Errorf("wrote %x, want %x", got, octets)
	}
	if got, ok := read(octets); !ok || got != want {
		t.Errorf("read %+v, want %+v", got, want)
	}
	for n := range len(octets) {
		if got, ok := read(octets[:n]); ok {
			t.Errorf("read %+v from the first %d octets", got, n)
		}
	}
	if n := testing.AllocsPerRun(10, func() { read(octets) }); n != 0 {
		t.Errorf("%v allocations to read a string", n)
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte(octets))
	f.Fuzz(func(t *testing.T, data []byte) {
		if first, ok := read(data); ok {
			if second, ok := read(string(write(first))); !ok || second != first {
				t.Errorf("%+v became %+v", first, second)
			}
		}
	})
}
