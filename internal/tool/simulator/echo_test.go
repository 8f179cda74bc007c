package simulator

import (
	"net"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

func TestTheEchoContinuesTheStreamOfSilence(t *testing.T) {
	phone, err := listenUDP(loopback, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer phone.Close()
	m, err := RTP{}.open()
	if err != nil {
		t.Fatal(err)
	}
	defer m.close()
	if _, err := m.answer([]byte(siptest.Audio(phone.LocalAddr().(*net.UDPAddr).Port))); err != nil {
		t.Fatal(err)
	}
	g := echoStream{media: m}
	g.sendSilence()
	for i := range uint16(2) {
		g.echo(&rtp.Packet{Header: rtp.Header{Version: 2, SSRC: 1, SequenceNumber: 7 + i, Timestamp: frameSamples * uint32(i)}})
	}
	if g.sendSilence() {
		t.Error("the greeting goes on beside the echo")
	}
	var last rtp.Header
	for i := range 3 {
		var h rtp.Header
		buffer := make([]byte, 1500)
		_ = phone.SetReadDeadline(time.Now().Add(10 * time.Second))
		if _, err := phone.Read(buffer); err != nil {
			t.Fatal(err)
		}
		_, _ = h.Unmarshal(buffer) // the comparison shows a failure
		if i > 0 && (h.SSRC != last.SSRC || h.SequenceNumber != last.SequenceNumber+1 || h.Timestamp != last.Timestamp+frameSamples) {
			t.Errorf("%+v follows %+v", h, last)
		}
		last = h
	}
}
