package mtp3

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/e1bridge/mtp"
	"github.com/isthmus/isthmus/e1bridge/mtp2"
)

func TestRoutesBehindATransferPoint(t *testing.T) {
	s := newScript(t, 1, 0x1234, 4)
	s.bringUp(0)
	s.signal(0, tfp, 0, 0x34, 0x12)
	s.signal(0, tfp, 0, 9, 0) // none of ours
	s.signal(0, tra, 0)
	s.expect("0: SLTM 0", "0: TRA 0", "user: 4 resumed")
	for pc, want := range map[mtp.PointCode]error{0x1234: mtp.ErrUnreachable, 2: mtp.ErrUnreachable, 4: nil} {
		m := outbound(0, 1)
		m.DPC = pc
		if !errors.Is(s.transfer(m), want) {
			t.Errorf("to %v: want %v", pc, want)
		}
	}
	s.idle(60 * time.Second)
	s.expect("0: ISUP 0 01", "0: RST 0 3412", "0: RST 0 3412")

	s.signal(0, tfr, 0, 0x34, 0x12)
	s.idle(30 * time.Second)
	s.expect("user: 4660 resumed", "0: RSR 0 3412")
	s.signal(0, tfa, 0, 0x34, 0x12)
	s.signal(0, tfp, 0, 4, 0)
	s.signal(0, tfp, 0, 4, 0)
	s.idle(30 * time.Second)
	s.expect("user: 4 paused", "0: RST 0 0400")

	// A restart begins with every route allowed.
	s.fail(0, mtp2.Retrieval{})
	s.wait(time.Second)
	s.bringUp(0)
	s.signal(0, tra, 0)
	s.expect("user: 4660 paused", "0: SLTM 0", "0: TRA 0", "user: 4660 resumed", "user: 4 resumed")
}

func TestCongestionAndUserPartUnavailable(t *testing.T) {
	s := inService(t, 1, 4)
	for _, data := range [][]byte{{byte(tfc), 4, 0x40}, {byte(upu), 4, 0, 0x25}, {byte(upu), 4, 0, 0x13}, {byte(upu), 5, 0, 0x15}} {
		m := inbound(mtp.Management, 0, data...)
		m.OPC = 7
		s.hear(0, m)
	}
	s.expect("user: 4 congested", "user: 4 user unavailable")

	s.hear(0, inbound(3, 9, 0x09))
	s.expect("0: UPU 0 010013")
	s.below[0].backlog = congestionOnset
	s.hear(0, inbound(3, 9, 0x09))
	s.expect()
}

func TestRefusedMessages(t *testing.T) {
	for reason, msu := range map[string]string{
		"for point code 3":           "85 03800000 010012",
		"network is international":   "05 01800000 010012",
		"3, which is not a dest":     "85 01c00000 010012",
		"the adjacent point is 2":    "80 01c00000 1100",
		"from point code 3, and":     "81 01c00000 1100",
		"calls this link 1":          "81 01800010 1100",
		"link 5, which we do not":    "80 01800050 1100",
		"0 octets after its heading": "80 01800000 11",
		"0x15 is not for an end":     "80 01800000 150400",
		"shorter than its pattern":   "81 01800000 1120aa",
		"no link test message 0x31":  "81 01800000 3100",
		"nothing after the routing":  "85 01800000",
		"message of 3 octets":        "85 0180",
		"service 2":                  "82 01800000 1100",
	} {
		s := inService(t, 1)
		var log strings.Builder
		s.links[0].log = slog.New(slog.NewTextHandler(&log, nil))
		for range 3 {
			s.report(0, mtp2.Event{Kind: mtp2.Received, MSU: unhex(msu)})
		}
		s.expect()
		if s.counts.Refused != 3 || strings.Count(log.String(), reason) != 1 {
			t.Errorf("%s: %d refused, and logged %s", reason, s.counts.Refused, &log)
		}
	}
}

func TestTransferChecksTheMessage(t *testing.T) {
	s := inService(t, 1)
	for name, spoil := range map[string]func(*mtp.Message){
		"OPC":     func(m *mtp.Message) { m.OPC = 3 },
		"DPC":     func(m *mtp.Message) { m.DPC += 1 << 14 },
		"network": func(m *mtp.Message) { m.Network = mtp.International },
		"service": func(m *mtp.Message) { m.Service = mtp.Management },
		"length":  func(m *mtp.Message) { m.Data = make([]byte, MaxData+1) },
	} {
		m := outbound(0, 1)
		spoil(&m)
		if s.transfer(m) == nil {
			t.Errorf("a wrong %s passes", name)
		}
	}
	s.expect()
	s.send(0, make([]byte, MaxData)...)
}

func TestValidate(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"16384 is above":        func(c *Config) { c.Destinations = []mtp.PointCode{1 << 14} },
		"both our own":          func(c *Config) { c.Adjacent = 1 },
		"3 is given twice":      func(c *Config) { c.Destinations = []mtp.PointCode{3, 3} },
		"no network 4":          func(c *Config) { c.Network = 4 },
		"needs a link":          func(c *Config) { c.Links = nil },
		"code 16 is above":      func(c *Config) { c.Links[0].SLC = 16 },
		"code 0 is given twice": func(c *Config) { c.Links[1].SLC = 0 },
		"link 0 has no line":    func(c *Config) { c.Links[0].Line = nil },
		"two links are on a":    func(c *Config) { c.Links[1].Line = named("a") },
		"MTP3 timer T2 is 3s":   func(c *Config) { c.Timers.T2 = 3 * time.Second },
		"MTP2 timer T2 is 3s":   func(c *Config) { c.LinkTimers.T2 = 3 * time.Second },
	} {
		c := Config{PointCode: 1, Adjacent: 2, Links: []Link{{0, named("a")}, {1, named("b")}}}
		must(t, c.Validate())
		spoil(&c)
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzMachine gives level 3 any messages amid failures. Once the links are
// back and the far end is quiet, every SLS must flow again.
func FuzzMachine(f *testing.F) {
	f.Add([]byte("\x80\x02\x10\x11\x05\x85\x83\x01\x00\x16\x87\x03\x00\x14\x04\x00\x88\x84"))
	f.Fuzz(func(t *testing.T, input []byte) {
		s := inService(t, 3, 2, 4)
		for len(input) > 1 {
			op, arg := int(input[0]), input[1]
			link := int(arg) % 3
			l := s.links[link]
			switch input = input[2:]; {
			case op < 0x80:
				n := min(op, len(input))
				if l.state >= linkTesting {
					s.hear(link, inbound(mtp.Service(arg>>2&3), arg>>4, input[:n]...))
				}
				input = input[n:]
			case op%6 == 0 && l.state != linkFailed:
				s.fail(link, held())
			case op%6 == 1 && l.state == linkAligning:
				s.bringUp(link)
			case op%6 == 2 && (l.state == linkTesting || l.state == linkAvailable):
				s.report(link, mtp2.Event{Kind: mtp2.Blocked})
			case op%6 == 3 && l.state >= linkStalled:
				s.report(link, mtp2.Event{Kind: mtp2.Unblocked})
			case op%6 == 4:
				_ = s.transfer(outbound(arg, 1))
			default:
				s.wait(time.Duration(arg) * 10 * ms)
			}
		}
		for range 12 {
			for i, l := range s.links {
				if l.state == linkAligning {
					s.bringUp(i)
				} else if l.state >= linkStalled {
					s.report(i, mtp2.Event{Kind: mtp2.Unblocked})
				}
			}
			s.idle(time.Second)
		}
		shares := sharesOf(s.status())
		if shares[0]+shares[1]+shares[2] != slsCount || s.backlog() > 0 || !s.routes[0].reachable {
			t.Fatalf("%+v", s.status())
		}
	})
}
