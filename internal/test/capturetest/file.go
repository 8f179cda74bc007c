// Package capturetest builds captures for tests, layer by layer. It shares no
// code with the readers that it tests.
package capturetest

import (
	"bytes"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// Start is the time of a capture's first frame. Each further one is a millisecond later.
var Start = time.Date(2026, time.March, 2, 9, 0, 0, 0, time.UTC)

// Interface holds the frames of one link type.
type Interface struct {
	LinkType layers.LinkType
	Frames   [][]byte
}

// Info describes the frame at an index of a capture.
func Info(index int, frame []byte) gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: Start.Add(time.Duration(index) * time.Millisecond), CaptureLength: len(frame), Length: len(frame)}
}

// Pcap returns a pcap file.
func (i Interface) Pcap() []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	must(w.WriteFileHeader(1<<18, i.LinkType))
	for n, frame := range i.Frames {
		must(w.WritePacket(Info(n, frame), frame))
	}
	return file.Bytes()
}

// Pcapng returns a file with the frames of each interface in turn.
func Pcapng(interfaces ...Interface) []byte {
	var file bytes.Buffer
	w, err := pcapgo.NewNgWriter(&file, interfaces[0].LinkType)
	must(err)
	n := 0
	for index, i := range interfaces {
		if index > 0 {
			_, err := w.AddInterface(pcapgo.NgInterface{LinkType: i.LinkType})
			must(err)
		}
		for _, frame := range i.Frames {
			info := Info(n, frame)
			info.InterfaceIndex = index
			must(w.WritePacket(info, frame))
			n++
		}
	}
	must(w.Flush())
	return file.Bytes()
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
