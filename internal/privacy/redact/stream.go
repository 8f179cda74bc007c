package redact

import (
	"strings"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/privacy/mask"
	"github.com/isthmus/isthmus/isup"
)

// Stream masks a call's messages as they come. Unlike Steps it cannot reach
// back: a number that a later message restricts stays in the earlier ones.
type Stream struct {
	redactor
	begun bool
}

// Message is a message whose Wire has been overwritten. Its ISUP and CallID are read from the overwritten octets.
type Message struct {
	call.Message
	Shown *ISUP
}

// NewStream starts on a call. With reveal it hides only credentials.
func NewStream(reveal bool) *Stream {
	return &Stream{redactor: redactor{mask: mask.Mask{Reveal: reveal}, withheld: !reveal}}
}

// Next takes a call's next records, and returns the messages among them. The first batch must go on until a [mask.Mask]
// has settled. On a circuit, a message's Wire is its ISUP octets.
func (s *Stream) Next(records []call.Record) []Message {
	var messages []*message
	for _, record := range records {
		if m, ok := record.(call.Message); ok {
			messages = append(messages, parse(m))
			record = messages[len(messages)-1].Message
		}
		if !s.mask.Reveal {
			s.learnRecord(record)
			// The messages that showed how a withheld caller is named went to another node.
			if _, resumed := record.(call.Resumed); resumed && s.withheld {
				s.hideAll = true
			}
		}
	}
	if !s.mask.Reveal {
		s.learnMessages(messages, !s.begun)
	}
	s.begun = true

	masked := make([]Message, len(messages))
	for i, m := range messages {
		_, shown := s.message(m)
		masked[i] = Message{m.Message, shown}
		masked[i].CallID = m.get("call-id")
		masked[i].ISUP, _ = isup.Decode(m.octets)
	}
	return masked
}

// Digits returns the address signals of a number in a masked message.
func Digits(d isup.Digits) string {
	if d != "" && strings.Trim(string(d), "E") == "" {
		return mask.Hidden
	}
	return string(d)
}
