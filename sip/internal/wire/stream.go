package wire

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Ping is the keep-alive of RFC 5626 4.4.1, and Pong its answer.
const (
	Ping = "\r\n\r\n"
	Pong = "\r\n"
)

// Padding is what may stand between messages, or alone as a keep-alive.
const Padding = "\r\n\x00"

// ErrTooLarge says that a message exceeds MaxSize.
var ErrTooLarge = fmt.Errorf("a message exceeds %d octets", MaxSize)

// Split is a bufio.SplitFunc that yields each message of a stream, and each
// Ping. It counts the body's octets, so an ISUP body that ends in NUL arrives
// whole however it was segmented; sipgo's own reader drops such a segment.
func Split(data []byte, _ bool) (advance int, token []byte, err error) {
	message := bytes.TrimLeft(data, Padding)
	skipped := len(data) - len(message)
	if i := bytes.Index(data[:skipped], []byte(Ping)); i >= 0 {
		return i + len(Ping), data[i : i+len(Ping)], nil
	}
	if len(message) == 0 {
		// The last octets are kept, since they may be the start of a Ping.
		return max(skipped-len(Ping)+1, 0), nil, nil
	}
	end := lineEnd(message)
	head, _, complete := bytes.Cut(message, []byte(end+end))
	if !complete {
		if len(message) > MaxSize {
			return 0, nil, ErrTooLarge
		}
		return 0, nil, nil
	}
	length, err := contentLength(string(head), end)
	if err != nil {
		return 0, nil, err
	}
	size := len(head) + 2*len(end) + length
	if size > MaxSize {
		return 0, nil, ErrTooLarge
	}
	if size > len(message) {
		return 0, nil, nil
	}
	return skipped + size, message[:size], nil
}

// contentLength reads the last Content-Length, as [Parse] does. A message without one is taken to have no body.
func contentLength(head, end string) (int, error) {
	length := uint64(0)
	unfolded := strings.ReplaceAll(strings.ReplaceAll(head, end+" ", " "), end+"\t", " ")
	for line := range strings.SplitSeq(unfolded, end) {
		name, value, _ := strings.Cut(line, ":")
		if name = strings.TrimRight(name, " \t"); !strings.EqualFold(name, "Content-Length") && !strings.EqualFold(name, "l") {
			continue
		}
		var err error
		if length, err = strconv.ParseUint(strings.TrimSpace(value), 10, 30); err != nil {
			return 0, errors.New("header Content-Length: not a length")
		}
	}
	return int(length), nil
}

// maxRefusedHead is how much of a message that is too large is read to refuse it.
const maxRefusedHead = 16 << 10

// Oversized returns the first whole lines of data, as a message without a body,
// if data begins a message that exceeds MaxSize. Otherwise it returns nil.
func Oversized(data []byte) []byte {
	data = bytes.TrimLeft(data, Padding)
	if _, _, err := Split(data, false); !errors.Is(err, ErrTooLarge) {
		return nil
	}
	end := lineEnd(data)
	head, _, complete := bytes.Cut(data[:min(len(data), maxRefusedHead)], []byte(end+end))
	if !complete {
		head = head[:max(bytes.LastIndex(head, []byte(end)), 0)]
	}
	return append(bytes.Clone(head), end+end...)
}
