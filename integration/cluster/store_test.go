package cluster

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const storeConfig = `
server_name: "%d"
jetstream: {store_dir: /tmp}
cluster: {name: test, port: 6222, routes: [%s]}
`

func (s *site) storeURLs(port int) string {
	return fmt.Sprintf(`nats://%s:%d, nats://%s:%[2]d, nats://%[4]s:%[2]d`, s.addr(firstStore), port, s.addr(firstStore+1), s.addr(firstStore+2))
}

func (s *site) startStores() {
	for i := range 3 {
		config := s.write(fmt.Sprint("nats", i, ".conf"), fmt.Sprintf(storeConfig, i, s.storeURLs(6222)))
		s.stores = append(s.stores, s.run(firstStore+i, "nats-server", "-c", config))
	}
}

// storeLeader returns which server leads the cluster's stream, or -1.
func (s *site) storeLeader() int {
	conn, err := nats.Connect(s.storeURLs(4222), nats.Timeout(time.Second))
	check(s.t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	check(s.t, err)
	ctx, cancel := context.WithTimeout(s.t.Context(), time.Second)
	defer cancel()
	stream, err := js.Stream(ctx, "KV_isthmus_default")
	if err != nil || stream.CachedInfo().Cluster.Leader == "" {
		return -1
	}
	return strings.Index("012", stream.CachedInfo().Cluster.Leader)
}
