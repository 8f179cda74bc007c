package config

import (
	"bytes"
	"crypto/tls"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/isthmus/isthmus/call"
)

// Changes says how the configuration differs from old, a line for each key of a
// section, each trunk and each table, and one for the routes. It names keys and
// never their values.
func (c *Config) Changes(old *Config) (lines []string) {
	keys := map[string][]string{} // the changed keys of each trunk, and under "" those of the sections
	for _, k := range c.outline.since(old.outline) {
		keys[k.trunk] = append(keys[k.trunk], k.key)
	}
	noteRenewal := func(key string, same bool) {
		if !same && !slices.Contains(keys[""], key) {
			keys[""] = append(keys[""], key)
		}
	}
	noteRenewal("sip.tls", sameCertificate(c.SIP.Certificate, old.SIP.Certificate))
	noteRenewal("admin.tls", sameCertificate(c.Admin.Certificate, old.Admin.Certificate))
	if now, was := c.Cluster, old.Cluster; now != nil && was != nil {
		noteRenewal("cluster.tls", sameCertificate(now.Certificate, was.Certificate) && bytes.Equal(now.CAs, was.CAs))
		noteRenewal("cluster.login", bytes.Equal(now.Credentials, was.Credentials))
	}
	for _, key := range keys[""] {
		lines = append(lines, key+" changed")
	}

	if !slices.Equal(c.trunksAlsoIn(old), old.trunksAlsoIn(c)) {
		lines = append(lines, "trunks: their order changed")
	}
	left := map[string]*Trunk{}
	for i, t := range old.Trunks {
		left[t.Name] = &old.Trunks[i]
	}
	for _, t := range c.Trunks {
		was, changed := left[t.Name], keys[t.Name]
		delete(left, t.Name)
		if was == nil {
			lines = append(lines, "trunk "+t.Name+" added")
			continue
		}
		renewed := !sameCertificate(t.TLS.Certificate, was.TLS.Certificate) || !t.TLS.CAs.Equal(was.TLS.CAs)
		if renewed && !slices.Contains(changed, "tls") {
			changed = append(changed, "tls")
		}
		if len(changed) > 0 {
			lines = append(lines, "trunk "+t.Name+" changed: "+strings.Join(changed, ", "))
		}
	}
	for _, t := range old.Trunks {
		if left[t.Name] != nil {
			lines = append(lines, "trunk "+t.Name+" removed")
		}
	}

	if counts := routeChanges(old.Routes, c.Routes); counts != "" {
		lines = append(lines, "routes: "+counts)
	}
	for _, t := range c.NewTables(old) {
		lines = append(lines, fmt.Sprintf("table %s read, rows: %d", t.Path, t.Summary().Rows))
	}
	return lines
}

// trunksAlsoIn names the trunks that both configurations have, in c's order. The order decides who gets a shared peer's calls.
func (c *Config) trunksAlsoIn(other *Config) (names []string) {
	theirs := make(map[string]bool, len(other.Trunks))
	for _, t := range other.Trunks {
		theirs[t.Name] = true
	}
	for _, t := range c.Trunks {
		if theirs[t.Name] {
			names = append(names, t.Name)
		}
	}
	return names
}

// NewTables returns the tables that the configuration does not share with old.
func (c *Config) NewTables(old *Config) []Table {
	return slices.DeleteFunc(slices.Clone(c.Tables), old.has)
}

func sameCertificate(a, b *tls.Certificate) bool {
	return a == b || a != nil && b != nil && slices.EqualFunc(a.Certificate, b.Certificate, bytes.Equal)
}

// match says which calls a route takes. No two routes have the same match.
type match struct{ from, network, prefix string }

func matchOf(r call.Route) match { return match{r.From, r.Network, r.Prefix} }

func routeChanges(old, now []call.Route) string {
	before := make(map[match]*call.Route, len(old))
	for i, r := range old {
		before[matchOf(r)] = &old[i]
	}
	var added, changed int
	for _, r := range now {
		if was := before[matchOf(r)]; was == nil {
			added++
		} else if !reflect.DeepEqual(r, *was) {
			changed++
		}
	}
	var counts []string
	for i, n := range []int{added, changed, len(old) + added - len(now)} {
		if n > 0 {
			counts = append(counts, fmt.Sprint(n, " ", []string{"added", "changed", "removed"}[i]))
		}
	}
	return strings.Join(counts, ", ")
}
