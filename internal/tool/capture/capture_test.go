package capture

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"

	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

var (
	rel = ct.ISUP{OPC: 1, DPC: 2, CIC: 5, Octets: []byte{0x0c, 2, 0, 2, 0x80, 0x90}}
	// long is an ANM too long for MTP2's length indicator.
	long = ct.ISUP{OPC: 1, DPC: 2, CIC: 6, Octets: slices.Concat([]byte{0x09, 1, 0x20, 80}, make([]byte, 81))}
	bye  = byeOf("a")
)

func byeOf(callID string) []byte {
	return ct.SIP("BYE sip:b@192.0.2.2 SIP/2.0", "BYE", callID, rel.Octets)
}

type sample struct {
	name string
	ct.Interface
	want    string // the frame of each message
	skipped string // a part of each reason
	// unlike says why tshark's count differs, or is empty.
	unlike string
}

func on(linkType layers.LinkType, frames ...[]byte) ct.Interface {
	return ct.Interface{LinkType: linkType, Frames: frames}
}

// samples returns each encapsulation, with ports and tags that let them share a file.
func samples() []sample {
	tag := uint32(100)
	packet := func(port int, protocol uint32, message []byte) []byte {
		tag++
		return ct.SCTP(port, tag, ct.Data(ct.Whole, tag, 0, protocol, message))
	}
	v4 := func(sctp []byte) []byte { return ct.IPv4(1, 2, ct.ProtocolSCTP, sctp) }
	ip := func() []byte { return v4(packet(2905, 3, rel.M3UA())) }
	udp := func(port int, payload []byte) []byte { return ct.IPv4(1, 2, ct.ProtocolUDP, ct.UDP(port, payload)) }
	chunk := func(port int, flags byte, tsn uint32, b []byte) []byte {
		return v4(ct.SCTP(port, uint32(port), ct.Data(flags, tsn, 0, 3, b)))
	}
	tcp := func(port, to int, sequence uint32, b []byte) []byte {
		return ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(port, to, sequence, 1, ct.ACK, b))
	}
	syn := func(port int, sequence uint32) []byte {
		return ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(port, 5060, sequence, 0, ct.SYN, nil))
	}
	m, two, n := long.M3UA(), slices.Concat(bye, bye), uint32(len(bye))
	reversed := ct.Fragments(4, 2, 64, ct.ProtocolUDP, ct.UDP(5060, byeOf("reversed")))
	slices.Reverse(reversed)
	damaged := ct.WithFCS(rel.MTP2(3))
	damaged[8]++
	return []sample{
		{name: "Ethernet with a trailer", Interface: on(1, append(ct.Ethernet(ip()), 1, 2, 3, 4)), want: "1"},
		{name: "VLAN and QinQ", Interface: on(1, ct.Ethernet(ip(), 0x8100), ct.Ethernet(ip(), 0x88a8, 0x8100)), want: "1 2"},
		{name: "Linux cooked", Interface: on(113, slices.Concat([]byte{3: 1, 5: 6, 14: 8, 15: 0}, ip())), want: "1"},
		{name: "Linux cooked v2", Interface: on(276, slices.Concat([]byte{0: 8, 9: 1, 11: 6, 19: 0}, ip())), want: "1"},
		{name: "BSD loopback", Interface: on(0, slices.Concat([]byte{2, 0, 0, 0}, ip())), want: "1"},
		{name: "OpenBSD loopback", Interface: on(108, slices.Concat([]byte{0, 0, 0, 2}, ip())), want: "1"},
		{name: "IPv4 link", Interface: on(228, ip()), want: "1"},
		{name: "IPv6 with an extension", Interface: on(229, ct.IPv6(1, 2, 0, slices.Concat([]byte{ct.ProtocolSCTP, 0, 1, 4, 7: 0}, packet(2905, 3, m)))), want: "1"},
		{name: "IPv4 fragments", Interface: on(101, ct.Fragments(4, 1, 64, ct.ProtocolSCTP, packet(2905, 3, m))...), want: "3"},
		{name: "IPv4 fragments in reverse", Interface: on(101, reversed...), want: strconv.Itoa(len(reversed))},
		{name: "IPv6 fragments", Interface: on(101, ct.Fragments(6, 1, 64, ct.ProtocolSCTP, packet(2905, 3, m))...), want: "3"},
		{name: "a fragment is missing", Interface: on(101, ct.Fragments(4, 3, 64, ct.ProtocolSCTP, packet(2905, 3, m))[1:]...), skipped: "lacks a fragment"},

		{name: "MTP3", Interface: on(141, rel.MTP3(), []byte{0x81, 0, 0, 0, 0, 0x11}), want: "1", skipped: "another user"},
		{name: "MTP2", Interface: on(140, long.MTP2(0), rel.MTP2(1), []byte{0, 1, 0}), want: "1 2", skipped: "fill-in"},
		{name: "MTP2 with FCS", Interface: on(140, ct.WithFCS(long.MTP2(0)), ct.WithFCS(rel.MTP2(1))), want: "1 2"},
		{name: "MTP2 with room for an FCS", Interface: on(140, append(rel.MTP2(0), 0, 0), append(long.MTP2(1), 0, 0)), want: "1 2"},
		{name: "MTP2 with a pseudo-header", Interface: on(139, append([]byte{1, 0, 0, 1}, rel.MTP2(0)...), append([]byte{0, 0, 0, 1}, rel.MTP2(0x80)...)), want: "1 2"},
		{name: "MTP2 damaged and sent again", Interface: on(140, ct.WithFCS(rel.MTP2(2)), damaged, ct.WithFCS(rel.MTP2(0x82))), want: "1", skipped: "wrong FCS|retransmission", unlike: "it counts both"},

		{name: "M2UA", Interface: on(101, v4(packet(2904, 2, rel.M2UA()))), want: "1"},
		{name: "M2PA", Interface: on(101, v4(packet(3565, 5, rel.M2PA()))), want: "1"},
		{name: "no payload protocol", Interface: on(101, v4(packet(2905, 0, m))), want: "1"},
		{name: "Diameter", Interface: on(101, v4(packet(3868, 46, m))), skipped: "another protocol"},
		{name: "bundled chunks", Interface: on(101, v4(ct.SCTP(3001, 1, ct.Sack(1), ct.Data(ct.Whole, 1, 0, 3, m), ct.Data(ct.Whole, 2, 1, 3, m)))), want: "1 1"},
		{name: "fragmented chunks", Interface: on(101, chunk(3002, ct.First, 1, m[:9]), chunk(3002, ct.Last, 3, m[50:]), chunk(3002, ct.Middle, 2, m[9:50])), want: "3"},
		{name: "a chunk is missing", Interface: on(101, chunk(3003, ct.First, 1, m[:9]), chunk(3003, ct.Last, 3, m[50:])), skipped: "incomplete"},
		{name: "a chunk is sent again", Interface: on(101, chunk(3004, ct.Whole, 1, m), chunk(3004, ct.Whole, 2, m), chunk(3004, ct.Whole, 1, m)), want: "1 2", skipped: "retransmission"},
		{name: "a chunk is sent again on another path", Interface: on(101, chunk(3005, ct.Whole, 1, m), ct.IPv4(3, 4, ct.ProtocolSCTP, chunk(3005, ct.Whole, 1, m)[20:])), want: "1", skipped: "retransmission"},
		{name: "SCTP in UDP", Interface: on(101, udp(9899, packet(2905, 3, m))), want: "1"},
		{name: "SCTP in UDP on any port", Interface: on(101, udp(40001, packet(2905, 3, m))), want: "1", unlike: "it goes by the port"},
		{name: "M3UA on TCP", Interface: on(101, tcp(4001, 2905, 1, m[:5]), tcp(4001, 2905, 6, slices.Concat(m[5:], m))), want: "2 2", unlike: "older versions lack it"},
		{name: "M3UA on TCP from its middle", Interface: on(101, tcp(4002, 2905, 1, slices.Concat(m[5:], m))), want: "1", skipped: "outside any", unlike: "it does not search"},

		{name: "SIP on UDP", Interface: on(101, udp(5060, bye), udp(20000, make([]byte, 172))), want: "1", skipped: "RTP"},
		{name: "SIP sent again", Interface: on(101, udp(5060, byeOf("again")), udp(5060, byeOf("again"))), want: "1", skipped: "retransmission", unlike: "it counts both"},
		{name: "SIP on TCP", Interface: on(101, tcp(4003, 5060, 1, two[:60]), tcp(4003, 5060, 61, two[60:])), want: "2 2"},
		{name: "SIP behind a keep-alive", Interface: on(101, tcp(4009, 5060, 1, slices.Concat(bye, []byte("\r\n\r\n"), bye))), want: "1 1", unlike: "it stops at the keep-alive"},
		{name: "TCP out of order, across the wrap", Interface: on(101, syn(4004, 1<<32-41), tcp(4004, 5060, 20, bye[60:]), tcp(4004, 5060, 1<<32-40, bye[:60])), want: "3", skipped: "without data"},
		{name: "TCP sent again", Interface: on(101, tcp(4005, 5060, 1, bye), tcp(4005, 5060, 1, bye), tcp(4005, 5060, 1+n, bye)), want: "1 3", skipped: "retransmission"},
		{name: "TCP from its middle", Interface: on(101, tcp(4006, 5060, 1, two[70:])), want: "1", skipped: "outside any", unlike: "it does not search"},
		{name: "TCP with a gap", Interface: on(101, tcp(4007, 5060, 1, bye[:60]), tcp(4007, 5060, 1+n, bye)), want: "2", skipped: "gap", unlike: "it waits for the gap"},
		{name: "TCP ports used again", Interface: on(101, tcp(4008, 5060, 9000, bye), syn(4008, 5), tcp(4008, 5060, 6, bye)), want: "1 3", skipped: "without data"},
		{name: "802.11", Interface: on(105, make([]byte, 30)), skipped: "link type 105"},
	}
}

// read returns the frames of a file's messages, each of which must be one of the samples'.
func read(t *testing.T, file []byte) (frames []string, s Summary) {
	t.Helper()
	s, err := Read(bytes.NewReader(file), func(m *Message) {
		frames = append(frames, strconv.Itoa(m.Frame))
		if m.SIP != nil {
			if m.SIP.Method != "BYE" || !bytes.HasSuffix(m.SIP.Body, append(rel.Octets, "\r\n--b--\r\n"...)) {
				t.Errorf("frame %d: got %+v", m.Frame, m.SIP)
			}
		} else if octets := m.MTP.Data[2:]; m.MTP.OPC != 1 || m.MTP.DPC != 2 || !bytes.Equal(octets, rel.Octets) && !bytes.Equal(octets, long.Octets) {
			t.Errorf("frame %d: got %+v", m.Frame, m.MTP)
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return frames, s
}

func TestEncapsulations(t *testing.T) {
	for _, tt := range samples() {
		t.Run(tt.name, func(t *testing.T) {
			for _, file := range [][]byte{tt.Pcap(), ct.Pcapng(tt.Interface), gzipped(tt.Pcap()), gzipped(ct.Pcapng(tt.Interface))} {
				frames, s := read(t, file)
				if got := strings.Join(frames, " "); got != tt.want || s.Damage != "" || s.Frames != len(tt.Frames) || !s.Start.Equal(ct.Start) {
					t.Fatalf("got messages in frames %q, want %q: %+v", got, tt.want, s)
				}
				reasons := strings.FieldsFunc(tt.skipped, func(r rune) bool { return r == '|' })
				if len(s.Skipped) != len(reasons) || slices.ContainsFunc(reasons, func(r string) bool { return !strings.Contains(fmt.Sprint(s.Skipped), r) }) {
					t.Fatalf("skipped %v, want %q", s.Skipped, reasons)
				}
			}
		})
	}
}

func TestTsharkFindsISUPInTheSameFrames(t *testing.T) {
	tshark := testenv.Tool(t, "tshark")
	var (
		interfaces []ct.Interface
		names      []string // by frame
	)
	for _, tt := range samples() {
		if tt.unlike == "" {
			interfaces = append(interfaces, tt.Interface)
			names = append(names, slices.Repeat([]string{tt.name}, len(tt.Frames))...)
		}
	}
	file, path := ct.Pcapng(interfaces...), filepath.Join(t.TempDir(), "all.pcapng")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	out, err := exec.Command(tshark, "-n", "-r", path, "-o", "sctp.tsn_analysis:TRUE", "-o", "sctp.reassembly:TRUE", "-o", "tcp.reassemble_out_of_order:TRUE",
		"-T", "fields", "-e", "frame.number", "-e", "isup.message_type").Output()
	lines := strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
	if err != nil || len(lines) != len(names) {
		t.Fatalf("%v: want %d frames in\n%s", err, len(names), out)
	}
	frames, _ := read(t, file)
	for i, line := range lines {
		fields := strings.Fields(strings.ReplaceAll(line, ",", " "))
		if ours := len(slices.DeleteFunc(slices.Clone(frames), func(f string) bool { return f != fields[0] })); ours != len(fields)-1 {
			t.Errorf("%s, frame %d: we find %d messages, and tshark %d", names[i], i+1, ours, len(fields)-1)
		}
	}
}

func TestAnAcknowledgedGapIsNotWaitedFor(t *testing.T) {
	n := uint32(len(bye))
	frames, _ := read(t, on(101,
		ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(4000, 5060, 1, 1, ct.ACK, bye[:60])),
		ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(4000, 5060, 1+n, 1, ct.ACK, bye)),
		ct.IPv4(2, 1, ct.ProtocolTCP, ct.TCP(5060, 4000, 1, 1+2*n, ct.ACK, bye)),
	).Pcap())
	if !slices.Equal(frames, []string{"2", "3"}) {
		t.Errorf("got messages in frames %v, want 2 before 3", frames)
	}
}

func TestABusyTrunkShowsNoFalseRetransmission(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads half a million datagrams")
	}
	frames := make([][]byte, 500_000)
	for i := range frames {
		frames[i] = ct.IPv4(1, 2, ct.ProtocolUDP, ct.UDP(5060, fmt.Appendf(nil, "SIP/2.0 200 %06d", i)))
	}
	if _, s := read(t, on(101, frames...).Pcap()); strings.Contains(fmt.Sprint(s.Skipped), "retransmission") {
		t.Errorf("skipped: %v", s.Skipped)
	}
}

func TestEachLimitIsReported(t *testing.T) {
	for limit, frame := range map[string]func(n int) []byte{
		"256 IP datagrams": func(n int) []byte { return ct.Fragments(4, n, 8, ct.ProtocolUDP, bye)[0] },
		"1024 directions of SCTP": func(n int) []byte {
			return ct.IPv4(1, 2, ct.ProtocolSCTP, ct.SCTP(2905, uint32(n), ct.Data(ct.Whole, 1, 0, 3, rel.M3UA())))
		},
		"512 SCTP fragments": func(n int) []byte {
			return ct.IPv4(1, 2, ct.ProtocolSCTP, ct.SCTP(2905, 1, ct.Data(ct.Middle, uint32(2*n), 0, 3, bye)))
		},
		"1024 directions of TCP": func(n int) []byte { return ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(n, 5060, 1, 1, 0, bye[:60])) },
		"64 TCP segments":        func(n int) []byte { return ct.IPv4(1, 2, ct.ProtocolTCP, ct.TCP(1, 5060, uint32(9*n), 1, 0, bye[:5])) },
	} {
		i := on(101)
		for n := range 1100 {
			i.Frames = append(i.Frames, frame(n))
		}
		if _, s := read(t, i.Pcap()); len(s.Limits) != 1 || !strings.HasPrefix(s.Limits[0].Name, limit) {
			t.Errorf("got %v, want the limit of %s", s.Limits, limit)
		}
	}
}

// FuzzFrames feeds frames, which a mark parts, to one decoder.
func FuzzFrames(f *testing.F) {
	mark := []byte("<frame>")
	for _, tt := range samples() {
		f.Add(uint16(tt.LinkType), bytes.Join(tt.Frames, mark))
	}
	f.Fuzz(func(t *testing.T, linkType uint16, data []byte) {
		frames := bytes.Split(data[:min(len(data), maxFrame)], mark)
		s, err := Read(bytes.NewReader(on(layers.LinkType(linkType), frames...).Pcap()), func(m *Message) {
			if m.SIP == nil && len(m.MTP.Data) < 3 || m.Frame < 1 || m.Frame > len(frames) {
				t.Errorf("got %+v", m)
			}
		})
		if err != nil || s.Frames != len(frames) {
			t.Errorf("read %d of %d frames: %v", s.Frames, len(frames), err)
		}
	})
}
