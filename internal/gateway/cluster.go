package gateway

import (
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/cluster"
	"github.com/isthmus/isthmus/internal/operator/admin"
	"github.com/isthmus/isthmus/internal/report/cdr"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/sip"
)

// member is the gateway's place in a cluster. Without one, its methods do nothing.
type member struct {
	node *cluster.Node
	link *cluster.Link
}

func newMember(c *cluster.Config, accounts *ledger.Ledger, log *slog.Logger) member {
	if c == nil {
		return member{}
	}
	node := cluster.New(*c, accounts, log)
	return member{node, node.NewLink()}
}

func (m member) serveNodes(w http.ResponseWriter, _ *http.Request) {
	nodes := []cluster.Member{}
	if m.node != nil {
		nodes = m.node.Members()
	}
	admin.WriteJSON(w, nodes)
}

func (m member) stats() *cluster.Stats {
	if m.node == nil {
		return nil
	}
	return new(m.node.Stats())
}

func (m member) keeper() call.Keeper {
	if m.node == nil {
		return nil
	}
	return m.node
}

func (m member) resumed() func() time.Time {
	if m.node == nil {
		return nil
	}
	return m.node.Resumed
}

func (m member) sipCluster() sip.Cluster {
	if m.node == nil {
		return nil
	}
	return m.link
}

func (m member) settle(records *cdr.Pending) {
	if m.node != nil {
		m.node.Settle(records)
	}
}

func (m member) renew(c *cluster.Config) {
	if m.node != nil {
		m.node.Renew(*c)
	}
}

func (m member) join(calls *call.Switch, dialogs *sip.Server, circuits cluster.Circuits) error {
	if m.node == nil {
		return nil
	}
	m.node.Share(circuits)
	if err := m.node.Join(calls, dialogs, circuits); err != nil {
		return err
	}
	return m.link.Open(dialogs)
}

// handOver runs beside a drain, and returns what waits for it.
func (m member) handOver(ctx context.Context) (wait func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if m.node != nil {
			m.node.HandOver(ctx)
		}
	}()
	return func() { <-done }
}

func (m member) leave(ctx context.Context) {
	if m.node != nil {
		m.node.Leave(ctx)
	}
}

func (m member) close() {
	if m.node != nil {
		m.link.Close()
	}
}
