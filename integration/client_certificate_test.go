package integration

import (
	"crypto/tls"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/isthmus/isthmus/integration/internal/rig"
	"github.com/isthmus/isthmus/internal/test/siptest"
)

const mutualConfig = softphoneConfig + "  - {from: partner, to: [phones]}\n"

// withPartner adds a trunk whose peer is at 127.0.0.7, with these keys of tls.
func withPartner(keys string) string {
	return strings.Replace(mutualConfig, "routes:", "  partner: {peers: [\"tls://127.0.0.7:5061\"], numbers: {plan: se}, tls: {"+keys+"}}\nroutes:", 1)
}

// countAsks has a client show its certificate, and count how often it is asked for that.
func countAsks(config *tls.Config) *atomic.Int32 {
	asks := new(atomic.Int32)
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		asks.Add(1)
		return &config.Certificates[0], nil
	}
	return asks
}

func TestWhoIsAskedForACertificate(t *testing.T) {
	t.Parallel()
	p := newPKI(t)
	general := p.ours.Issue("DNS:phones.example.net,IP:127.0.0.1")
	names := "ca: " + p.theirs.File + ", names: sbc.example.com"
	clients := []struct{ host, serverName string }{
		{"127.0.0.4", "phones.example.net"}, {"127.0.0.7", "phones.example.net"}, {"127.0.0.4", "127.0.0.1"},
	}
	for name, c := range map[string]struct {
		keys  string
		asked [3]int32 // of each client
	}{
		"no trunk has names":                {p.gateway.Keys(), [3]int32{0, 0, 0}},
		"the trunk shares the certificate":  {names, [3]int32{1, 1, 1}},
		"the trunk's is for a client alone": {p.ours.IssueClient().Keys() + ", " + names, [3]int32{1, 1, 1}},
		"the trunk has its own server name": {p.gateway.Keys() + ", " + names, [3]int32{0, 1, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			g := rig.NewGateway(t)
			listener := g.AlsoListen("tls", "127.0.0.1")
			g.SIPKeys = "tls: {" + general.Keys() + "}"
			g.Start(withPartner(c.keys), rig.Vars{"Carrier": g.Peer("udp", "127.0.0.3").URL()})
			for i, client := range clients {
				config := p.ours.Config(p.carrier, client.serverName)
				asks := countAsks(config)
				g.TLSPeer(client.host, listener, config).Ping()
				equal(t, "requests to "+client.host+" for "+client.serverName, asks.Load(), c.asked[i])
			}
		})
	}
}

func TestReloadChangesWhoIsAskedForACertificate(t *testing.T) {
	t.Parallel()
	g, p := rig.NewGateway(t), newPKI(t)
	listener := g.AlsoListen("tls", "127.0.0.1")
	g.SIPKeys = "tls: {" + p.gateway.Keys() + "}"
	without := "ca: " + p.theirs.File + "}"
	with := "names: sbc.example.com, " + without
	g.Start(withPartner(strings.TrimSuffix(without, "}")), rig.Vars{"Carrier": g.Peer("udp", "127.0.0.3").URL()})

	config := p.ours.Config(p.carrier, "gw.example.net")
	config.ClientSessionCache = tls.NewLRUClientSessionCache(1)
	asks, partner := countAsks(config), g.TLSPeer("127.0.0.8", listener, config)
	phone := g.TLSPeer(phoneHost, listener, p.ours.Config(p.ours.IssueClient(), "gw.example.net"))
	phone.Register("alice", "hemligt")
	equal(t, "the status of a stranger's OPTIONS", partner.Ping().Status(), 403)

	g.Reload(without, with)
	siptest.Eventually(t, "the gateway closes the connection", func() bool { return partner.Connections() == 0 })
	equal(t, "the status once the certificate counts", partner.Ping().Status(), 200)
	equal(t, "the status on the phone's first connection", phone.Ping().Status(), 200)
	partner.Disconnect()
	equal(t, "the status in a resumed session", partner.Ping().Status(), 200)
	equal(t, "requests for the certificate", asks.Load(), 1)

	g.Reload(with, without)
	partner.Disconnect()
	equal(t, "the status once it counts no longer", partner.Ping().Status(), 403)
	equal(t, "requests for the certificate", asks.Load(), 1)
}
