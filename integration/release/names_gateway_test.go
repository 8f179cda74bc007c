package release

import (
	"io"
	"net/http"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

// everyTrunkConfig has each kind of trunk, so that each metric has a series. Its E1
// trunks face each other. Nothing listens at the addresses of NATS and the STP.
const everyTrunkConfig = `
cluster: {node: a, servers: ["nats://{{.NATS}}"], secret: what-every-node-knows}
records: {path: "{{.Records}}"}
spans:
  north: {type: cesopsn, {{.North}}, timeslots: 16, frames: 80, alarm_after: 10s}
  south: {type: cesopsn, {{.South}}, timeslots: 16, frames: 80, alarm_after: 10s}
x-circuits: &circuits {circuits: 1-3, bearer: {type: static, address: 127.0.0.1, base_port: 30000}, numbers: {plan: se}}
trunks:
  phones: {numbers: {plan: se, area_code: "8", origin: "274"}, users: {alice: {password: hemligt, number: "08-465 004 01"}}}
  carrier: {type: sip-i, peers: "{{.Carrier}}", numbers: {plan: se}}
  north: {<<: *circuits, type: e1, links: [north], opc: 1, dpc: 2, hunt: ascending, timers: {mtp2: {t7: 2s}}}
  south: {<<: *circuits, type: e1, links: [south], opc: 2, dpc: 1, timers: {mtp2: {t7: 2s}}}
  stp: {<<: *circuits, type: m3ua, peers: "tcp://{{.STP}}", opc: 3, dpc: 4}
routes:
  - {from: phones, to: [stp, north]}
  - {from: south, to: carrier}
`

// adminClient notes the routes that a gateway serves, and the fields of its answers.
type adminClient struct {
	t     *testing.T
	url   string
	names []string
}

var (
	wildcard   = regexp.MustCompile(`\{\w+\}`)
	metricType = regexp.MustCompile(`(?m)^# TYPE (isthmus_\w+ \w+)$`)
	series     = regexp.MustCompile(`(?m)^(isthmus_\w+)\{(.*)\}`)
	labelName  = regexp.MustCompile(`(\w+)="`)
)

// gatewayNames lists the routes, the metrics and the JSON fields of a gateway that has carried a call.
func gatewayNames(t *testing.T) []string {
	g, wire, records := rig.NewGateway(t), rig.NewPseudowire(t), filepath.Join(t.TempDir(), "calls.jsonl")
	phone, carrier := g.Peer("udp", "127.0.0.2"), g.Peer("udp", "127.0.0.1")
	g.Start(everyTrunkConfig, rig.Vars{
		"NATS": rig.FreeAddress(t).String(), "STP": rig.FreeAddress(t).String(), "Records": records,
		"North": wire.Ends[0], "South": wire.Ends[1], "Carrier": carrier.URL(),
	})
	g.ExpectCircuitsIdle("north", "south")
	c := &adminClient{t: t, url: "http://" + string(regexp.MustCompile(`admin: \{listen: "(.*)"`).FindSubmatch(readFile(t, g.Config))[1])}

	phone.Register("alice", "hemligt")
	caller := phone.Dialog(phone.Login(phone.NewRequest("INVITE", "0701740605", audio, fromAlice), "alice", "hemligt"))
	called := carrier.Accept()
	called.Respond(180, siptest.ISUP(acm))
	caller.Expect("180")
	called.Respond(200, audio, siptest.ISUP(anm))
	caller.Expect("200")
	caller.Ack()
	called.Expect("ACK")

	c.request("POST /api/trunks/{name}/circuits/block?circuits=3", "north")
	for _, route := range []string{"/", "/healthz", "/readyz", "/api/status", "/api/trunks", "/api/nodes"} {
		c.request("GET " + route)
	}
	c.request("GET /api/explain?from=phones&user=alice&dialled=112")
	c.request("GET /api/explain?from=phones&user=alice&dialled=0")
	_, refusal := g.Get("/api/trunks/none")
	c.names = append(c.names, jsonFields(t, "API error", refusal)...)
	c.request("GET /api/trunks/{name}", "carrier")
	c.request("GET /api/trunks/{name}/circuits", "north")
	for _, action := range []string{"circuits/unblock?circuits=3", "circuits/reset?circuits=3", "drain", "undrain"} {
		c.request("POST /api/trunks/{name}/"+action, "north")
	}
	c.request("POST /api/reload")
	id := regexp.MustCompile(`"id":"(\w+)"`).FindStringSubmatch(c.request("GET /api/calls"))[1]
	c.request("DELETE /api/calls/{id}?cause=31", id)
	caller.Confirm("BYE")
	called.Confirm("BYE")
	g.ExpectIdle()
	c.request("GET /api/history")
	c.request("GET /api/history?limit=1")
	c.request("GET /api/history/{id}", id)
	c.request("GET /api/history/{id}/pcap", id)
	c.noteMetrics()
	g.Stop()
	return append(c.names, jsonFields(t, "call record", string(readFile(t, records)))...)
}

// request fills a route's wildcard with the value, and returns the body of its 200.
func (c *adminClient) request(route string, value ...string) string {
	c.t.Helper()
	method, target, _ := strings.Cut(wildcard.ReplaceAllString(route, strings.Join(value, "")), " ")
	req, err := http.NewRequest(method, c.url+target, nil)
	check(c.t, err)
	res, err := (&http.Client{Timeout: time.Minute}).Do(req)
	check(c.t, err)
	defer res.Body.Close()
	body, err := io.ReadAll(res.Body)
	if err != nil || res.StatusCode != http.StatusOK {
		c.t.Fatalf("%s gives %s, %v: %s", route, res.Status, err, body)
	}
	route, _, _ = strings.Cut(route, "?")
	c.names = append(c.names, "route "+route)
	if strings.HasPrefix(res.Header.Get("Content-Type"), "application/json") {
		c.names = append(c.names, jsonFields(c.t, route, strings.ReplaceAll(string(body), "\n", ""))...)
	}
	return string(body)
}

func (c *adminClient) noteMetrics() {
	text := c.request("GET /metrics")
	for _, metric := range metricType.FindAllStringSubmatch(text, -1) {
		c.names = append(c.names, "metric "+metric[1])
	}
	for _, s := range series.FindAllStringSubmatch(text, -1) {
		for _, label := range labelName.FindAllStringSubmatch(s[2], -1) {
			c.names = append(c.names, "metric "+s[1]+" has the label "+label[1])
		}
	}
}
