package sdp

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

// maxFormats is how many payload types RTP has. Further formats are not read.
const maxFormats = 128

// Read returns a stream for each m= line. It passes over what it cannot read.
func Read(description []byte) []Stream {
	var streams []Stream
	var session Stream
	current, n := &session, 0
	for line := range strings.Lines(string(description)) {
		kind, value, _ := strings.Cut(line, "=")
		switch strings.TrimSpace(kind) {
		case "m":
			streams = append(streams, session)
			current = &streams[len(streams)-1]
			current.FirstLine = n
			current.readMedia(words(value))
		case "c":
			current.readConnection(words(value))
		case "a":
			name, rest, _ := strings.Cut(value, ":")
			current.readAttribute(strings.ToLower(strings.TrimSpace(name)), words(rest))
		}
		current.LastLine = n
		n++
	}
	return streams
}

// words splits at all but printable ASCII, so a word is safe to write out again.
func words(s string) []string {
	return strings.FieldsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

// word returns word i up to its first slash, or "" if there are too few words.
func word(all []string, i int) string {
	if i >= len(all) {
		return ""
	}
	w, _, _ := strings.Cut(all[i], "/")
	return w
}

func (s *Stream) readMedia(fields []string) {
	s.Media = strings.ToLower(word(fields, 0))
	if len(fields) < 3 {
		return
	}
	s.Protocol = fields[2]
	for _, id := range fields[3:min(len(fields), 3+maxFormats)] {
		s.Formats = append(s.Formats, Format{id, withoutRTPMap[strings.ToLower(id)]})
	}
	if port, err := strconv.ParseUint(word(fields, 1), 10, 16); err == nil && s.Formats != nil {
		s.Port = uint16(port)
	}
}

var withoutRTPMap = map[string]Encoding{"0": PCMU, "8": PCMA, "t38": T38}

// readConnection reads a c= line. It goes by the address, since the stated family is often wrong.
func (s *Stream) readConnection(fields []string) {
	address, _ := netip.ParseAddr(strings.Trim(word(fields, 2), "[]"))
	s.Address = address.Unmap().WithZone("")
}

func (s *Stream) readAttribute(name string, fields []string) {
	switch name {
	case "ptime":
		s.PacketTime = milliseconds(word(fields, 0))
	case "maxptime":
		s.MaxPacketTime = milliseconds(word(fields, 0))
	case "rtpmap":
		for i, f := range s.Formats {
			if len(fields) > 1 && f.ID == fields[0] {
				s.Formats[i].Encoding = encodingOf(fields[1])
			}
		}
	default:
		if i := slices.Index(directionNames, name); i >= 0 {
			s.Direction = Direction(i)
		}
	}
}

func milliseconds(s string) int {
	whole, _, _ := strings.Cut(s, ".")
	n, err := strconv.ParseUint(whole, 10, 15)
	if err != nil {
		return 0
	}
	return int(n)
}

func encodingOf(rtpmap string) Encoding {
	name := strings.TrimSuffix(strings.TrimSuffix(rtpmap, "/1"), "/8000")
	for _, e := range []Encoding{PCMA, PCMU, ClearMode, TelephoneEvent} {
		if strings.EqualFold(name, string(e)) {
			return e
		}
	}
	return ""
}

// First returns the first audio or image stream that is not disabled, or the zero Stream.
func First(description []byte) Stream {
	for _, s := range Read(description) {
		if (s.Media == "audio" || s.Media == "image") && s.Port != 0 {
			return s
		}
	}
	return Stream{}
}

// formatOf returns the format that an rtpmap or fmtp line describes.
func formatOf(line string) (id string, ok bool) {
	name, rest, _ := strings.Cut(line, ":")
	return append(strings.Fields(rest), "")[0], name == "a=rtpmap" || name == "a=fmtp"
}
