package capture

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

const (
	maxBlock      = 2 * maxFrame
	maxInterfaces = 1024 // in each section
)

// These are the pcapng block types that hold frames or describe them.
const (
	blockSection   = 0x0a0d0d0a
	blockInterface = 1
	blockPacket    = 2
	blockSimple    = 3
	blockEnhanced  = 6
)

// blockFilter sanitises a pcapng file for pcapgo, which trusts the lengths inside a block, and keeps every interface,
// name and secret that it reads. The filter passes on only what is needed to read frames, with consistent lengths.
type blockFilter struct {
	in         *bufio.Reader
	bigEndian  bool
	interfaces int
	snapLength uint32 // the snap length of the first interface

	block, unread []byte
	err           error
}

func (f *blockFilter) Read(p []byte) (int, error) {
	for len(f.unread) == 0 {
		if f.err != nil {
			return 0, f.err
		}
		f.err = f.next()
	}
	n := copy(p, f.unread)
	f.unread = f.unread[n:]
	return n, nil
}

func (f *blockFilter) order() binary.ByteOrder {
	if f.bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// next reads a block, and leaves in unread what is to be passed on of it.
func (f *blockFilter) next() error {
	const framing = 12 // the type, and the length before and after the body
	head, err := f.in.Peek(framing)
	if len(head) == 0 {
		return err
	} else if err != nil {
		return unexpected(err)
	}
	if string(head[:4]) == pcapngMagic {
		f.bigEndian, f.interfaces = head[8] == 0x1a, 0
	}
	order := f.order()
	kind, length := order.Uint32(head), order.Uint32(head[4:])
	switch wanted := kind == blockSection || kind == blockEnhanced || kind >= blockInterface && kind <= blockSimple; {
	case length < framing || length%4 != 0 || length > math.MaxInt32:
		return fmt.Errorf("a block claims a length of %d octets", length)
	case !wanted:
		_, err := f.in.Discard(int(length))
		return unexpected(err)
	case length > maxBlock:
		return fmt.Errorf("a block of %d octets exceeds the limit of %d", length, maxBlock)
	}
	whole, err := f.in.Peek(int(length))
	if err != nil {
		return unexpected(err)
	}
	f.block = append(f.block[:0], whole[:8]...)
	if err := f.appendBody(kind, whole[8:length-4]); err != nil {
		return err
	}
	order.PutUint32(f.block[4:], uint32(len(f.block)+4))
	f.block = append(f.block, f.block[4:8]...)
	f.unread = f.block
	_, err = f.in.Discard(int(length))
	return err
}

func (f *blockFilter) appendBody(kind uint32, body []byte) error {
	const sectionFields, interfaceFields, simpleFields, packetFields = 16, 8, 4, 20
	fields, data := packetFields, uint32(0)
	switch kind {
	case blockSection:
		fields = sectionFields
	case blockInterface:
		fields = interfaceFields
	case blockSimple:
		fields = simpleFields
	}
	if len(body) < fields {
		return fmt.Errorf("a block of type %d has only %d octets", kind, len(body))
	}
	switch kind {
	case blockInterface:
		f.interfaces++
		if f.interfaces > maxInterfaces {
			return fmt.Errorf("a section exceeds the limit of %d interfaces", maxInterfaces)
		} else if f.interfaces == 1 {
			f.snapLength = f.order().Uint32(body[4:])
		}
		f.block = f.appendClockOptions(append(f.block, body[:fields]...), body[fields:])
		return nil
	case blockSimple:
		data = f.order().Uint32(body)
		if f.snapLength != 0 {
			data = min(data, f.snapLength)
		}
	case blockPacket, blockEnhanced:
		data = f.order().Uint32(body[12:])
	}
	if data > uint32(len(body)-fields) {
		return fmt.Errorf("a frame claims %d octets in a block of %d", data, len(body))
	}
	f.block = append(f.block, body[:fields+padded(int(data))]...)
	return nil
}

// appendClockOptions keeps an interface's if_tsresol and if_tsoffset.
func (f *blockFilter) appendClockOptions(b, options []byte) []byte {
	const resolution, offset = 9, 14
	for len(options) >= 4 {
		code, size := f.order().Uint16(options), 4+padded(int(f.order().Uint16(options[2:])))
		if size > len(options) {
			break
		}
		if code == resolution || code == offset {
			b = append(b, options[:size]...)
		}
		options = options[size:]
	}
	return b
}

func padded(n int) int { return (n + 3) &^ 3 }

// unexpected turns the end of the file into an error, for a read inside a block or record.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
