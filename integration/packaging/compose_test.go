package packaging

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/testenv"
)

const (
	demoToken = "demo-token-known-to-all"
	stamp     = "v0.0.0-20260102030405-0123456789ab"
	// tone is the softphone's, in hertz. That of "b2bua call" is from 400 to 800.
	tone = 1000
)

// stack is docker-compose.yml, running.
type stack struct {
	*rig.Compose
	sip, admin, jaeger, subnet string
}

// up changes nothing but the base images, the ports and the subnet.
func up(t *testing.T) stack {
	jaeger := setBy(t, "test-compose", "ISTHMUS_TEST_JAEGER")
	root, dir := testenv.Root(t), t.TempDir()
	port, media := rig.FreeRange(t, 3), rig.FreeRange(t, 40)
	rtp := fmt.Sprint(media, "-", media+39)
	at := func(port uint16) string { return fmt.Sprint("127.0.0.1:", port) }
	s := stack{sip: at(port), admin: "http://" + at(port+1), jaeger: "http://" + at(port+2), subnet: rig.FreeSubnet(t)}

	config := strings.NewReplacer("127.0.0.1:5060", s.sip, "http://127.0.0.1:16686", s.jaeger, "20000-20039", rtp, "203.0.113", s.subnet).
		Replace(read(t, filepath.Join(root, "packaging", "compose", "b2bua.yaml")))
	check(t, os.WriteFile(filepath.Join(dir, "b2bua.yaml"), []byte(config), 0o644))
	check(t, os.Chmod(dir, 0o755))
	s.Compose = rig.NewCompose(t, filepath.Join(root, "docker-compose.yml"), rig.Vars{
		"BUILD_IMAGE": rig.GoImage(t), "BASE_IMAGE": "scratch", "VERSION": stamp,
		"JAEGER_IMAGE":   rig.NewFiles(t).Add("/jaeger", jaeger).Import(`ENTRYPOINT ["/jaeger"]`, "USER 10001"),
		"ISTHMUS_CONFIG": dir, "ISTHMUS_SUBNET": s.subnet, "ISTHMUS_ADMIN_TOKEN": "",
		"ISTHMUS_SIP_PORT": fmt.Sprint(port), "ISTHMUS_ADMIN_PORT": fmt.Sprint(port + 1), "JAEGER_PORT": fmt.Sprint(port + 2),
		"ISTHMUS_RTP_PORTS": rtp,
	})
	s.Do("up", "--detach")
	s.Container("gateway").ExpectHealthy()
	rig.Eventually(t, "Jaeger", func() bool { status, _ := get(s.jaeger+"/api/services", ""); return status == http.StatusOK })
	s.awaitCircuits(t)
	return s
}

func (s stack) awaitCircuits(t *testing.T) {
	rig.Eventually(t, "the exchange's circuits", func() bool {
		_, body := get(s.admin+"/api/trunks", demoToken)
		var trunks []struct{ SS7 struct{ Idle int } }
		return json.Unmarshal([]byte(body), &trunks) == nil && trunks[len(trunks)-1].SS7.Idle == 30
	})
}

// get returns the status 0 if there is no answer.
func get(address, password string) (status int, body string) {
	req, _ := http.NewRequest(http.MethodGet, address, nil)
	if password != "" {
		req.SetBasicAuth("anyone", password)
	}
	res, err := (&http.Client{Timeout: 10 * time.Second}).Do(req)
	if err != nil {
		return 0, err.Error()
	}
	defer res.Body.Close()
	text, _ := io.ReadAll(res.Body)
	return res.StatusCode, string(text)
}

// findTrace waits for Jaeger to have a call to the number, and returns its trace's id.
func (s stack) findTrace(t *testing.T, called string) string {
	var found struct{ Data []struct{ TraceID string } }
	query := url.Values{"service": {"isthmus"}, "tag": {"call.called:" + called}}
	rig.Eventually(t, "the trace of the call to "+called, func() bool {
		_, body := get(s.jaeger+"/api/traces?"+query.Encode(), "")
		return json.Unmarshal([]byte(body), &found) == nil && len(found.Data) > 0
	})
	return found.Data[0].TraceID
}

// traceLinks returns those of the console's recent calls.
func (s stack) traceLinks(t *testing.T) (links string) {
	var recent struct{ Calls []struct{ ID string } }
	_, body := get(s.admin+"/api/history", demoToken)
	check(t, json.Unmarshal([]byte(body), &recent))
	for _, c := range recent.Calls {
		var call struct {
			TraceURL string `json:"trace_url"`
		}
		_, body := get(s.admin+"/api/history/"+c.ID, demoToken)
		check(t, json.Unmarshal([]byte(body), &call))
		links += call.TraceURL + "\n"
	}
	return links
}

func (s stack) phone(t *testing.T, user, transport string, hertz int) *rig.Phone {
	return rig.StartPhone(t, fmt.Sprintf("<sip:%s@%s;transport=%s>;auth_pass=demo-%[1]s", user, s.sip, transport), hertz)
}

func TestCompose(t *testing.T) {
	s := up(t)
	gateway := s.Container("gateway")

	t.Run("the image", func(t *testing.T) {
		equal(t, "the user", gateway.Inspect("{{.Config.User}}"), "65532:65532")
		contains(t, "the version", s.Do("exec", "-T", "gateway", "b2bua", "version"), stamp, "commit 0123456789ab")
		contains(t, "the trunks", s.Do("exec", "-T", "gateway", "b2bua", "ctl", "trunks"), "carrier", "exchange")
		image := gateway.Inspect("{{.Image}}")
		t.Log("its size in bytes:", rig.Docker(t, "inspect", "--format", "{{.Size}}", image))
		contains(t, "the demo", rig.Docker(t, "run", "--rm", "--network", "none", image, "demo", "--once"), demoPassed)
		rig.StartContainer(t, "--network", "none", "--health-interval", "1s", image).ExpectHealthy()
	})

	t.Run("only this host reaches it", func(t *testing.T) {
		for _, c := range []rig.Container{gateway, s.Container("jaeger")} {
			for line := range strings.Lines(rig.Docker(t, "port", c.Name)) {
				contains(t, "a published port", line, "-> 127.0.0.1:")
			}
		}
		status, _ := get(s.admin+"/api/calls", "")
		equal(t, "the status without the token", status, http.StatusUnauthorized)
	})

	for _, transport := range []string{"udp", "tcp"} {
		t.Run("a softphone calls each far end over "+transport, func(t *testing.T) {
			alice := s.phone(t, "alice", transport, tone)
			for _, number := range []string{"0701740605", "0846500412"} {
				alice.Do("dial " + number)
				alice.Expect("CALL_ESTABLISHED")
				alice.ExpectTone(tone)
				alice.Do("hangup")
				alice.Expect("CALL_CLOSED")
			}
			alice.Quit()
		})
	}

	t.Run("the console leads to the traces", func(t *testing.T) {
		contains(t, "the carrier's log", s.Do("logs", "carrier"), "701740605")
		contains(t, "the exchange's log", s.Do("logs", "exchange"), "846500412")
		status, page := get(s.admin+"/", demoToken)
		equal(t, "the console's status", status, http.StatusOK)
		contains(t, "the console", page, "<html")
		for _, called := range []string{"+46701740605", "+46846500412"} {
			contains(t, "the console's links", s.traceLinks(t), s.jaeger+"/trace/"+s.findTrace(t, called))
		}
	})

	t.Run("two softphones talk", func(t *testing.T) {
		alice, bob := s.phone(t, "alice", "udp", tone), s.phone(t, "bob", "udp", 700)
		alice.Do("dial 0846500402")
		bob.Expect("CALL_INCOMING")
		bob.Do("accept")
		alice.ExpectTone(700)
		bob.ExpectTone(tone)
		bob.Do("hangup")
		alice.Expect("CALL_CLOSED")
		alice.Quit()
		bob.Quit()
	})

	// The commands are those of docs/reference/installation.md.
	callsAlice := func(t *testing.T, args ...string) {
		alice := s.phone(t, "alice", "udp", tone)
		caller := rig.Start(t, s.Command(append(args, "--calling", "0701740605", "--hold", "10s", "0846500401")...))
		rig.Eventually(t, "Compose to start the call", func() bool { return strings.Contains(alice.Do("listcalls"), "INCOMING") })
		contains(t, "the caller", alice.Expect("CALL_INCOMING").PeerURI, "701740605")
		alice.Do("accept")
		if heard := alice.Heard(); heard < 390 || heard > 810 {
			t.Errorf("the softphone hears %d Hz, which is not the caller's", heard)
		}
		alice.Expect("CALL_CLOSED")
		caller.Wait()
		alice.Quit()
	}
	t.Run("the carrier calls a softphone", func(t *testing.T) {
		callsAlice(t, "exec", "-T", "carrier", "b2bua", "call", "--type", "sip-i", "--plan", "se", "--peer", "udp://gateway:5060")
	})
	t.Run("the exchange calls a softphone", func(t *testing.T) {
		s.Do("stop", "exchange")
		callsAlice(t, "run", "--rm", "-T", "exchange", "call", "-c", "/etc/isthmus/b2bua.yaml", "--trunk", "exchange", "--far-end", "--allow", s.subnet+".10")
		s.Do("start", "exchange")
		s.awaitCircuits(t)
	})

	s.Do("stop", "gateway")
	equal(t, "the gateway's exit status", gateway.Inspect("{{.State.ExitCode}}"), "0")
}
