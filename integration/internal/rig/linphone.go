package rig

import (
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/internal/test/testenv"
)

// linphoneConfig has one account, and leaves all else at its default but for what
// keeps Linphone on loopback and on free ports. It names no STUN server and no
// host name, so nothing is looked up. Linphone still connects a UDP socket to a
// public address to learn the host's route, which sends nothing.
const linphoneConfig = `
[sip]
bind_address=127.0.0.1
sip_port=-1
sip_tcp_port=-1
sip_tls_port=-1
root_ca={{.CA}}
default_proxy=0

[rtp]
bind_address=127.0.0.1
audio_rtp_port={{.RTP}}

[net]
dns_srv_enabled=0
dns_search_enabled=0

[proxy_0]
reg_proxy=<sip:{{.Server}};transport={{.Transport}}>
reg_identity=sip:{{.User}}@{{.Server}}
reg_sendregister=1

[auth_info_0]
username={{.User}}
passwd={{.Password}}
`

// passwordPrompt is how linphonec asks its user for a password.
const passwordPrompt = "Password for "

// LinphoneAccount is what a Linphone registers with.
type LinphoneAccount struct {
	User, Password string
	Server         netip.AddrPort
	Transport      string // "udp", "tcp" or "tls"
	// CA has issued the server's certificate for TLS. Linphone looks for the
	// server's address among the DNS names, as in "DNS:127.0.0.1".
	CA *CA
}

// Linphone is a running linphonec. The test fails if it ever asks for a password.
type Linphone struct {
	process  *Process
	t        testing.TB
	dir      string
	commands io.Writer
	taken    int // how much of the output Expect has passed
}

// StartLinphone starts linphonec, and waits until it has registered. In a call it
// sends a tone of that many hertz.
func StartLinphone(t testing.TB, account LinphoneAccount, tone int) *Linphone {
	t.Helper()
	program, p := testenv.Tool(t, "linphonec"), &Linphone{t: t, dir: t.TempDir()}
	vars := Vars{
		"User": account.User, "Password": account.Password, "Server": account.Server.String(), "Transport": account.Transport,
		"RTP": fmt.Sprint(freePorts(t)), "CA": p.dir,
	}
	if account.CA != nil {
		vars["CA"] = account.CA.File
	}
	render(t, p.file("linphonerc"), linphoneConfig, vars)
	check(t, os.WriteFile(p.file("tone.wav"), wavOfTone(tone), 0o600))
	check(t, os.MkdirAll(p.file(".local/share/linphone"), 0o700)) // for its database, without which it does not start

	cmd := exec.Command(program, "-c", p.file("linphonerc"), "-d", "6", "-l", p.file("log"))
	cmd.Env = []string{"HOME=" + p.dir, "PULSE_SERVER=unix:" + p.file("no-sound-server")}
	var err error
	p.commands, err = cmd.StdinPipe()
	check(t, err)
	p.process = Start(t, cmd)
	t.Cleanup(func() {
		if strings.Contains(p.process.Output(), passwordPrompt) {
			t.Error("Linphone has asked for a password")
		}
		if t.Failed() {
			t.Logf("Linphone's SIP messages:\n%s", strings.Join(p.messages(), "\n"))
		}
	})
	p.Do("soundcard use files")
	p.Do("play " + p.file("tone.wav"))
	p.Do("record " + p.file("heard.wav"))
	p.ExpectLog(`to \[LinphoneRegistrationOk\]`)
	return p
}

func (p *Linphone) file(name string) string { return filepath.Join(p.dir, filepath.FromSlash(name)) }

// Do gives linphonec a command, such as "call 112", "answer", "pause" or
// "terminate", and does not wait.
func (p *Linphone) Do(command string) {
	p.t.Helper()
	_, err := fmt.Fprintln(p.commands, command)
	check(p.t, err)
}

// Expect waits until linphonec tells its user something that matches a regular
// expression, after what the last Expect has matched.
func (p *Linphone) Expect(pattern string) {
	p.t.Helper()
	re := regexp.MustCompile(pattern)
	p.process.until("write "+pattern, func() bool {
		output := p.process.Output()
		if strings.Contains(output, passwordPrompt) {
			p.t.Fatalf("expected %s, but Linphone asks for a password", pattern)
		}
		match := re.FindStringIndex(output[p.taken:])
		if match != nil {
			p.taken += match[1]
		}
		return match != nil
	})
}

// ExpectLog waits until Linphone's log, which shows every SIP message, matches a
// regular expression.
func (p *Linphone) ExpectLog(pattern string) {
	p.t.Helper()
	re := regexp.MustCompile(pattern)
	p.process.until("log "+pattern, func() bool { return re.Match(p.read("log")) })
}

// read returns nothing of a file that Linphone has yet to make.
func (p *Linphone) read(name string) []byte {
	data, _ := os.ReadFile(p.file(name))
	return data
}

var loggedMessage = regexp.MustCompile(`(?m)^(?:SIP/2\.0 \d|[A-Z]+ \S+ SIP/2\.0).*\n(?:.*\r\n)*`)

func (p *Linphone) messages() []string { return loggedMessage.FindAllString(string(p.read("log")), -1) }

// ExpectTone waits until the last 400 ms that Linphone has heard are one tone.
func (p *Linphone) ExpectTone(hertz int) {
	p.t.Helper()
	p.process.untilTone(hertz, func() []int16 {
		const header = 44 // It stays blank until the call ends.
		wav := p.read("heard.wav")
		return pcmOf(wav[min(header, len(wav)):])
	})
}

// Quit has Linphone unregister and exit.
func (p *Linphone) Quit() {
	p.t.Helper()
	p.Do("quit")
	p.process.Wait()
}

// Kill ends Linphone without sending anything to the gateway.
func (p *Linphone) Kill() { p.process.Kill() }
