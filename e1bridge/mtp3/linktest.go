package mtp3

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/isthmus/isthmus/e1bridge/mtp"
)

// testAttempts is how often SLTM is sent before the link is restarted (Q.707).
const testAttempts = 2

type linkTest struct {
	attempts int // the number of SLTMs that have had no answer
	pattern  []byte
}

func (m *machine) firstTest(l *link) {
	l.state, l.test.attempts = linkTesting, 0
	m.testAgain(l)
}

// testAgain sends SLTM, unless too many have gone unanswered.
func (m *machine) testAgain(l *link) {
	if l.test.attempts == testAttempts {
		l.halt("no answer to the link test: check the point codes, the network and the link code")
		return
	}
	l.test.attempts++
	if l.test.attempts == 1 {
		// Flags and ones try the zero insertion, and the time tells an old answer from a new.
		l.test.pattern = []byte{0x7e, 0xff, 0x00, 0xa5, l.slc, byte(m.now.Unix())}
	}
	m.sendTest(l, sltm, l.test.pattern)
	l.timer.Start(m.now, m.timers.TestT1)
}

func (m *machine) sendTest(l *link, h heading, pattern []byte) {
	fields := append([]byte{byte(len(pattern)) << 4}, pattern...)
	l.Expedite(m.encode(mtp.Testing, m.adjacent, l.slc, h, fields...))
}

func (m *machine) receiveTest(l *link, msg mtp.Message) error {
	if len(msg.Data) < 2 || len(msg.Data) < 2+int(msg.Data[1]>>4) {
		return errors.New("a link test is shorter than its pattern")
	}
	h, pattern := heading(msg.Data[0]), msg.Data[2:2+msg.Data[1]>>4]
	switch {
	case msg.OPC != m.adjacent:
		return m.notAdjacent(msg.OPC)
	case msg.SLS != l.slc:
		return fmt.Errorf("the far end calls this link %d, and we call it %d", msg.SLS, l.slc)
	case h == sltm:
		m.sendTest(l, slta, pattern)
	case h != slta:
		return fmt.Errorf("there is no link test message %#02x", msg.Data[0])
	case !bytes.Equal(pattern, l.test.pattern):
		return errors.New("a link test was answered with another pattern")
	case l.state == linkTesting || l.state == linkAvailable:
		m.passed(l)
		m.settle()
	}
	return nil
}

// passed makes a link available, until its next test.
func (m *machine) passed(l *link) {
	if l.state != linkAvailable {
		l.log.Info("signalling link available")
	}
	l.state, l.cause, l.test.attempts = linkAvailable, "", 0
	l.timer.Start(m.now, m.timers.TestT2)
}
