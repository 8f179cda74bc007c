package demo

import (
	"cmp"
	"context"
	_ "embed" // for the configuration
	"errors"
	"net/netip"
	"slices"
	"strconv"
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
	vars    []string // pairs of a variable in the configuration and its value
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
	n.vars = []string{"$SIP", sipAddress.String(), "$ADMIN", adminAddress.String()}
	err = errors.Join(
		n.startPhone(ctx, "$PHONE", peer, &n.phone, false), n.startExchange(ctx, "$EXCHANGE", peer, "se"),
		n.startPhone(ctx, "$SYDNEY", peer, &n.sydney, true), n.startExchange(ctx, "$PERTH", peer, "au"),
		n.startM3UAExchange(), n.startE1Exchange(),
	)
	if err != nil {
		return err
	}
	cfg, err := config.Parse("gateway.yaml", []byte(strings.NewReplacer(n.vars...).Replace(configuration)))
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

// startPhone starts a phone on SIP or SIP-I. variable is the name of its address in the configuration.
func (n *network) startPhone(ctx context.Context, variable string, gateway sip.Endpoint, phone **simulator.Phone, sipI bool) error {
	link, err := simulator.ListenSIP(ctx, gateway, sipI)
	if err == nil {
		*phone, err = simulator.StartPhone(link)
	}
	if err == nil {
		n.vars, n.stops = append(n.vars, variable, link.String()), append(n.stops, (*phone).Shutdown)
	}
	return err
}

// startExchange starts an exchange on SIP-I. variable is the name of its address in the configuration.
func (n *network) startExchange(ctx context.Context, variable string, gateway sip.Endpoint, country string) error {
	link, err := simulator.ListenSIP(ctx, gateway, true)
	if err != nil {
		return err
	}
	n.vars = append(n.vars, variable, link.String())
	return n.answerOn(link, country)
}

// startM3UAExchange starts an exchange on M3UA. It uses TCP, since few hosts have SCTP.
func (n *network) startM3UAExchange() error {
	link, err := simulator.ListenM3UA("tcp://127.0.0.1:0")
	if err == nil {
		err = n.answerOn(link, "se")
	}
	if err == nil {
		n.vars = append(n.vars, "$M3UA", link.URL(), "$BASE_PORT", strconv.Itoa(int(link.BasePort())))
	}
	return err
}

// startE1Exchange starts an exchange on an emulated E1. Its link aligns while the demo's other calls are placed.
func (n *network) startE1Exchange() error {
	near, nearErr := freeAddress(0)
	far, farErr := freeAddress(0)
	if err := cmp.Or(nearErr, farErr); err != nil {
		return err
	}
	link, err := simulator.OpenE1(far, near)
	if err != nil {
		return err
	}
	n.vars = append(n.vars, "$SPAN_NEAR", near.String(), "$SPAN_FAR", far.String())
	return n.answerOn(link, "se")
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
