package config

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/isthmus/isthmus/mime"
	"github.com/isthmus/isthmus/sip"
)

const (
	minUDPSize, maxUDPSize = 500, 65507
	maxProbeFailures       = 100
	maxHeaderRules         = 32
)

func (r *reader) readDNS(v value) {
	dns := &r.config.SIP.DNS
	r.fields(v, field{"server", parsed(r, &dns.Server, socketAt(53))}, field{"refresh", r.duration(&dns.Refresh, minTimer, 24*time.Hour)})
}

func parseAdvertised(text string) (netip.AddrPort, error) {
	addr, err := netip.ParseAddrPort(text)
	if ip, notBare := parseIP(text); notBare == nil {
		addr, err = netip.AddrPortFrom(ip, 0), nil
	}
	if ip := addr.Addr(); err != nil || ip.IsUnspecified() || ip.IsMulticast() || ip.Zone() != "" {
		return addr, fmt.Errorf("want the IP address at which peers reach the gateway, with or without a port, found %q", text)
	}
	return addr, nil
}

func (r *reader) readProbe(t *trunk, v value) {
	r.fields(v,
		field{"interval", r.duration(&t.Probe.Interval, minTimer, time.Hour)},
		field{"failures", r.integer(&t.Probe.Failures, 1, maxProbeFailures)},
	)
	if v.kind == mapping {
		r.need(v, "interval", "30s")
	}
}

func (r *reader) readLogin(t *trunk, v value) {
	login := &t.Login
	r.withPassword(v, "login", &login.Password,
		field{"user", func(v value) {
			text, ok := r.text(v)
			login.User = text
			if ok && !namePattern.MatchString(text) {
				r.fail(v, "want a user name of letters, digits and _ . + @ -, found %q", text)
			}
		}},
		field{"realm", func(v value) { login.Realm, _ = r.text(v) }},
		field{"register", r.boolean(&login.Register)},
	)
	if v.kind == mapping {
		r.need(v, "user", "0846500400")
	}
}

// readHeaders has each rule judged alone, so that an error points at its own.
func (r *reader) readHeaders(t *trunk, v value) {
	rules := &t.Headers
	r.fields(v,
		field{"add", func(v value) {
			if !r.isMapping(v) {
				return
			}
			for _, e := range v.entries {
				text, ok := r.headerValue(v.child(e))
				add := []mime.Header{{Name: e.key.text, Value: text}}
				if ok && r.accept(v.key(e), sip.HeaderRules{Add: add}.Validate()) {
					rules.Add = append(rules.Add, add...)
				}
			}
		}},
		field{"remove", each(r, &rules.Remove, func(name string) (string, error) {
			return name, sip.HeaderRules{Remove: []string{name}}.Validate()
		})},
		field{"pass", each(r, &rules.Pass, func(name string) (string, error) {
			return name, sip.HeaderRules{Pass: []string{name}}.Validate()
		})},
	)
	if len(rules.Add)+len(rules.Remove)+len(rules.Pass) > maxHeaderRules {
		r.fail(v, "want at most %d rules", maxHeaderRules)
	}
}

// headerValue is text for what is never quoted in a message, and so may look
// like credentials, as a SIP URI does.
func (r *reader) headerValue(v value) (string, bool) {
	if v.kind == scalar && len(v.text) <= maxValueLength {
		return v.text, true
	}
	return r.text(v)
}
