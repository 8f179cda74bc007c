package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

const adminToken, otherToken = "0123456789abcdef", "fedcba9876543210"

func savedFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// runGuarded starts a gateway with further keys of admin, and returns its file and its URL.
func runGuarded(t *testing.T, keys string) (_ *rig.Process, file, url string) {
	t.Helper()
	file = savedFile(t, fmt.Sprintf("sip: {listen: udp://127.0.0.1:0}\nadmin: {listen: %s, %s}", rig.FreeAddress(t), keys))
	cmd := rig.B2BUA(t, "run", "-c", file)
	cmd.Env = append(cmd.Env, "GATEWAY_TOKEN="+adminToken)
	gateway := rig.Start(t, cmd)
	return gateway, file, gateway.Expect(`admin=(\S+)`)[1]
}

func TestCtlAndTheToken(t *testing.T) {
	t.Parallel()
	gateway, file, url := runGuarded(t, "token_env: GATEWAY_TOKEN")
	ctl := func(env string, args ...string) *rig.Ctl { return rig.StartCtl(t, strings.Fields(env), args...) }
	ctl("GATEWAY_TOKEN="+adminToken, "status", "-c", file).Done()
	ctl("ISTHMUS_ADMIN_TOKEN="+adminToken, "status", "--admin", url).Done()
	ctl("", "status", "--admin", url, "--token-file", savedFile(t, adminToken+"\r\n")).Done()
	contains(t, "no token", ctl("", "status", "--admin", url).Refused(), "needs its token: give -c FILE")
	contains(t, "no variable", ctl("", "status", "-c", file).Refused(), "GATEWAY_TOKEN is not set")
	contains(t, "a wrong token", ctl("ISTHMUS_ADMIN_TOKEN="+otherToken, "reload", "-c", file).Refused(), "refuses the token from ISTHMUS_ADMIN_TOKEN")

	gateway.Stop()
	contains(t, "no gateway", ctl("", "status", "-c", file).Refused(), "nothing listens at "+url)
	if log := gateway.Output(); strings.Contains(log, adminToken) || strings.Contains(log, otherToken) {
		t.Error("a token is in the log")
	}
}

func TestCtlOverTLS(t *testing.T) {
	t.Parallel()
	ca := rig.NewCA(t)
	_, file, url := runGuarded(t, "tls: {"+ca.Issue("DNS:gateway.example,IP:127.0.0.1").Keys()+"}")
	contains(t, "status", rig.StartCtl(t, nil, "status", "-c", file).Done(), "gateway https://127.0.0.1:")
	rig.StartCtl(t, nil, "status", "--admin", url, "--ca", ca.File).Done()
	contains(t, "no authority", rig.StartCtl(t, nil, "status", "--admin", url).Refused(), "is not trusted")
	contains(t, "no TLS", rig.StartCtl(t, nil, "status", "--admin", strings.TrimPrefix(url, "https://")).Refused(), "wants TLS")
}
