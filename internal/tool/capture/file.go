package capture

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// frame is one record of a file. Its data lasts until the next is read.
type frame struct {
	data     []byte
	snapped  bool // whether the snap length cut the frame short
	time     time.Time
	linkType layers.LinkType
	device   int
}

// These are the first octets of each format.
const (
	gzipMagic   = "\x1f\x8b"
	pcapngMagic = "\x0a\x0d\x0d\x0a"
)

// otherFormats maps the first octets of other compression formats to the command that unpacks them.
var otherFormats = map[string]string{
	"\x28\xb5\x2f\xfd": "zstd -dc", "\xfd7zX": "xz -dc", "BZh": "bzip2 -dc", "\x04\x22\x4d\x18": "lz4 -dc", "PK\x03\x04": "unzip -p",
}

// smallReads limits the size of each read. The buffer must hold the largest frame, but
// filling all of it at once would push the calls in progress out of the processor's cache.
type smallReads struct{ io.Reader }

func (s smallReads) Read(b []byte) (int, error) { return s.Reader.Read(b[:min(len(b), 64<<10)]) }

// open returns a function that reads each frame in turn, and then returns io.EOF.
func open(r io.Reader) (next func(*frame) error, err error) {
	in := bufio.NewReaderSize(smallReads{r}, maxBlock)
	magic, err := in.Peek(len(pcapngMagic))
	if strings.HasPrefix(string(magic), gzipMagic) {
		var unzipped io.Reader
		if unzipped, err = gzip.NewReader(in); err != nil {
			return nil, fmt.Errorf("not a gzip file: %w", err)
		}
		in = bufio.NewReaderSize(unzipped, maxBlock)
		magic, err = in.Peek(len(pcapngMagic))
	}
	switch {
	case len(magic) == 0 && errors.Is(err, io.EOF):
		return nil, errors.New("the capture is empty")
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	}
	switch string(magic) {
	case pcapngMagic:
		next, err = openPcapng(in)
	case "\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d":
		next, err = openPcap(in)
	default:
		for prefix, command := range otherFormats {
			if strings.HasPrefix(string(magic), prefix) {
				return nil, fmt.Errorf("only gzip is undone here: pipe the file through %q, and give - as the capture", command)
			}
		}
		return nil, fmt.Errorf("not a pcap or pcapng file: it starts with % x", magic)
	}
	if err != nil {
		return nil, fmt.Errorf("the capture's header cannot be read: %w", err)
	}
	return next, nil
}

func openPcapng(in *bufio.Reader) (func(*frame) error, error) {
	blocks := &blockFilter{in: in}
	r, err := pcapgo.NewNgReader(blocks, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	if err != nil {
		return nil, err
	}
	return func(f *frame) error {
		data, info, err := r.ZeroCopyReadPacketData()
		if err != nil {
			if errors.Is(blocks.err, io.ErrUnexpectedEOF) && errors.Is(err, io.EOF) { // pcapgo ignores a truncation between blocks.
				err = blocks.err
			}
			return err
		}
		linkType, _ := info.AncillaryData[0].(layers.LinkType)
		*f = frame{data, len(data) < info.Length, info.Timestamp, linkType, info.InterfaceIndex}
		return nil
	}, nil
}
