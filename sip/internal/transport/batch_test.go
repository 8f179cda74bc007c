package transport

import (
	"errors"
	"net/netip"
	"slices"
	"strings"
	"testing"
)

// notedSocket notes each write, and refuses the datagram "!".
type notedSocket struct {
	socket
	writes []string
}

var errRefused = errors.New("refused")

func (s *notedSocket) write(datagrams []datagram) (int, error) {
	var all string
	defer func() { s.writes = append(s.writes, all) }()
	for i, d := range datagrams {
		if string(d.data) == "!" {
			return i, errRefused
		}
		all += string(d.data)
	}
	return len(datagrams), nil
}

func (*notedSocket) Close() error { return nil }

func TestBatcher(t *testing.T) {
	s, failures := new(notedSocket), make(chan string, 1)
	b := &batcher{socket: s}
	send := func(letters string) {
		for _, letter := range letters {
			b.send([]byte{byte(letter)}, netip.AddrPort{}, func(err error) { failures <- string(letter) + err.Error() })
		}
	}
	expect := func(when string, want ...string) {
		t.Helper()
		if !slices.Equal(s.writes, want) {
			t.Errorf("%s: wrote %q, want %q", when, s.writes, want)
		}
		s.writes = nil
	}
	send("ab")
	expect("with an idle reader", "a", "b")
	b.hold(true)
	send("ab!c")
	expect("with a busy one")
	b.hold(false)
	expect("once it is done", "ab", "c")
	if got := <-failures; got != "!refused" {
		t.Errorf("the failure went to %s", got)
	}
	b.hold(true)
	full := strings.Repeat("x", batchSize)
	send(full + "y")
	expect("when the batch is full", full)
	b.Close()
	expect("at the close", "y")
}
