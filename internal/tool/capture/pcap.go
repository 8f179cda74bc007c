package capture

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/gopacket/gopacket/pcapgo"
)

// openPcap reads a pcap file. pcapgo parses the file's header, but the records are read in
// place in the buffer, because copying them would be a tenth of an audit's work.
func openPcap(in *bufio.Reader) (func(*frame) error, error) {
	const recordHeader, firstOfBigEndian = 16, 0xa1
	magic, _ := in.Peek(1) // open has already peeked at these octets.
	bigEndian := magic[0] == firstOfBigEndian
	r, err := pcapgo.NewReader(in) // pcapgo reuses a bufio.Reader, so it reads nothing ahead.
	if err != nil {
		return nil, err
	}
	tick := int64(r.Resolution().ToDuration())
	word := func(b []byte) uint32 {
		if bigEndian {
			return be.Uint32(b)
		}
		return binary.LittleEndian.Uint32(b)
	}
	return func(f *frame) error {
		header, err := in.Peek(recordHeader)
		if len(header) == 0 {
			return err
		} else if err != nil {
			return unexpected(err)
		}
		seconds, ticks, kept, length := word(header), word(header[4:]), word(header[8:]), word(header[12:])
		switch {
		case kept > maxFrame:
			return fmt.Errorf("capture length exceeds snap length: %d > %d", kept, maxFrame)
		case kept > length:
			return fmt.Errorf("capture length exceeds original packet length: %d > %d", kept, length)
		}
		record, err := in.Peek(recordHeader + int(kept))
		if err != nil {
			return unexpected(err)
		}
		_, _ = in.Discard(len(record)) // The record stays in the buffer until the next Peek.
		f.data, f.snapped, f.linkType = record[recordHeader:len(record):len(record)], kept < length, r.LinkType()
		f.time = time.Unix(int64(seconds), int64(ticks)*tick).UTC()
		return nil
	}, nil
}
