package integration

import (
	"os"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

func edit(t *testing.T, path, old, replacement string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.Replace(string(text), old, replacement, 1)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestCtlReloads(t *testing.T) {
	s := startCtlScene(t)
	const extra = "  extra: {peers: udp://127.0.0.1:1}\n"
	edit(t, s.Config, "trunks:\n", "trunks:\n\t"+extra)
	contains(t, "a broken file", s.Ctl("reload").Refused(), s.Config+":8:1: the line is indented with a tab", "the old configuration stays")
	contains(t, "status", s.Ctl("status").Done(), "the last reload was refused")

	edit(t, s.Config, "\t", "")
	contains(t, "reload", s.Ctl("reload").Done(), "reloaded: ", "extra")
	contains(t, "trunks", s.Ctl("trunks").Done(), "\nextra sip ")
}

func TestCtlReloadChangesTheToken(t *testing.T) {
	t.Parallel()
	_, file, _ := runGuarded(t, "token: "+adminToken)
	old := []string{"ISTHMUS_ADMIN_TOKEN=" + adminToken}
	edit(t, file, adminToken, otherToken)
	if said := rig.StartCtl(t, old, "reload", "-c", file).Done(); strings.Contains(said, otherToken) {
		t.Errorf("the token shows in %q", said)
	}
	rig.StartCtl(t, nil, "status", "-c", file).Done()
	rig.StartCtl(t, old, "status", "-c", file).Refused()
}

func TestCtlReloadRenewsTheCertificate(t *testing.T) {
	t.Parallel()
	old, renewed := rig.NewCA(t), rig.NewCA(t)
	first, second := old.Issue("IP:127.0.0.1").Keys(), renewed.Issue("IP:127.0.0.1").Keys()
	_, file, url := runGuarded(t, "tls: {"+first+"}")
	edit(t, file, first, second)
	rig.StartCtl(t, nil, "reload", "--admin", url, "--ca", old.File).Done()
	edit(t, file, second, "")
	contains(t, "no TLS", rig.StartCtl(t, nil, "reload", "--admin", url, "--ca", renewed.File).Refused(), "admin.tls: turning TLS on or off needs a restart")
}
