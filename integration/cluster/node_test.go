package cluster

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
)

const (
	token      = "only-for-this-test"
	nodeConfig = `
cluster: {node: %[1]s, servers: [%[2]s]}
sip: {listen: ["udp://%[3]s:5060"]}
admin: {listen: "%[4]s:8080", token: ` + token + `}
records: {path: %[1]s.jsonl}
shutdown: {drain: 20s}
trunks:
  office: {type: sip, peers: ["udp://%[5]s"], trusted: true, numbers: {plan: se, area_code: "8", origin: "274"}}
  carrier: {type: sip-i, peers: ["udp://%[6]s"], numbers: {plan: se}}
routes:
  - {from: office, to: [carrier]}
`
	vrrpConfig = `
vrrp_instance sip {
	interface eth0
	virtual_router_id 1
	priority %d
	unicast_peer {
		%s
	}
	virtual_ipaddress {
		%s/24
	}
}
`
)

// node is a gateway. The first is named a.
type node struct {
	rig.Container
	site       *site
	name, addr string
	dead       bool
}

// addNode starts one, behind the dispatcher if there is that, and else on the floating address.
func (s *site) addNode() *node {
	s.t.Helper()
	i := len(s.nodes)
	n := &node{site: s, name: string(rune('a' + i)), addr: s.addr(firstNode + i)}
	listen, office, carrier := n.addr, s.addr(dispatcher)+":5060", s.addr(dispatcher)+":5062"
	if s.dispatcher == nil {
		listen, office, carrier = s.addr(floating), s.addr(officeHost)+":5060", s.addr(carrierHost)+":5060"
	}
	config := s.write(n.name+".yaml", fmt.Sprintf(nodeConfig, n.name, s.storeURLs(4222), listen, n.addr, office, carrier))
	n.Container = s.run(firstNode+i, "b2bua", "run", "-c", config)
	s.nodes = append(s.nodes, n)
	if s.dispatcher == nil {
		config := s.write(n.name+".vrrp", fmt.Sprintf(vrrpConfig, 200-i, s.addr(firstNode+1-i), listen))
		rig.Docker(s.t, "exec", "--detach", n.Name, "keepalived", "-nP", "-f", "/site/"+config, "-p", "/tmp/main.pid", "-r", "/tmp/vrrp.pid")
	}
	n.expectInService()
	return n
}

// expectInService waits until the dispatcher and all nodes count on this one.
func (n *node) expectInService() {
	s := n.site
	s.t.Helper()
	s.until(n.name+" is in service", func() bool {
		for _, other := range s.nodes {
			if !other.dead && !regexp.MustCompile(`"name":"`+n.name+`","self":\w+,"state":"up"`).MatchString(strings.Join(strings.Fields(other.get("/api/nodes")), "")) {
				return false
			}
		}
		return s.dispatcher == nil || n.isDispatchedTo()
	})
}

func (n *node) isDispatchedTo() bool {
	log, node := n.site.log(*n.site.dispatcher), "sip:"+n.addr+":5060"
	return strings.LastIndex(log, node+" is up") > strings.LastIndex(log, node+" is down")
}

var client = &http.Client{Timeout: 2 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

// get returns a page of the admin API, or nothing.
func (n *node) get(path string) string {
	request, err := http.NewRequest(http.MethodGet, "http://"+n.addr+":8080"+path, nil)
	check(n.site.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := client.Do(request)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	page, _ := io.ReadAll(response.Body) // a part will not have what is looked for
	return string(page)
}

// metric returns one of the cluster's, or -1.
func (n *node) metric(name string) int {
	_, rest, _ := strings.Cut(n.get("/metrics"), "\nisthmus_cluster_"+name+" ")
	line, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.Atoi(cmp.Or(line, "-1"))
	check(n.site.t, err)
	return value
}

func (n *node) hasStored() bool { return n.metric("in_touch") == 1 && n.metric("unsaved_calls") == 0 }

func (n *node) isIdle() bool { return strings.TrimSpace(n.get("/api/calls")) == "[]" }

func (n *node) expectResumed(calls int) {
	n.site.t.Helper()
	n.site.until(fmt.Sprint(n.name, " has resumed ", calls, " calls"), func() bool { return n.metric("resumed_calls_total") == calls })
}

// kill takes the node's address with it, as the loss of its host would.
func (n *node) kill() {
	n.site.signal(n.Container, "KILL")
	n.dead = true
	n.site.until(n.name+" is killed", func() bool { return n.site.exitStatus(n.Container) == "137" })
}

func (n *node) stop() {
	n.site.t.Helper()
	n.site.signal(n.Container, "TERM")
	equal(n.site.t, "the exit status of "+n.name, n.site.exitStatus(n.Container), "0")
}

// start follows stop.
func (n *node) start() {
	n.site.t.Helper()
	rig.Docker(n.site.t, "start", n.Name)
	n.expectInService()
}

// cut drops what the node and a range of hosts send each other, and tells neither.
func (n *node) cut(first, last int) {
	hosts := n.site.addr(first) + "-" + n.site.addr(last)
	n.Exec("nft", "-f", n.site.write("cut.nft", fmt.Sprintf(`
table netdev cut {
	chain in { type filter hook ingress device eth0 priority 0; ip saddr %[1]s drop; }
}
table ip cut {
	chain out { type filter hook output priority 0; ip daddr %[1]s drop; }
}
`, hosts)))
}

func (n *node) mend() { n.Exec("nft", "flush", "ruleset") }
