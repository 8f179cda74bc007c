package console_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/isthmus/isthmus/internal/test/natstest"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

func clustered(name string, way *natstest.Way) string {
	return fmt.Sprintf("\ncluster: {node: %s, servers: [%s], lease: 2s, secret: what-both-nodes-know}\n", name, way.URL)
}

// putLease writes one for a node that does not exist.
func putLease(t *testing.T, way *natstest.Way, key, name, state string) {
	conn, err := nats.Connect(way.URL)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	lease, _ := json.Marshal(map[string]any{"name": name, "state": state, "lease_ms": 600_000, "started": "2026-01-02T03:04:05Z"})
	if _, err := conn.Request("$KV.isthmus_default.node."+key, lease, patience); err != nil {
		t.Fatal(err)
	}
}

// testNodes is given a gateway without a cluster.
func testNodes(b *browser, alone *rig) {
	b.visit(alone, "")
	b.see("main", "Trunks")
	b.count(".node", 0)

	server := natstest.Start(b.t)
	way := server.Way()
	r := start(b.t, "1", clustered("gw1", way))
	startGateway(b.t, "trunks: {office: {peers: "+r.office.URL()+"}}"+clustered("gw2", server.Way()))
	connect(r.office.Invite("0846500417", offer), r.carrier)
	siptest.Eventually(b.t, "the nodes know each other", func() bool { return len(getJSON[[]any](r, "api/nodes")) == 2 })
	r.phone.Register("alice", "correct-horse")
	b.visit(r, "")
	b.see("[data-key=phones]", "alice", "at gw1")
	b.see("[data-key='node gw1']", "This one", "Up", "1 would outlive it")
	b.see("[data-key='node gw2']", "Up", "0 would outlive it")

	const markup = `<img src=x onerror=alert(1)>`
	putLease(b.t, way, "X-1", markup, "constructor")
	putLease(b.t, way, "Y-1", "gw3", "lost")
	b.see("main", markup, "constructor")
	b.count("main img", 0)
	b.see("[data-key='node gw3']", "Lost")
	if *shots != "" {
		b.shoot("nodes-narrow", 400, 860)
		b.shoot("nodes-light", 1280, 800)
	}

	way.Cut()
	b.see("[data-key='node gw1']", "Cut off")
}
