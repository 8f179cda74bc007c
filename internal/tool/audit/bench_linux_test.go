package audit

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	ct "github.com/isthmus/isthmus/internal/test/capturetest"
	"github.com/isthmus/isthmus/internal/test/testenv"
	"github.com/isthmus/isthmus/isup"
)

// BenchmarkAgainstTshark has the built command audit a million messages. tshark
// lists them, as it does by default, and then prints the fields that an audit needs.
func BenchmarkAgainstTshark(b *testing.B) {
	const messages = 1_000_000
	tshark, dir := testenv.Tool(b, "tshark"), b.TempDir()
	binary, path := filepath.Join(dir, "b2bua"), filepath.Join(dir, "million.pcap")
	if out, err := exec.Command("go", "build", "-o", binary, "../../../cmd/b2bua").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	writeTraffic(b, path, messages)
	for b.Loop() {
		ours := measure(b, "audit", fmt.Sprintf(`{"messages":%d,"calls":%d,`, messages, messages/5), binary, "audit", "--plan", "se", "--json", path)
		listing := measure(b, "tshark", "RLC (CIC 1000)", tshark, "-n", "-r", path)
		fields := measure(b, "fields", "\n1000000\t1000\t16\t", tshark, "-n", "-r", path, "-T", "fields",
			"-e", "frame.number", "-e", "isup.cic", "-e", "isup.message_type", "-e", "isup.called", "-e", "isup.calling")
		b.ReportMetric(ours.cpu.Seconds()/listing.cpu.Seconds(), "audit/tshark-cpu")
		b.ReportMetric(ours.elapsed.Seconds()/listing.elapsed.Seconds(), "audit/tshark-elapsed")
		b.ReportMetric(ours.cpu.Seconds()/fields.cpu.Seconds(), "audit/fields-cpu")
	}
}

type times struct{ cpu, elapsed time.Duration }

// measure times a command, which must print want.
func measure(b *testing.B, name, want string, command ...string) times {
	cmd := exec.Command(command[0], command[1:]...)
	file := must(os.Create(filepath.Join(b.TempDir(), name)))
	defer file.Close()
	cmd.Stdout = file
	start := time.Now()
	err := cmd.Run()
	elapsed := time.Since(start)
	if out := must(os.ReadFile(file.Name())); err != nil || !bytes.Contains(out, []byte(want)) {
		b.Fatalf("%s: %v, and no %q in\n%.1000s", name, err, want, out)
	}
	cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	b.ReportMetric(cpu.Seconds(), name+"-cpu-s")
	b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, name+"-MiB")
	b.ReportMetric(elapsed.Seconds(), name+"-s")
	return times{cpu, elapsed}
}

// writeTraffic writes calls of five messages in M3UA, a thousand at a time. Each
// has its own numbers, and one in a hundred breaks the plan.
func writeTraffic(b *testing.B, path string, messages int) {
	const circuits = 1000
	file := must(os.Create(path))
	defer file.Close()
	buffered := bufio.NewWriter(file)
	w := pcapgo.NewWriter(buffered)
	err := w.WriteFileHeader(1<<16, layers.LinkTypeEthernet)
	var tsn [3]uint32
	for n := 0; n < messages && err == nil; n++ {
		number, from, m := n/(5*circuits)*circuits+n%circuits, uint32(1), rel(isup.CauseNormalClearing)
		switch n / circuits % 5 {
		case 0:
			m = iam(3, fmt.Sprint(846000000+number), caller(fmt.Sprint(701000000+number)))
			if number%100 == 0 {
				m = iam(3, fmt.Sprint("0", 846000000+number))
			}
		case 1:
			from, m = 2, acm
		case 2:
			from, m = 2, anm
		case 4:
			from, m = 2, rlc
		}
		tsn[from]++
		data := ct.ISUP{OPC: from, DPC: 3 - from, CIC: uint16(1 + n%circuits), Octets: m}.M3UA()
		packet := ct.SCTP(2905, from, ct.Data(ct.Whole, tsn[from], int(tsn[from]), 3, data))
		frame := ct.Ethernet(ct.IPv4(ct.Host(from), ct.Host(3-from), ct.ProtocolSCTP, packet))
		err = w.WritePacket(ct.Info(n, frame), frame)
	}
	if err != nil || buffered.Flush() != nil {
		b.Fatal("the capture cannot be written: ", err)
	}
}
