package demo

import (
	"context"
	_ "embed" // for the configuration
	"errors"
	"net/netip"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/gateway"
	"github.com/isthmus/isthmus/internal/report/ladder"
	"github.com/isthmus/isthmus/internal/report/ledger"
	"github.com/isthmus/isthmus/internal/tool/simulator"
	"github.com/isthmus/isthmus/numberfmt"
	"github.com/isthmus/isthmus/sip"
)

//go:embed gateway.yaml
var gatewayYAML string

const (
	busyNumber = "+46846500417"
	ringTime   = 200 * time.Millisecond
	// maxUnshown bounds the calls that wait to be printed on a slow terminal.
	maxUnshown = 64
)

// network is the running demo.
type network struct {
	phone   *simulator.Phone
	sydney  *simulator.Phone // an exchange that speaks G500:2002
	gateway *gateway.Gateway
	user    sip.User // the account for a real softphone
	stops   []func(context.Context) error

	arrivals chan simulator.Arrival // the calls that the exchanges have received
	ladders  chan ladder.Call       // the calls that have ended at the gateway
	unshown  atomic.Int64           // the number of ladders that did not fit the channel
}

// startNetwork starts the gateway and the simulators. It tries again if another program
// takes a port between its choice and its use.
func startNetwork(ctx context.Context, o Options, configuration string) (n *network, err error) {
	const attempts = 5
	for range attempts {
		n = &network{arrivals: make(chan simulator.Arrival, maxUnshown), ladders: make(chan ladder.Call, maxUnshown)}
		if err = n.start(ctx, o, configuration); err == nil {
			return n, nil
		}
		if err = errors.Join(err, n.shutdown(ctx)); !errors.Is(err, syscall.EADDRINUSE) {
			break
		}
	}
	return nil, err
}

func (n *network) start(ctx context.Context, o Options, configuration string) error {
	// The simulators must know the gateway's port, and the gateway theirs.
	sipAddress, err := freeAddress(o.SIPPort)
	if err != nil {
		return err
	}
	adminAddress := netip.AddrPortFrom(sipAddress.Addr(), o.AdminPort)
	if _, err := probe(o.AdminPort); err != nil {
		adminAddress = netip.AddrPortFrom(sipAddress.Addr(), 0)
	}
	peer := sip.Endpoint{Transport: sip.UDP, Host: sipAddress.Addr().String(), Port: sipAddress.Port()}
	phone, err := n.startPhone(ctx, peer, &n.phone, false)
	if err != nil {
		return err
	}
	exchange, err := n.startExchange(ctx, peer, "se")
	if err != nil {
		return err
	}
	if configuration, err = n.startEditions(ctx, peer, configuration); err != nil {
		return err
	}
	if configuration, err = n.startM3UAExchange(configuration); err != nil {
		return err
	}
	if configuration, err = n.startE1Exchange(configuration); err != nil {
		return err
	}

	cfg, err := config.Parse("gateway.yaml", []byte(strings.NewReplacer(
		"$SIP", sipAddress.String(), "$ADMIN", adminAddress.String(), "$PHONE", phone.String(), "$EXCHANGE", exchange.String(),
	).Replace(configuration)))
	if err != nil {
		return err
	}
	cfg.Tracing.OTLP, n.user = o.OTLP, cfg.Trunks[0].Users[0]
	n.gateway, err = gateway.Start(ctx, cfg, gateway.Options{Logger: o.Logger, Followers: []ledger.Follower{ladder.Follower(func(c ladder.Call) {
		if !trySend(n.ladders, c) {
			n.unshown.Add(1)
		}
	})}})
	if err != nil {
		return err
	}
	n.stops = append(n.stops, n.gateway.Shutdown)
	return nil
}

func (n *network) startPhone(ctx context.Context, gateway sip.Endpoint, phone **simulator.Phone, encapsulate bool) (sip.Endpoint, error) {
	link, err := simulator.ListenSIP(ctx, gateway, encapsulate)
	if err == nil {
		*phone, err = simulator.StartPhone(link)
	}
	if err != nil {
		return sip.Endpoint{}, err
	}
	n.stops = append(n.stops, (*phone).Shutdown)
	return link.Endpoint(), nil
}

func (n *network) startExchange(ctx context.Context, gateway sip.Endpoint, country string) (sip.Endpoint, error) {
	link, err := simulator.ListenSIP(ctx, gateway, true)
	if err != nil {
		return sip.Endpoint{}, err
	}
	return link.Endpoint(), n.answerOn(link, country)
}

// answerOn starts an exchange with a country's number plan. The exchange closes the link when it stops.
func (n *network) answerOn(link simulator.Link, country string) error {
	plan, err := numberfmt.Lookup(country)
	if err != nil {
		return errors.Join(err, link.Close())
	}
	exchange, err := simulator.StartExchange(link, simulator.ExchangeConfig{
		Plan: plan, Busy: []string{busyNumber}, Ring: ringTime,
		Arrived: func(a simulator.Arrival) { trySend(n.arrivals, a) },
	})
	if err == nil {
		n.stops = append(n.stops, exchange.Shutdown)
	}
	return err
}

// shutdown stops the gateway first, so that the simulators confirm its releases.
func (n *network) shutdown(ctx context.Context) (err error) {
	for _, stop := range slices.Backward(n.stops) {
		err = errors.Join(err, stop(ctx))
	}
	return err
}

// trySend sends without waiting, and reports whether there was room.
func trySend[T any](to chan<- T, value T) bool {
	select {
	case to <- value:
		return true
	default:
		return false
	}
}
