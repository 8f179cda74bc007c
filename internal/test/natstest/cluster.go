package natstest

import (
	"fmt"
	"net"
	"strings"
	"testing"
)

// StartThree starts three servers that replicate to each other. They may not have a leader yet.
func StartThree(t testing.TB) (servers []*Server) {
	t.Helper()
	var routes []string
	var reserved []net.Listener
	for range 3 {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		reserved, routes = append(reserved, listener), append(routes, fmt.Sprintf(`"nats://%s"`, listener.Addr()))
	}
	for _, listener := range reserved {
		listener.Close()
	}
	for i, listener := range reserved {
		servers = append(servers, Start(t, fmt.Sprint("server_name: n", i),
			fmt.Sprintf(`cluster: {name: test, listen: "%s", routes: [%s]}`, listener.Addr(), strings.Join(routes, ", "))))
	}
	return servers
}
