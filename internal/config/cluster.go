package config

import (
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/isthmus/isthmus/internal/cluster"
)

const (
	defaultLease, minLease, maxLease = 5 * time.Second, time.Second, 20 * time.Second
	maxReplicas                      = 5
)

// clusterName admits what NATS takes in the name of a bucket.
var clusterName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,32}$`)

func (r *reader) readCluster(v value) {
	c := &cluster.Config{Name: "default", Lease: defaultLease, Replicas: 1}
	c.Node, _ = os.Hostname()
	r.config.Cluster = c
	ok := r.clean(func() {
		r.fields(v,
			field{"node", func(v value) {
				var ok bool
				if c.Node, ok = r.text(v); ok && (len(c.Node) > maxNameLength || !namePattern.MatchString(c.Node)) {
					r.fail(v, "%q is no name: want up to %d letters, digits and _ . + @ -", c.Node, maxNameLength)
				}
			}},
			field{"name", func(v value) {
				var ok bool
				if c.Name, ok = r.text(v); ok && !clusterName.MatchString(c.Name) {
					r.fail(v, "%q is no name for a cluster: want up to 32 of A-Z, a-z, 0-9, _ and -", c.Name)
				}
			}},
			field{"tls", func(v value) {
				c.TLS = true
				c.Certificate = r.keyPair(v, field{"ca", func(v value) { c.CAs, _ = r.authorities(v) }})
			}},
			field{"servers", r.readNATSServers},
			field{"replicas", r.integer(&c.Replicas, 1, maxReplicas)},
			field{"lease", r.duration(&c.Lease, minLease, maxLease)},
			field{"login", r.readNATSLogin},
			field{"secret", r.readClusterSecret(r.password)},
			field{"secret_env", r.readClusterSecret(r.passwordFromEnv)},
		)
	})
	if ok && r.need(v, "servers", "[nats://127.0.0.1:4222]") && len(c.Servers) == 0 {
		r.fail(v.place("servers"), "want at least one server, such as nats://127.0.0.1:4222")
	}
}

func (r *reader) readClusterSecret(read func(value) string) func(value) {
	return func(v value) {
		c := r.config.Cluster
		if r.clean(func() { c.Secret = strings.TrimSpace(read(v)) }) && len(c.Secret) < minToken && (c.Secret != "" || os.Getenv(v.text) != "") {
			r.fail(v, `a secret has at least %d characters: "openssl rand -hex 16" makes one`, minToken)
		}
	}
}

// checkClusterSecret follows the trunks.
func (r *reader) checkClusterSecret(root value) {
	v, clustered := root.get("cluster")
	if !clustered || v.kind != mapping {
		return
	}
	_, inFile := v.get("secret")
	variable, inEnv := v.get("secret_env")
	switch {
	case inFile && inEnv:
		r.fail(variable, `give "secret" or "secret_env", not both`)
	case !inFile && !inEnv && slices.ContainsFunc(r.config.Trunks, func(t Trunk) bool { return len(t.Users) > 0 }):
		r.fail(v, `a cluster with users needs a "secret" or a "secret_env", the same at each node: "openssl rand -hex 16" makes one`)
	}
}

func (r *reader) readNATSServers(v value) {
	c := r.config.Cluster
	for _, item := range v.list() {
		text, ok := r.text(item)
		if !ok {
			continue
		}
		u, err := url.Parse(text)
		if err != nil || u.Scheme != "nats" && u.Scheme != "tls" || u.Hostname() == "" || u.Path != "" || u.RawQuery != "" || u.Fragment != "" {
			r.fail(item, "%q is not of the form nats://HOST:PORT or tls://HOST:PORT", text)
			continue
		}
		ip, err := netip.ParseAddr(u.Hostname())
		port, _ := strconv.Atoi(u.Port())
		switch {
		case err != nil && !hostName.MatchString(u.Hostname()):
			r.fail(item, "%q is neither an IP address nor a host name", u.Hostname())
		case u.Port() != "" && (port < 1 || port > 65535):
			r.fail(item, "want a port from 1 to 65535, found %s", u.Port())
		case slices.Contains(c.Servers, text):
			r.fail(item, "%s is given twice", text)
		case u.Scheme == "nats" && !c.TLS && !ip.IsLoopback() && u.Hostname() != "localhost":
			r.warn(item, "calls, restricted numbers among them, go to this server unencrypted: write tls://")
		}
		c.Servers = append(c.Servers, text)
	}
	if len(c.Servers) >= 3 {
		c.Replicas = 3
	}
}

func (r *reader) readNATSLogin(v value) {
	c := r.config.Cluster
	file := func(to *[]byte) func(value) {
		return func(v value) {
			*to = r.pem(v)
			if *to != nil {
				r.accept(v, c.CheckLogin())
			}
		}
	}
	ways := []field{
		{"user", func(v value) { c.User, _ = r.text(v) }},
		{"token", func(v value) { c.Token = r.password(v) }},
		{"token_env", func(v value) { c.Token = r.passwordFromEnv(v) }},
		{"nkey_file", file(&c.NKey)},
		{"creds_file", file(&c.Credentials)},
	}
	needless := func(v value) { r.fail(v, `a password goes with a "user"`) }
	has := func(key string) bool { _, ok := v.get(key); return ok }
	given := slices.DeleteFunc(slices.Clone(ways), func(f field) bool { return !has(f.key) })
	switch {
	case len(given) > 1:
		r.fail(v.place(given[1].key), "give %q or %q, not both", given[0].key, given[1].key)
	case has("user"), len(given) == 0 && (has("password") || has("password_env")):
		r.withPassword(v, "login", &c.Password, ways...)
		r.need(v, "user", "gateway")
	case r.clean(func() { r.fields(v, append(ways, field{"password", needless}, field{"password_env", needless})...) }) && len(given) == 0:
		r.fail(v, `the login needs a "user", "token", "token_env", "nkey_file" or "creds_file"`)
	}
}
