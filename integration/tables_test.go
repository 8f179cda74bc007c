package integration

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const tablesConfig = `
trunks:
  office:
    peers: ["{{.Office}}"]
    trusted: true
    numbers: {plan: se}
    tables: {portability: "{{.Ported}}", callers: "{{.Callers}}"}
  transit: {type: sip-i, peers: ["{{.Transit}}"], numbers: {plan: se}}
  north: {type: sip-i, peers: ["{{.North}}"], numbers: {plan: se}}
routes:
  - {from: office, to: transit}
  - {from: office, rn: 221, to: north}
`

func TestTablesOnLiveCalls(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	save := func(name, text string) string {
		path := filepath.Join(folder, name)
		equal(t, "error", os.WriteFile(path, []byte(text), 0o600), nil)
		return path
	}
	g := rig.NewGateway(t)
	office, transit, north := g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1"), g.Peer("udp", "127.0.0.1")
	g.Start(tablesConfig, rig.Vars{
		"Office": office.URL(), "Transit": transit.URL(), "North": north.URL(),
		"Ported":  save("ported.csv", "\ufeffNumber;RN\r\n070-174 06 05;220\r\n"),
		"Callers": save("callers.csv", "prefix,origin\n*,274\n031,480\n"),
	})
	// leaves checks the IAM's Called Party Number, written out from Q.763 3.9.
	leaves := func(caller, dialled string, carrier *siptest.Peer, called string) {
		t.Helper()
		a := office.Invite(dialled, audio, siptest.Header("P-Asserted-Identity", "<tel:"+caller+">"))
		b := carrier.Accept()
		if iam := b.Invite.ISUP(); !strings.Contains(iam, called) {
			t.Errorf("%s left as %s, want %s in it", dialled, iam, called)
		}
		busy(a, b)
	}
	const stockholm, gothenburg = "+46846500412", "+46313900612"

	leaves(stockholm, "0701740605", transit, "08 08 10 22 70 10 47 60 50") // nature 8, 220 701740605
	leaves(stockholm, "0701740606", transit, "07 83 10 07 71 04 06 06")    // national, 701740606
	leaves(stockholm, "112", transit, "07 83 10 73 19 21 72 04")           // 379 112 274
	leaves(gothenburg, "112", transit, "07 83 10 73 19 21 84 00")          // 379 112 480

	talking := office.Invite("0701740605", audio)
	answered := connect(talking, transit)
	save("ported.csv", "0701740605,221\n")
	g.Hangup()
	g.Expect(`"configuration reloaded"`)
	leaves(stockholm, "0701740605", north, "08 08 10 22 71 10 47 60 50")

	save("ported.csv", "0701740605,222\n4.67017E+10,222\n")
	save("callers.csv", "*,275\n")
	g.Hangup()
	why := fmt.Sprint(g.ExpectLog("reload refused: the old configuration stays in force")["error"])
	equal(t, "the log names the line: "+why, strings.Contains(why, `ported.csv:2:1: "4.67017E+10"`), true)
	leaves(stockholm, "0701740605", north, "08 08 10 22 71 10 47 60 50")
	leaves(gothenburg, "112", transit, "07 83 10 73 19 21 84 00") // the good file waits with the bad one

	talking.Request("BYE") // the call has outlasted both reloads
	talking.Expect("200 BYE")
	answered.Confirm("BYE", siptest.ISUP(rlc))
}
