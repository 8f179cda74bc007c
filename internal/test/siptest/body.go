package siptest

import (
	"encoding/hex"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"strings"
)

type part struct{ contentType, content string }

const isupType = "application/ISUP;version=itu-t92+"

// Audio returns the SDP of a PCMA stream at a port, with any further attributes.
func Audio(port int, attributes ...string) string {
	attributes = append([]string{"rtpmap:8 PCMA/8000"}, attributes...)
	return fmt.Sprintf("v=0\r\no=- 1 1 IN IP4 127.0.0.1\r\ns=-\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\n"+
		"m=audio %d RTP/AVP 8\r\na=%s\r\n", port, strings.Join(attributes, "\r\na="))
}

// Part adds a body part. One is sent bare, and several as multipart/mixed.
func Part(contentType, content string) Option {
	return func(m *Message) { m.parts = append(m.parts, part{contentType, content}) }
}

// SDP adds a session description to the body.
func SDP(text string) Option { return Part("application/sdp", text) }

// ISUP adds an ISUP message to the body. It is given in hex, from the message
// type on, and may hold blanks.
func ISUP(hexOctets string) Option {
	octets, err := hex.DecodeString(strings.Join(strings.Fields(hexOctets), ""))
	if err != nil {
		panic(err)
	}
	return Part(isupType, string(octets))
}

// assemble makes a body of the parts that options have added.
func (m *Message) assemble() {
	parts := m.parts
	m.parts = nil
	switch len(parts) {
	case 0:
	case 1:
		Header("Content-Type", parts[0].contentType)(m)
		m.Body = parts[0].content
	default:
		Header("Content-Type", "multipart/mixed;boundary=siptest")(m)
		m.Body = ""
		for _, p := range parts {
			m.Body += "--siptest\r\nContent-Type: " + p.contentType + "\r\n\r\n" + p.content + "\r\n"
		}
		m.Body += "--siptest--\r\n"
	}
}

// Part returns the body, or the first part of it, that has a media type such
// as "application/sdp". It returns "" if there is none.
func (m *Message) Part(mediaType string) string {
	outer, params, _ := mime.ParseMediaType(m.Get("Content-Type"))
	if outer == mediaType {
		return m.Body
	}
	reader := multipart.NewReader(strings.NewReader(m.Body), params["boundary"])
	for {
		p, err := reader.NextRawPart()
		if err != nil {
			return ""
		}
		content, err := io.ReadAll(p)
		if inner, _, _ := mime.ParseMediaType(p.Header.Get("Content-Type")); err == nil && inner == mediaType {
			return string(content)
		}
	}
}

// SDP returns the session description, or "".
func (m *Message) SDP() string { return m.Part("application/sdp") }

// ISUP returns the ISUP message in the form "0c 02 00 02 80 90", or "".
func (m *Message) ISUP() string { return fmt.Sprintf("% x", m.Part("application/isup")) }
