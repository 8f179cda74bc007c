package simulator

import (
	"cmp"
	"context"
	"net/netip"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/interwork"
	"github.com/isthmus/isthmus/sip"
)

// SIPLink is a Link over SIP or SIP-I.
type SIPLink struct {
	server *sip.Server
	trunk  config.Trunk
	rtp    RTP
}

// ListenSIP opens a link to a peer, on a free port. With encapsulate it speaks SIP-I, and
// otherwise plain SIP as a softphone does. It leaves numbers unchanged.
func ListenSIP(ctx context.Context, peer sip.Endpoint, encapsulate bool) (*SIPLink, error) {
	trunk := sip.Trunk{Name: peerTrunk, Peers: []sip.Endpoint{peer}, Profile: interwork.Profile{ISUP: encapsulate, Trusted: encapsulate}}
	return End{Trunk: config.Trunk{Trunk: trunk}, SIP: config.SIP{Listen: []sip.Endpoint{ListenerFor(peer)}}}.openSIP(ctx)
}

func (e End) openSIP(ctx context.Context) (*SIPLink, error) {
	server, err := sip.Listen(ctx, sip.Config{
		Listen: e.SIP.Listen, Certificate: e.SIP.Certificate, DNS: e.SIP.DNS, Trunks: []sip.Trunk{e.Trunk.Trunk}, Logger: e.Logger,
	})
	if err != nil {
		return nil, err
	}
	l := &SIPLink{server, e.Trunk, e.RTP}
	own, _ := netip.ParseAddr(l.Endpoint().Host) // A listener's host is always an IP address.
	l.rtp.Address, l.rtp.Advertise = cmp.Or(l.rtp.Address, own), cmp.Or(l.rtp.Advertise, e.Trunk.Advertise.Addr())
	if peers := server.Peers(e.Trunk.Name); len(peers) > 0 && l.rtp.Address.IsUnspecified() {
		l.rtp.Advertise = cmp.Or(l.rtp.Advertise, sourceAddress(peers[0].Address.Host))
	}
	return l, nil
}

// Endpoint returns where the link listens.
func (l *SIPLink) Endpoint() sip.Endpoint { return l.server.Listeners()[0] }

// String implements Link.
func (l *SIPLink) String() string { return l.Endpoint().String() }

// Ready implements Link.
func (*SIPLink) Ready(context.Context) error { return nil }

// Close implements Link.
func (l *SIPLink) Close() error { return l.server.Close() }

func (l *SIPLink) describe() (call.Trunk, RTP) {
	return trunkOf(l.trunk, l.server.Dialer(l.trunk.Name)), l.rtp
}

func (l *SIPLink) serve(calls *call.Switch) error {
	l.server.Serve(calls)
	return nil
}
