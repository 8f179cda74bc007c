package soak

import (
	"fmt"
	"os"
	"strings"

	"github.com/isthmus/isthmus/internal/test/siptest"
)

// round is the seconds in which each kind of trouble comes once.
const round = 50

type line interface {
	Cut()
	Mend()
}

// trouble reloads the gateway, cuts its links, and has a phone come and go.
type trouble struct {
	*network
	original               string // the configuration
	applied, refused, cuts int
}

// cause does what is due in a second of the run.
func (t *trouble) cause(second int) {
	switch second % round {
	case 2:
		t.cut(t.north) // a changeover
	case 12:
		t.cut(t.association)
	case 22:
		t.cut(t.toOffice, t.fromOffice)
	case 32:
		t.cut(t.north, t.south)
	case 6, 14, 23, 36:
		t.mend()
	}
	switch second % 10 {
	case 0: // a trunk, a route and a user that no earlier file had
		name := fmt.Sprint("guest", t.applied)
		t.reload(true, "  # more trunks\nroutes:\n", fmt.Sprintf("  %[1]s: {users: {%[1]s: {password: soak}}}\nroutes:\n  - {from: %[1]s, to: office}\n", name))
	case 2:
		t.reload(false, "to: office", "to: nowhere")
	case 4:
		t.reload(false, "opc: 1", "opc: 9") // valid, but it needs a restart
	case 6:
		t.reload(true, "", "")
	case 3:
		t.visitor.Register("visitor", "soak")
	case 8:
		t.visitor.Register("visitor", "soak", siptest.Header("Expires", "0"))
	}
	t.north.Forget()
	t.south.Forget()
}

func (t *trouble) cut(lines ...line) {
	t.cuts++
	for _, l := range lines {
		l.Cut()
	}
}

func (t *trouble) mend() {
	for _, l := range []line{t.north, t.south, t.association, t.toOffice, t.fromOffice} {
		l.Mend()
	}
}

// reload has the gateway read its original file with one change.
func (t *trouble) reload(good bool, from, to string) {
	if t.original == "" {
		text, err := os.ReadFile(t.Config)
		check(t.t, err)
		t.original = string(text)
	}
	check(t.t, os.WriteFile(t.Config, []byte(strings.Replace(t.original, from, to, 1)), 0o600))
	count, result := &t.refused, "refused"
	if good {
		count, result = &t.applied, "applied"
	}
	*count++
	t.Hangup()
	t.ExpectMetrics(fmt.Sprintf("reloads_total{result=%q} %d", result, *count))
}
