package rig

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// baresipConfig plays a file as the microphone, and records what is heard. It
// names a DNS server, which nothing answers, so that none of the host's is used.
const baresipConfig = `
sip_listen       127.0.0.1:0
net_interface    127.0.0.1
dns_server       {{.DNS}}
ctrl_tcp_listen  {{.Control}}
rtp_ports        {{.RTP}}
audio_source     aufile,{{.Dir}}/tone.wav
audio_player     aubridge,speaker
audio_alert      aubridge,bell
audio_path       {{.Dir}}
snd_path         {{.Dir}}
module_path      /usr/lib/baresip/modules
module           g711.so
module           aufile.so
module           aubridge.so
module           sndfile.so
module_tmp       account.so
module_app       menu.so
module_app       ctrl_tcp.so
`

// Phone is a running baresip.
type Phone struct {
	process *Process
	t       testing.TB
	dir     string
	control net.Conn
	reader  *bufio.Reader
	events  []PhoneEvent // those that no Expect has taken
}

// PhoneEvent is what baresip reports on its control socket.
type PhoneEvent struct {
	Type    string // such as "CALL_ESTABLISHED"
	PeerURI string
	Param   string
}

// report is an event, or the response to a command.
type report struct {
	PhoneEvent
	Response, OK bool
	Data         string
}

// StartPhone starts baresip with a line of its accounts file, and waits until
// it has registered. In a call it sends a tone of that many hertz.
func StartPhone(t testing.TB, account string, tone int) *Phone {
	t.Helper()
	baresip, dir, port := testenv.Tool(t, "baresip"), t.TempDir(), freePorts(t)
	control := loopback(port).String()
	render(t, filepath.Join(dir, "config"), baresipConfig,
		Vars{"Dir": dir, "Control": control, "DNS": loopback(port + 1).String(), "RTP": fmt.Sprint(port+2, "-", port+8)})
	check(t, os.WriteFile(filepath.Join(dir, "accounts"), []byte(account+"\n"), 0o600))
	check(t, os.WriteFile(filepath.Join(dir, "tone.wav"), wavOfTone(tone), 0o600))

	p := &Phone{process: Start(t, exec.Command(baresip, "-4", "-s", "-f", dir)), t: t, dir: dir}
	p.process.Expect("baresip is ready")
	var err error
	p.control, err = net.Dial("tcp", control)
	check(t, err)
	t.Cleanup(func() { p.control.Close() })
	p.reader = bufio.NewReader(p.control)
	// The event REGISTER_OK may have come before the connection did.
	p.process.until("register", func() bool { return strings.Contains(p.Do("reginfo"), "OK") })
	return p
}

// Do runs a command of baresip's menu, such as "dial 112", "accept", "hold" or
// "hangup", and returns what it prints.
func (p *Phone) Do(command string) string {
	p.t.Helper()
	name, params, _ := strings.Cut(command, " ")
	request, err := json.Marshal(map[string]string{"command": name, "params": params})
	check(p.t, err)
	_, err = fmt.Fprintf(p.control, "%d:%s,", len(request), request)
	check(p.t, err)
	for deadline := time.Now().Add(patience); ; {
		if r := p.read("the response to "+command, deadline); r.Response {
			if !r.OK {
				p.t.Fatalf("baresip refused %q: %s", command, r.Data)
			}
			return r.Data
		}
	}
}

// Expect waits for an event of a type, and drops those before it. None of them
// may be the end of a call.
func (p *Phone) Expect(eventType string) PhoneEvent {
	p.t.Helper()
	for deadline := time.Now().Add(patience); ; {
		for len(p.events) == 0 {
			p.read(eventType, deadline)
		}
		event := p.events[0]
		p.events = p.events[1:]
		switch event.Type {
		case eventType:
			return event
		case "CALL_CLOSED":
			p.t.Fatalf("expected %s, but baresip's call ended: %s", eventType, event.Param)
		}
	}
}

// read reads one netstring, and keeps it if it is an event.
func (p *Phone) read(awaited string, deadline time.Time) (r report) {
	p.t.Helper()
	check(p.t, p.control.SetReadDeadline(deadline))
	var length int
	if _, err := fmt.Fscanf(p.reader, "%d:", &length); err != nil {
		p.t.Fatalf("waited in vain for %s from baresip: %v", awaited, err)
	}
	text := make([]byte, length+len(","))
	_, err := io.ReadFull(p.reader, text)
	check(p.t, err)
	check(p.t, json.Unmarshal(text[:length], &r))
	if !r.Response {
		p.events = append(p.events, r.PhoneEvent)
	}
	return r
}

// Heard waits until the phone has heard a second of sound, and returns its
// frequency in hertz.
func (p *Phone) Heard() int {
	p.t.Helper()
	var sound []int16
	p.process.until("hear a second of sound", func() bool { sound = p.recording(); return len(sound) >= sampleRate })
	hertz, share := dominantTone(sound)
	if share < 0.8 {
		p.t.Fatalf("baresip heard no pure tone: the strongest, %d Hz, has %.0f%% of the energy", hertz, 100*share)
	}
	return hertz
}

// ExpectTone waits until the last 400 ms that the phone has heard are one tone,
// whatever came before.
func (p *Phone) ExpectTone(hertz int) {
	p.t.Helper()
	p.process.untilTone(hertz, p.recording)
}

// recording returns what the phone has heard in its latest call.
func (p *Phone) recording() []int16 {
	p.t.Helper()
	paths, err := filepath.Glob(filepath.Join(p.dir, "dump-*-dec.wav"))
	check(p.t, err)
	if len(paths) == 0 {
		return nil
	}
	wav, err := os.ReadFile(slices.Max(paths))
	check(p.t, err)
	return samplesOf(wav)
}

// ExpectTrace waits until baresip's output, which shows every SIP message,
// matches a regular expression.
func (p *Phone) ExpectTrace(pattern string) {
	p.t.Helper()
	p.process.Expect(pattern)
}

var tracedMessage = regexp.MustCompile(`(?s)(?:UDP|TCP) \S+ -> \S+\n(.*?)\x1b\[;m`)

// Quit has baresip unregister and exit, and returns every SIP message that it
// sent or received, as its own trace shows them.
func (p *Phone) Quit() (messages []string) {
	p.t.Helper()
	p.process.Stop()
	for _, match := range tracedMessage.FindAllStringSubmatch(p.process.Output(), -1) {
		messages = append(messages, match[1])
	}
	return messages
}
