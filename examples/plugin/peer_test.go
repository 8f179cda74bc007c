package main

import (
	"encoding/hex"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"
)

// A peer speaks SIP from a bare socket, so that neither sipgo nor Isthmus
// judges its own output.
type peer struct {
	t       *testing.T
	conn    *net.UDPConn
	gateway netip.AddrPort
	seen    map[string]bool
}

func listen(t *testing.T) (*net.UDPConn, netip.AddrPort) {
	t.Helper()
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1).To4()})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn, netip.MustParseAddrPort(conn.LocalAddr().String())
}

func newPeer(t *testing.T, gateway netip.AddrPort) (*peer, netip.AddrPort) {
	conn, address := listen(t)
	return &peer{t, conn, gateway, map[string]bool{}}, address
}

// content is what a message carries: SDP, and ISUP in hex.
type content struct{ sdp, isup string }

func (p *peer) send(c content, lines ...string) {
	p.t.Helper()
	body := c.sdp
	if octets, _ := hex.DecodeString(strings.ReplaceAll(c.isup, " ", "")); len(octets) > 0 {
		body = "--b\r\nContent-Type: application/ISUP;version=itu-t92+\r\n\r\n" + string(octets) + "\r\n--b--\r\n"
		if c.sdp != "" {
			body = "--b\r\nContent-Type: application/sdp\r\n\r\n" + c.sdp + "\r\n" + body
		}
		lines = append(lines, "Content-Type: multipart/mixed;boundary=b")
	} else if body != "" {
		lines = append(lines, "Content-Type: application/sdp")
	}
	text := fmt.Sprintf("%s\r\nContact: <sip:%s>\r\nContent-Length: %d\r\n\r\n%s", strings.Join(lines, "\r\n"), p.conn.LocalAddr(), len(body), body)
	if _, err := p.conn.WriteToUDPAddrPort([]byte(text), p.gateway); err != nil {
		p.t.Fatal(err)
	}
}

type dialog struct{ uri, from, to, callID string }

func (p *peer) request(d dialog, method string, cseq int, branch string, c content, more ...string) {
	p.t.Helper()
	p.send(c, append([]string{
		method + " " + d.uri + " SIP/2.0",
		fmt.Sprintf("Via: SIP/2.0/UDP %s;branch=z9hG4bK%s", p.conn.LocalAddr(), branch),
		"From: " + d.from, "To: " + d.to, "Call-ID: " + d.callID, fmt.Sprint("CSeq: ", cseq, " ", method), "Max-Forwards: 70",
	}, more...)...)
}

func (p *peer) respond(to message, status string, c content) {
	p.t.Helper()
	address := to.header("To")
	if !strings.Contains(address, ";tag=") {
		address += ";tag=far"
	}
	p.send(c, "SIP/2.0 "+status, "Via: "+to.header("Via"), "From: "+to.header("From"), "To: "+address,
		"Call-ID: "+to.header("Call-ID"), "CSeq: "+to.header("CSeq"))
}

type message string

func (m message) header(name string) string {
	head, _, _ := strings.Cut(string(m), "\r\n\r\n")
	_, value, _ := strings.Cut(head, "\r\n"+name+": ")
	value, _, _ = strings.Cut(value, "\r\n")
	return value
}

func (m message) content() (c content) {
	_, body, _ := strings.Cut(string(m), "\r\n\r\n")
	_, params, _ := mime.ParseMediaType(m.header("Content-Type"))
	if params["boundary"] == "" {
		return content{sdp: body}
	}
	parts := multipart.NewReader(strings.NewReader(body), params["boundary"])
	for part, err := parts.NextRawPart(); err == nil; part, err = parts.NextRawPart() {
		octets, _ := io.ReadAll(part)
		if part.Header.Get("Content-Type") == "application/sdp" {
			c.sdp = string(octets)
		} else {
			c.isup = fmt.Sprintf("% x", octets)
		}
	}
	return c
}

// expect checks the next message that is neither a 100 nor a repeat.
func (p *peer) expect(start string, c content, headers ...string) message {
	p.t.Helper()
	buffer := make([]byte, 1<<16)
	if err := p.conn.SetReadDeadline(time.Now().Add(20 * time.Second)); err != nil {
		p.t.Fatal(err)
	}
	for {
		n, source, err := p.conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			p.t.Fatalf("waiting for %s: %v", start, err)
		}
		text := string(buffer[:n])
		if p.seen[text] || strings.HasPrefix(text, "SIP/2.0 100 ") {
			continue
		}
		p.seen[text] = true
		ok := source == p.gateway && strings.HasPrefix(text, start) && message(text).content() == c
		for _, line := range headers {
			ok = ok && strings.Contains(text, "\r\n"+line)
		}
		if !ok {
			p.t.Fatalf("want %s with %q and %q, got from %v:\n%s\n%q", start, c, headers, source, text, message(text).content())
		}
		return message(text)
	}
}
