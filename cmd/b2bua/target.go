package main

import (
	"errors"
	"io"
	"log/slog"
	"net/netip"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/isthmus/isthmus/internal/config"
	"github.com/isthmus/isthmus/internal/media/relay"
	"github.com/isthmus/isthmus/internal/report/telemetry"
	"github.com/isthmus/isthmus/internal/tool/testcall"
	"github.com/isthmus/isthmus/numberfmt"
)

// targetHelp is the part of the help that the commands "call" and "answer" share.
const targetHelp = `
With -c and --trunk, the command takes the gateway's place on a trunk of any type, to test a carrier
or an exchange. With --far-end as well, it plays that trunk's peer, to test the gateway. To reach a
SIP or SIP-I peer, --peer is enough and no file is needed.

On an m3ua or e1 trunk it RESETS ITS CIRCUITS at start-up, which ends any call on them. In the
gateway's place it therefore needs --circuits, and sends nothing about the others. It also needs
the trunk's signalling to itself, so do not run it there while the gateway serves that trunk.`

// addTargetFlags adds the flags that choose an end of a trunk, and returns a function
// that runs a tool at that end.
func addTargetFlags(cmd *cobra.Command, t *testcall.Target) func(tool func(out, notes io.Writer) error) error {
	var path string
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&path, "config", "c", "", "a gateway's configuration `FILE`")
	f.StringVar(&t.Trunk, "trunk", "", "the `NAME` of the trunk in that file")
	f.BoolVar(&t.FarEnd, "far-end", false, "play the trunk's peer, toward the gateway")
	f.StringVar(&t.Circuits, "circuits", "", "the `LIST` of circuits to reset and use, such as 30-31")
	f.StringVar(&t.Peer, "peer", "", "the `URL` of the other end")
	f.StringVar(&t.Listen, "listen", "", "the `URL` of this end")
	f.Func("allow", "a `NETWORK` from which M3UA may connect; may be repeated (default: loopback)", func(text string) error {
		network, err := parseNetwork(text)
		t.Allow = append(t.Allow, network)
		return err
	})
	f.Func("type", "without a file, the trunk's `TYPE`: sip (default) or sip-i", func(text string) error {
		t.Encapsulate = text == string(config.TypeSIPI)
		if !t.Encapsulate && text != string(config.TypeSIP) {
			return errors.New("want sip or sip-i; any other type needs -c and --trunk")
		}
		return nil
	})
	f.Func("plan", "without a file, the number `PLAN`: "+strings.Join(numberfmt.Names(), ", "), func(text string) (err error) {
		t.Plan, err = numberfmt.Lookup(text)
		return err
	})
	f.Func("set", "a number setting, as `KEY=VALUE`; may be repeated", func(text string) error {
		key, value, _ := strings.Cut(text, "=")
		return t.Numbers.Set(key, value)
	})
	f.TextVar(&t.RTP.Address, "rtp", netip.Addr{}, "the `IP` address to bind for media (default: the one that faces the trunk)")
	f.Func("rtp-ports", "the `RANGE` of ports for media, such as 30000-30099 (default: any)", func(text string) (err error) {
		t.RTP.Ports, err = parsePortRange(text)
		return err
	})
	f.TextVar(&t.RTP.Advertise, "advertise", netip.Addr{}, "the `IP` address that SDP names, behind NAT")
	cobra.CheckErr(cmd.MarkFlagFilename("config", "yaml", "yml"))
	cmd.MarkFlagsRequiredTogether("config", "trunk")
	cmd.MarkFlagsMutuallyExclusive("config", "type")
	cmd.MarkFlagsMutuallyExclusive("config", "plan")

	check := cmd.PreRunE
	cmd.PreRunE = func(cmd *cobra.Command, args []string) error {
		if t.FarEnd && path == "" {
			return errors.New("--far-end needs -c and --trunk")
		}
		return check(cmd, args)
	}
	return func(tool func(out, notes io.Writer) error) (err error) {
		if path != "" {
			if t.Config, err = loadConfig(path, cmd.ErrOrStderr()); err != nil {
				return err
			}
		}
		log, flush := telemetry.NewLogger(cmd.ErrOrStderr(), slog.LevelWarn, false)
		defer flush()
		t.Logger = log
		return listProblems(path, tool(cmd.OutOrStdout(), cmd.ErrOrStderr()), cmd.ErrOrStderr())
	}
}

func parseNetwork(text string) (netip.Prefix, error) {
	if ip, err := netip.ParseAddr(text); err == nil {
		return ip.Prefix(ip.BitLen())
	}
	network, err := netip.ParsePrefix(text)
	if err != nil {
		return network, errors.New("want an IP address or a network, such as 192.0.2.0/24")
	}
	return network.Masked(), nil
}

func parsePortRange(text string) (relay.Ports, error) {
	from, to, _ := strings.Cut(text, "-")
	first, _ := strconv.ParseUint(from, 10, 16)
	last, err := strconv.ParseUint(to, 10, 16)
	if err != nil || first == 0 || first+first%2 >= last {
		return relay.Ports{}, errors.New("want FIRST-LAST, with at least an even port and the next")
	}
	return relay.Ports{First: uint16(first), Last: uint16(last)}, nil
}
